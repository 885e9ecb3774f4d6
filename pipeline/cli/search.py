"""Find the nodes that match a Tregex pattern, in treebanks, parsed corpora or text."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterable
from itertools import chain, groupby
from typing import TYPE_CHECKING

from treegraft.parser.support.errors import notify
from treegraft.parser.trees.patterns.budget import MAX_SECONDS
from treegraft.pipeline.cli.arguments import command, write_all
from treegraft.pipeline.cli.query_flags import (
    add_query_flags,
    head_finder,
    open_trees,
    with_progress,
)

if TYPE_CHECKING:
    from treegraft.pipeline.queries.entries import Origin
    from treegraft.pipeline.queries.hits import Finder, Hits

    _Batches = Iterable[list[tuple[Origin, int, Hits | None]]]

_FUNCTION_TAG = re.compile(r"(?<!-NONE)-(?![LR][RSC]B-|NONE-)[A-Z]{3}\b")


def main(arguments: list[str]) -> None:
    """Run the command."""
    options = _options(arguments)

    from treegraft.parser.trees.patterns.matching import Pattern
    from treegraft.pipeline.queries.answers import answers
    from treegraft.pipeline.queries.hits import COUNT, Finder

    pattern = Pattern(options.pattern, head_finder(options))
    for note in pattern.notes:
        notify(note)
    only_counts = options.count or options.count_each
    finder = Finder(pattern, COUNT if only_counts else options.format, options.max_seconds)
    trees = open_trees(options, options.functions, options.root)
    batches = with_progress("search", answers(finder.hits, trees, options.jobs))
    if options.count_each:
        total = _write_counts(batches)
    else:
        total = _write_matches(batches, finder, f"Matches of {options.pattern}")
    if options.count:
        write_all([f"{total}\n"])
    if not total and trees.has_parsed:
        _hint(options)
    trees.finish()


def _write_matches(batches: _Batches, finder: Finder, title: str) -> int:
    opening, closing = finder.frame(title)
    write_all([opening])
    total = 0
    for batch in batches:
        found = [(origin, at, hits) for origin, at, hits in batch if hits and hits.number]
        total += sum([hits.number for _, _, hits in found])
        write_all(["".join([finder.written(*each) for each in found])])
    write_all([closing])
    return total


def _write_counts(batches: _Batches) -> int:
    from treegraft.pipeline.views.csv_rows import csv_row

    write_all([csv_row(["file", "document", "sentences", "matches"])])
    total = 0
    for origin, sentences in groupby(chain.from_iterable(batches), lambda each: each[0]):
        matches = sum(hits.number for _, _, hits in sentences if hits)
        write_all([csv_row([origin.file, origin.document, origin.sentences, matches])])
        total += matches
    return total


def _options(arguments: list[str]) -> argparse.Namespace:
    example = "treegraft search 'VP < (NP=object $+ PP)' essays/ --format csv"
    parser = command("search", __doc__, example)
    add = parser.add_argument
    add(
        "pattern",
        metavar="PATTERN",
        help="such as 'NP < PP'; the manual's Search page has them all",
    )
    output = parser.add_mutually_exclusive_group().add_argument
    output("--count", action="store_true", help="print only the number of matches")
    output(
        "--count-each", action="store_true", help="print each document's number of matches, as CSV"
    )
    output(
        "--format",
        choices=("brackets", "text", "jsonl", "csv", "html"),
        default="brackets",
        help="the last three say where each match is, and give its named nodes (default: brackets)",
    )
    add("--functions", action="store_true", help="parse text with function tags, as in NP-SBJ")
    add("--root", metavar="LABEL", help="the label of the root of a text's trees (default: TOP)")
    add(
        "--max-seconds",
        type=_positive,
        default=MAX_SECONDS,
        metavar="S",
        help=f"stop if the pattern takes longer on one tree (default: {MAX_SECONDS:g})",
    )
    add_query_flags(parser)
    # To argparse, a label such as -NONE- is a flag, unless a space hides its hyphen.
    hidden = [f" {each}" if re.match(r"-[A-Z]{2}", each) else each for each in arguments]
    options = parser.parse_intermixed_args(hidden)
    options.pattern = options.pattern.strip()
    return options


def _positive(text: str) -> float:
    if not 0 < float(text) <= 1e6:
        raise argparse.ArgumentTypeError("must be over 0, and at most a million")
    return float(text)


def _hint(options: argparse.Namespace) -> None:
    """Patterns that were written for other tools' trees would fail silently."""
    if not options.root and re.search(r"\bROOT\b", options.pattern):
        notify("nothing matched; a parse's root is TOP, unless you give --root ROOT")
    if not options.functions and _FUNCTION_TAG.search(options.pattern):
        notify("nothing matched; a parse has no function tags, unless you give --functions")
