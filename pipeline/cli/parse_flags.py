"""The flags for ``ParseOptions``, which ``options_in`` reads back by their names."""

from __future__ import annotations

import argparse

from treegraft.pipeline.cli.arguments import at_least


def add_parse_options(parser: argparse.ArgumentParser) -> None:
    """A flag for each option."""
    add = parser.add_argument
    add("-k", "--k-best", type=at_least(1), default=1, metavar="K", help="trees a sentence")
    add("--functions", action="store_true", help="put function tags on the labels, as in NP-SBJ")
    add(
        "--confidence",
        action="store_true",
        help="give each phrase its probability, in the formats jsonl, csv, ascii and html",
    )
    add(
        "--consensus",
        action="store_true",
        help="give the tree of the phrases that are more likely than not",
    )
    add(
        "--root", metavar="LABEL", help="the label of each tree's root, such as ROOT (default: TOP)"
    )
    add("--binarize", action="store_true", help="give binary trees, whose added nodes start with @")
