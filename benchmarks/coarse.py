"""Coarse-to-fine pruning by threshold, against the exhaustive chart and NLTK's ViterbiParser."""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Callable
from operator import eq
from pathlib import Path
from typing import NamedTuple

from benchmarks import craft
from benchmarks.measure import print_table
from treegraft.parser import ChartParser, CoarseToFineParser, Tree, load_grammar, read_coarse_map
from treegraft.parser.chart.coarse import THRESHOLD
from treegraft.parser.grammar.anchoring import Anchorer
from treegraft.parser.grammar.model import Grammar
from treegraft.parser.support.files import write_text
from treegraft.pipeline.evaluation.scoring import Bracketing, score_all
from treegraft.pipeline.views.charts import line_chart


class _Run(NamedTuple):
    seconds: list[float]
    hyperarcs: int
    retried: int
    trees: list[Tree | None]
    weights: list[float]


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("craft", type=Path, help="the CRAFT corpus")
    parser.add_argument("map", type=Path, help="Alto's ptb_ctf.txt")
    parser.add_argument("--kind", choices=("cfg", "tag"), default="cfg")
    parser.add_argument("--sentences", type=int, default=100)
    parser.add_argument(
        "--thresholds", type=float, nargs="+", default=[1e-5, THRESHOLD, 1e-3, 1e-2]
    )
    parser.add_argument(
        "--nltk", type=int, default=0, metavar="N", help="time NLTK on the N shortest sentences"
    )
    parser.add_argument("--plot", type=Path, help="an SVG file to write")
    craft.add_grammars_folder(parser)
    options = parser.parse_args()
    grammar = load_grammar(craft.grammar_file(options.craft, options.kind, options.grammars))
    gold = craft.sample(options.craft, options.sentences, *craft.LENGTHS)
    gold.sort(key=lambda tree: len(tree.leaves()))
    coarser = _with_layers(read_coarse_map(options.map))
    print(
        f"{len(grammar.trees):,} trees; "
        f"{len(gold)} dev sentences of {craft.LENGTHS[0]} to {craft.LENGTHS[1]} words\n"
    )
    runs = {0.0: _run(ChartParser(grammar), gold)}
    for threshold in options.thresholds:
        runs[threshold] = _run(CoarseToFineParser(grammar, coarser, threshold=threshold), gold)
    rows = [
        (
            f"{threshold:g}" if threshold else "exhaustive",
            sum(run.seconds),
            sum(runs[0].seconds) / sum(run.seconds),
            run.hyperarcs,
            _f1(gold, run.trees),
            100 * sum(map(eq, run.trees, runs[0].trees)) / len(gold),
            run.retried,
        )
        for threshold, run in runs.items()
    ]
    print_table(
        ("threshold", "CPU s", "times as fast", "hyperarcs", "F1", "same best tree, %", "retried"),
        rows,
    )
    if options.plot:
        _plot(options.plot, options.thresholds, rows)
    if options.nltk:
        _nltk(grammar, gold[: options.nltk], runs[THRESHOLD], runs[0])


def _with_layers(coarser: Callable[[str], list[str]]) -> Callable[[str], list[str]]:
    """An induced TAG's hidden layers, such as ``NP^l``, follow their phrases."""

    def chain(label: str) -> list[str]:
        phrase, caret, layer = label.partition("^")
        return [each + caret + layer for each in coarser(phrase)]

    return chain


def _run(parser: ChartParser, gold: list[Tree]) -> _Run:
    seconds, hyperarcs, retried, best = [], 0, 0, []
    for tree in gold:
        started = time.process_time()
        forest = parser.parse(tree.leaves())
        best.append(forest.best())
        hyperarcs, retried = hyperarcs + forest.hyperarcs, retried + bool(forest.notes)
        del forest
        seconds.append(time.process_time() - started)
    trees = [parser.grammar.plain(each.derived_tree()) if each else None for each in best]
    return _Run(
        seconds, hyperarcs, retried, trees, [each.weight if each else math.inf for each in best]
    )


def _f1(gold: list[Tree], trees: list[Tree | None]) -> float:
    return score_all(
        map(Bracketing.of, gold), (Bracketing.of(each) if each else None for each in trees)
    ).f1()


def _plot(
    path: Path,
    thresholds: list[float],
    rows: list[tuple[str, float, float, int, float, float, int]],
) -> None:
    whole = rows[0]
    shares = {"hyperarcs": 3, "F1": 4, "same best tree": 5}
    series = {
        name: [
            (math.log10(t), 100 * float(row[column]) / float(whole[column]))
            for t, row in zip(thresholds, rows[1:], strict=True)
        ]
        for name, column in shares.items()
    }
    with write_text(path) as out:
        out.write(line_chart(series, "log10 of the threshold", "% of the exhaustive chart's"))


def _nltk(grammar: Grammar, gold: list[Tree], pruned: _Run, exhaustive: _Run) -> None:
    from nltk.grammar import CFG, Nonterminal, ProbabilisticProduction
    from nltk.parse import ViterbiParser

    roots = {tree.name: Nonterminal(tree.root.label) for tree in grammar.trees}
    weights = {tree.name: tree.weight for tree in grammar.trees}
    rules = [
        ProbabilisticProduction(
            roots[t.name], [Nonterminal(c.label) for c in t.root.children], prob=math.exp(-t.weight)
        )
        for t in grammar.trees
        if not t.categories
    ]
    rules += [
        ProbabilisticProduction(
            roots[e.trees[0]], [e.word], prob=math.exp(-e.weight - weights[e.trees[0]])
        )
        for e in grammar.lexicon
    ]
    viterbi, key = (
        ViterbiParser(CFG(Nonterminal("TOP"), rules, False), max_time=None),
        Anchorer(grammar).key,
    )
    rows = []
    for index, tree in enumerate(gold):
        started = time.process_time()
        best = next(viterbi.parse(list(map(key, tree.leaves()))), None)
        seconds = time.process_time() - started
        same = math.isclose(
            -math.log(best.prob()) if best else math.inf, exhaustive.weights[index], rel_tol=1e-6
        )
        rows.append(
            (
                len(tree.leaves()),
                seconds,
                pruned.seconds[index],
                seconds / pruned.seconds[index],
                same,
            )
        )
    print_table(
        ("words", "NLTK, CPU s", "default threshold", "times as fast", "NLTK's weight is ours"),
        rows,
    )


if __name__ == "__main__":
    main()
