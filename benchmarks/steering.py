"""Measure on a treebank what gold tags, --confidence and --consensus give, and what they cost."""

from __future__ import annotations

import argparse
import math
import time
from collections import Counter
from statistics import fmean
from typing import Any

from benchmarks.gold import f1, read_trees
from benchmarks.measure import print_table
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.evaluation.scoring import Bracketing
from treegraft.pipeline.models.finding import model_folder
from treegraft.pipeline.parsing.calibration import fit_temperature, reliability
from treegraft.pipeline.parsing.decoding import FALLBACK
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.parsing.steering import searched_tag
from treegraft.pipeline.tagger.loading import load_model
from treegraft.pipeline.tagger.process import tune_process
from treegraft.pipeline.treebank.marks import with_marks_paired


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", help="gold trees: a file, a folder or a glob")
    parser.add_argument("--model", help="default: the bundled model")
    parser.add_argument("--encoder", help="the model's pretrained encoder")
    parser.add_argument("--fit", metavar="DEV", help="fit the temperature on these trees first")
    parser.add_argument("--turns", type=int, default=3, help="a time is the least of so many")
    options = parser.parse_args()
    tagger = load_model(model_folder(options.model), "cpu", options.encoder)
    tune_process(threads=1)
    if options.fit:
        tagger.temperature = fit_temperature(tagger, _mended(options.fit))
    pipeline, trees = Pipeline(tagger), _mended(options.treebank)
    gold = list(map(Bracketing.of, trees))
    words, known = [each.words for each in gold], set(tagger.parts_of_speech)
    # A tag that the model lacks is left free, and so counts as not kept.
    usable = {
        tag for each in gold for tag in each.tags if searched_tag(tag, known) in (None, *known)
    }
    tags = [[tag if tag in usable else None for tag in each.tags] for each in gold]
    print(f"{len(gold):,} sentences; the temperature is {tagger.temperature}\n")

    runs: dict[str, dict[str, Any]] = {
        "default": {},
        "gold tags": {"tags": tags},
        "--confidence": {"confidence": True},
        "--consensus": {"consensus": True},
    }
    parses, seconds = {}, dict.fromkeys(runs, math.inf)
    for name, arguments in [*runs.items()] * options.turns:
        started = time.process_time()
        parses[name] = pipeline.parse_tokens(words, **arguments)
        for parse in parses[name]:
            _ = parse.brackets, parse.constituents
        seconds[name] = min(seconds[name], time.process_time() - started)
    print_table(
        ("run", "F1", "gold tags, %", "fallbacks, %", "CPU ms a sentence", "times the default"),
        [
            (
                name,
                *_scores(gold, found),
                1000 * seconds[name] / len(gold),
                seconds[name] / seconds["default"],
            )
            for name, found in parses.items()
        ],
    )
    _print_calibration(trees, parses["--confidence"])


def _mended(treebank: str) -> list[Tree]:
    """A parse never cuts through a pair of brackets, so the gold trees must not either."""
    return list(map(with_marks_paired, read_trees(treebank)))


def _scores(gold: list[Bracketing], parses: list[Parse]) -> tuple[str, str, str]:
    same_tags: Counter[bool] = Counter()
    for wanted, parse in zip(gold, parses, strict=True):
        same_tags.update(map(str.__eq__, wanted.tags, parse.tags))
    fallbacks = sum(parse.status == FALLBACK for parse in parses)
    shares = same_tags[True] / same_tags.total(), fallbacks / len(parses)
    return f"{f1(gold, parses):.2f}", f"{100 * shares[0]:.2f}", f"{100 * shares[1]:.2f}"


def _print_calibration(trees: list[Tree], parses: list[Parse]) -> None:
    bins = reliability(zip(parses, trees, strict=True))
    print_table(
        ("probability", "phrases", "mean stated", "share correct", "gap"),
        [(f"{b.low:.1f}-{b.high:.1f}", b.phrases, b.stated, b.right, b.gap) for b in bins],
    )
    gaps = [each.gap for each in bins]
    weighted = fmean(gaps, [each.phrases for each in bins])
    print(f"mean gap: {weighted:.4f} over the phrases, {fmean(gaps):.4f} over the bins")


if __name__ == "__main__":
    main()
