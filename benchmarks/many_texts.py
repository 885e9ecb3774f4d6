"""Time ``parse_many`` on a Series of one-sentence texts, and see what the K best cost and give."""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Callable, Mapping
from importlib import import_module
from itertools import chain, cycle, islice

from benchmarks.gold import read_trees
from benchmarks.measure import print_table
from treegraft import Parse, Pipeline
from treegraft.pipeline.tagger.process import tune_process

K = 5


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", help="gold trees: a file, a folder or a glob")
    parser.add_argument("--model", help="default: the bundled model")
    parser.add_argument("--texts", type=int, default=5000, help="default: 5000")
    parser.add_argument("--turns", type=int, default=5, help="a time is the least of so many")
    options = parser.parse_args()
    pipeline = Pipeline.load(options.model)
    tune_process(threads=1)
    words = [tree.leaves() for tree in read_trees(options.treebank)]

    texts = list(islice(cycle(map(" ".join, words)), options.texts))
    series = import_module("pandas").Series(texts)
    ways: dict[str, Callable[[], list[Parse]]] = {
        "one call of parse": lambda: pipeline.parse("\n\n".join(texts)),
        "parse_many on a Series": lambda: list(chain.from_iterable(pipeline.parse_many(series))),
        "a call of parse for each": lambda: list(chain.from_iterable(map(pipeline.parse, texts))),
    }
    _compare(ways, options.turns)
    ways = {
        "the best tree": lambda: pipeline.parse_tokens(words),
        f"the {K} best": lambda: pipeline.parse_tokens(words, k_best=K),
    }
    parses = _compare(ways, options.turns)
    trees = [each for parse in parses for each in (parse, *parse.alternatives)]
    full = [len(parse.alternatives) == K - 1 for parse in parses if len(parse.tokens) >= K]
    print(f"trees with a doubled phrase: {sum(map(_has_doubled, trees)) / len(trees):.2%}")
    print(f"sentences of {K} words or more that get {K}: {sum(full) / len(full):.2%}")


def _compare(ways: Mapping[str, Callable[[], list[Parse]]], turns: int) -> list[Parse]:
    """Print each way's time, with its brackets written, and give the last one's parses."""
    seconds, counts = dict.fromkeys(ways, math.inf), {}
    for name, way in [*ways.items()] * turns:
        started = time.process_time()
        parses = way()
        counts[name] = len([e.brackets for parse in parses for e in (parse, *parse.alternatives)])
        seconds[name] = min(seconds[name], time.process_time() - started)
    first = next(iter(seconds.values()))
    rows = [(name, counts[name], taken, taken / first) for name, taken in seconds.items()]
    print_table(("way", "trees", "CPU seconds", "times the first"), rows)
    return parses


def _has_doubled(parse: Parse) -> bool:
    return any(
        len(e.parent.children) == 1 and e.label == e.parent.label
        for e in parse.phrases()
        if e.parent
    )


if __name__ == "__main__":
    main()
