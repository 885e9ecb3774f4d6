"""Print every derived tree of each sentence in Partage TSV, ignoring heads and probabilities."""

from __future__ import annotations

import argparse
import atexit
import gc
from collections.abc import Iterator
from itertools import islice
from time import process_time

from treegraft.parser.astar.partage import read_partage
from treegraft.parser.astar.scores import Scores
from treegraft.parser.astar.search import AStar
from treegraft.parser.chart.membership import derivation_of
from treegraft.parser.chart.supertags import SupertagParser
from treegraft.parser.grammar.model import Grammar
from treegraft.parser.support.errors import InputError, OutOfBudgetError
from treegraft.parser.support.files import display_name, read_lines
from treegraft.parser.trees.brackets import BracketReader
from treegraft.parser.trees.tree import Tree, escape_brackets
from treegraft.pipeline.cli.arguments import at_least, command, write_all
from treegraft.pipeline.cli.partage_flags import add_input, add_search, chosen_sentences, failure


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command("earley", __doc__, "treegraft earley -i dev.tsv -s TOP -t 5 -p 1")
    add_input(parser)
    add_search(parser, start_required=True)
    add = parser.add_argument
    add("-p", "--print-parses", type=at_least(0), metavar="K", help="print K trees at most")
    add(
        "-g",
        "--gold",
        metavar="FILE",
        help="a tree a sentence; first print if it is among the parses",
    )
    add(
        "-r", "--check-repetitions", action="store_true", help="no effect: no tree is printed twice"
    )
    add("-b", "--brackets", action="store_true", help="no effect")
    add("-v", "--verbose", action="store_true", help="add recognition, hyperarcs and time")
    options = parser.parse_args(arguments)
    # Trees have no cycles, and looking for some, also at the exit, takes a tenth of the time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    pruning = AStar(max_tags=options.max_tags, min_probability=options.min_prob, beta=options.beta)
    chart = SupertagParser(" ".join(options.start).split())
    gold = _gold_trees(options.gold, options.encoding)
    for scores in read_partage(options.input, encoding=options.encoding):
        for index in chosen_sentences(scores.sentences, options.max_len):
            try:
                write_all(_sentence(chart, scores, index, pruning, next(gold), options))
            except OutOfBudgetError:
                write_all([failure(scores.sentences[index], out_of_budget=True), "\n"])
            except InputError as error:
                raise error.at(display_name(options.input), scores.lines[index]) from None


def _gold_trees(path: str | None, encoding: str | None) -> Iterator[Tree | None]:
    while path is None:
        yield None
    line = 0
    for line, trees in BracketReader(read_lines(path, encoding), path):  # noqa: B007
        yield from trees
    raise InputError("there are fewer gold trees than sentences", path, line or 1)


def _sentence(
    chart: SupertagParser,
    scores: Scores,
    index: int,
    pruning: AStar,
    gold: Tree | None,
    options: argparse.Namespace,
) -> Iterator[str]:
    started, words = process_time(), scores.sentences[index]
    choices = [[tag for tag, p in row if p] for row in scores.supertags(index, pruning.options)]
    # For one tree and nothing else, the widest items go first and the chart need not be complete.
    one = options.print_parses == 1 and not (
        gold or options.verbose or options.print_parse_num is not None
    )
    forest = chart.parse(list(map(escape_brackets, words)), choices, first=one)
    if options.verbose:
        yield f"# {' '.join(words)} => "
    if gold:
        yield f"{derivation_of(forest, gold, Grammar()) is not None}\n"
    elif options.verbose:
        yield f"{bool(forest)}\n{len(words)}\t{forest.hyperarcs}\t{process_time() - started:.6f}s\n"
    if options.print_parse_num is not None:
        yield f"# Parse num: {sum(1 for _ in islice(forest.trees(), options.print_parse_num))}\n"
    if not forest:
        yield failure(words, out_of_budget=False)
    yield from (f"{tree}\n" for tree in islice(forest.trees(), options.print_parses))
    yield "\n"
