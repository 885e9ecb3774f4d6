"""Parse a sentence a line: print its best tree, or an empty line."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, NamedTuple

from treegraft.parser.support.errors import InputError, OutOfBudgetError, notify
from treegraft.parser.support.files import STDIN, display_name, read_lines
from treegraft.parser.support.threads import ordered_map
from treegraft.pipeline.cli.arguments import add_jobs, at_least, command, probability, write_all
from treegraft.pipeline.cli.grammar import add_grammar, add_search, named_grammar, start_labels

if TYPE_CHECKING:
    from treegraft.parser.chart.parsing import ChartParser
    from treegraft.parser.derivation import Derivation
    from treegraft.parser.forest.forest import Forest
    from treegraft.parser.grammar.model import Grammar

_SHOWN_OF_INFINITE = 10


class _Answer(NamedTuple):
    """What a line gives: messages for standard error, and results, which may come lazily.

    Reading the results may add messages.
    """

    line: int
    notes: list[str]
    results: Iterable[str]


def main(arguments: list[str]) -> None:
    """Run the command."""
    options = _options(arguments)
    answer, name = partial(_answer, _parser(options), options), display_name(options.file)
    lines = read_lines(options.file, options.encoding)
    for number, notes, results in ordered_map(answer, lines, options.jobs):
        _tell(notes, f"{name}:{number}")
        write_all(results)
        _tell(notes, f"{name}:{number}")


def _tell(notes: list[str], place: str) -> None:
    for note in dict.fromkeys(notes):
        notify(f"{place}: {note}")
    notes.clear()


def _answer(parser: ChartParser, options: argparse.Namespace, numbered: tuple[int, str]) -> _Answer:
    number, line = numbered
    counts = options.count or options.count_trees
    try:
        wants_one = not (options.all or counts or options.k_best or options.semantics)
        forest = parser.parse(line, first=wants_one)
        explains = line.strip() and not forest and not options.no_reasons
        notes = [*forest.notes, *([forest.reason] if explains else [])]
    except OutOfBudgetError as error:
        result = "out-of-budget\n" if options.recognize or counts else "\n"
        return _Answer(number, [f"{error}; --max-steps raises it"], [result])
    except InputError as error:
        raise error.at(display_name(options.file), number) from None
    if options.all and not options.k_best and forest.count() == math.inf:
        notes.append(
            f"there are infinitely many derivations; these are the best {_SHOWN_OF_INFINITE}"
        )
    table = []
    if options.verbose:
        notes.append(f"{forest.size:,} items, {forest.hyperarcs:,} hyperarcs")
        table = [f"{row}\n" for row in parser.table]
    results = chain(table, _results(forest, parser.grammar, options, notes))
    # All the trees of a sentence can be too many to hold; the best ones are found on this thread.
    return _Answer(number, notes, results if options.all or options.jobs == 1 else list(results))


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = command(
        "grammar parse",
        __doc__,
        'echo "she eats a fish with a fork" | treegraft grammar parse data/grammars/fish.cfg --all',
    )
    add_grammar(parser)
    add = parser.add_argument
    add("file", nargs="?", default=STDIN, help="default: standard input")
    add_search(parser, max_steps=10_000_000)
    add(
        "--engine",
        choices=("earley", "cky", "mwe", "astar"),
        default="earley",
        help="mwe finds multiword expressions first; astar is another name for it",
    )
    mode = parser.add_mutually_exclusive_group().add_argument
    mode("--recognize", action="store_true", help="print recognized or not-recognized")
    mode("--all", action="store_true", help="print every tree, best first, and then an empty line")
    mode("--count", action="store_true", help="print the number of derivations, or infinite")
    mode("--count-trees", action="store_true", help="print the number of different trees")
    mode("-k", "--k-best", type=at_least(1), metavar="K", help="as --all, but K trees at most")
    add("--derivations", action="store_true", help="draw each derivation tree too, with its weight")
    add("--features", action="store_true", help="draw each tree too, with its nodes' features")
    add("--semantics", action="store_true", help="print each tree's meaning, its SEM feature")
    add(
        "--used",
        action="store_true",
        help="list the trees that each parse used, with their classes",
    )
    add(
        "--compression",
        choices=("list", "trie", "minimal"),
        default="trie",
        help="the rules' automaton",
    )
    add("--left-corner", action="store_true", help="filter Earley's items by left corners")
    add(
        "--weights-from",
        metavar="TREES",
        help="estimate the trees' weights from a file of derived trees",
    )
    add(
        "--coarse-to-fine",
        metavar="MAP",
        help="prune with the coarser grammars that this map gives",
    )
    add(
        "--threshold",
        type=probability,
        metavar="T",
        help="what is at most this probable is pruned (default: 1e-4)",
    )
    add(
        "--no-retry",
        action="store_true",
        help="if pruning loses every parse, do not lower the threshold",
    )
    add(
        "-v",
        "--verbose",
        action="store_true",
        help="report the chart's size; with cky, print its table",
    )
    add("--no-reasons", action="store_true", help="save the time it takes to explain rejections")
    add_jobs(parser)
    options = parser.parse_intermixed_args(arguments)
    for flag in ("features", "semantics"):
        if getattr(options, flag) and (options.recognize or options.count or options.count_trees):
            parser.error(f"--{flag} shows trees, so it goes with neither --recognize nor --count")
    if options.verbose and options.engine == "cky":
        options.jobs = 1  # the parser has one table at a time
    if (options.left_corner or options.coarse_to_fine) and options.engine != "earley":
        parser.error("--left-corner and --coarse-to-fine need the earley engine")
    if options.coarse_to_fine and (options.left_corner or options.compression != "trie"):
        parser.error("--coarse-to-fine goes with neither --left-corner nor --compression")
    if (options.threshold is not None or options.no_retry) and not options.coarse_to_fine:
        parser.error("--threshold and --no-retry need --coarse-to-fine")
    return options


def _parser(options: argparse.Namespace) -> ChartParser:
    from treegraft.parser.chart.coarse import THRESHOLD, CoarseToFineParser
    from treegraft.parser.chart.estimation import estimate_weights
    from treegraft.parser.chart.parsing import ChartParser
    from treegraft.parser.formats.coarse_map import read_coarse_map
    from treegraft.parser.trees.brackets import BracketReader

    grammar = named_grammar(options)
    start = start_labels(grammar, options)
    if options.semantics:
        from treegraft.parser.semantics.composition import check_meanings
        from treegraft.pipeline.support.extras import require

        require("nltk", "--semantics")
        check_meanings(grammar.trees)
    if options.weights_from:
        lines = BracketReader(
            read_lines(options.weights_from, options.encoding), options.weights_from
        )
        corpus = [tree for _, trees in lines for tree in trees]
        grammar, missed = estimate_weights(ChartParser(grammar, start), corpus)
        notify(
            f"{options.weights_from}: the weights come from "
            f"{len(corpus) - missed} of {len(corpus)} trees"
        )
    if not options.coarse_to_fine:
        chosen = {
            key: getattr(options, key)
            for key in ("engine", "compression", "left_corner", "max_steps")
        }
        return ChartParser(grammar, start, **chosen)
    return CoarseToFineParser(
        grammar,
        read_coarse_map(options.coarse_to_fine, options.encoding),
        start,
        threshold=THRESHOLD if options.threshold is None else options.threshold,
        retry=not options.no_retry,
        max_steps=options.max_steps,
    )


def _results(
    forest: Forest, grammar: Grammar, options: argparse.Namespace, notes: list[str]
) -> Iterator[str]:
    if options.recognize:
        yield "recognized\n" if forest else "not-recognized\n"
        return
    if options.count or options.count_trees:
        yield f"{_count(forest, grammar, options, notes)}\n"
        return
    most = options.k_best or (
        1 if not options.all else _SHOWN_OF_INFINITE if forest.count() == math.inf else None
    )
    is_empty = True
    for derivation, meaning in islice(_readings(forest, grammar, options, notes), most):
        is_empty = False
        yield f"{grammar.plain(derivation.derived_tree())}\n"
        if meaning is not None:
            yield f"# semantics: {meaning}\n"
        yield from _details(derivation, grammar, options)
        if options.features:
            yield from _features(derivation, grammar)
    if options.all or options.k_best or is_empty:
        yield "\n"


def _count(forest: Forest, grammar: Grammar, options: argparse.Namespace, notes: list[str]) -> str:
    from treegraft.parser.forest.counting import count_trees

    try:
        count = count_trees(forest, grammar) if options.count_trees else forest.count()
    except OutOfBudgetError as error:
        notes.append(str(error))
        return "out-of-budget"
    return "infinite" if count == math.inf else str(count)


def _readings(
    forest: Forest, grammar: Grammar, options: argparse.Namespace, notes: list[str]
) -> Iterator[tuple[Derivation, str | None]]:
    """The derivations to print, each with its meaning if that is wanted."""
    # One tree can have several derivations, which differ only where they are shown.
    detailed = options.derivations or options.used or options.features
    if not options.semantics:
        derivations = forest.derivations() if detailed else forest.distinct(grammar.plain)
        return ((derivation, None) for derivation in derivations)
    from treegraft.parser.semantics.composition import readings

    return readings(forest.derivations(), notes.append, None if detailed else grammar.plain)


def _features(derivation: Derivation, grammar: Grammar) -> Iterator[str]:
    from treegraft.parser.drawing.grammars import with_features
    from treegraft.parser.drawing.terminal import outline

    return (f"# {line}" for line in outline(with_features(derivation, grammar)).splitlines(True))


def _details(
    derivation: Derivation, grammar: Grammar, options: argparse.Namespace
) -> Iterator[str]:
    from treegraft.parser.drawing.terminal import outline

    if options.derivations:
        yield f"# weight: {derivation.weight:g}\n"
        yield from (f"# {line}" for line in outline(derivation.derivation_tree()).splitlines(True))
    if options.used:
        classes = {tree.name: tree.classes for tree in grammar.trees}
        for tree, word in zip(derivation.trees, derivation.words, strict=True):
            yield f"# {word or '-'}\t{tree.name}\t{' '.join(classes[tree.name])}".rstrip() + "\n"
