"""The flags and lines that Partage's commands share."""

from __future__ import annotations

import argparse

from treegraft.parser.support.files import STDIN
from treegraft.pipeline.cli.arguments import add_encoding, at_least, probability


def add_input(parser: argparse.ArgumentParser) -> None:
    """Where the TSV comes from."""
    parser.add_argument(
        "-i", "--input", default=STDIN, metavar="FILE", help="default: standard input"
    )
    add_encoding(parser)


def add_search(parser: argparse.ArgumentParser, *, start_required: bool) -> None:
    """Start labels and the pruning of supertags."""
    add = parser.add_argument
    add(
        "-s",
        "--start",
        action="append",
        default=[],
        required=start_required,
        metavar="LABELS",
        help="start labels, separated by spaces; may be repeated",
    )
    add("-t", "--max-tags", type=at_least(0), metavar="N", help="keep each word's N best supertags")
    add("--min-prob", type=probability, default=0.0, metavar="P", help="drop what is less probable")
    add(
        "--beta",
        type=probability,
        default=0.0,
        metavar="B",
        help="drop what is under B times the best",
    )
    add("--max-len", type=at_least(0), metavar="N", help="leave longer sentences out")
    add("--print-parse-num", type=at_least(0), metavar="K", help="count the parses, up to K")


def chosen_sentences(sentences: list[list[str]], max_length: int | None) -> list[int]:
    """The indices of the sentences that --max-len lets through."""
    return [
        i for i, words in enumerate(sentences) if max_length is None or len(words) <= max_length
    ]


def failure(words: list[str], out_of_budget: bool) -> str:
    """The line for a sentence that gets no derivation."""
    return f"# {'OUT OF BUDGET' if out_of_budget else 'NO PARSE'} FOR: {' '.join(words)}\n"
