"""What ``search`` and ``measure`` share: their input, its model, and the rules for heads."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from treegraft.pipeline.cli.arguments import add_jobs, add_model
from treegraft.pipeline.cli.inputs import add_inputs, check_inputs, find_inputs
from treegraft.pipeline.cli.loading import load_pipeline

if TYPE_CHECKING:
    from treegraft.parser.trees.patterns.heads import HeadFinder
    from treegraft.pipeline.queries.inputs import TreeStream
    from treegraft.pipeline.treebank.rules import Rules

Item = TypeVar("Item")


def add_query_flags(parser: argparse.ArgumentParser) -> None:
    """The files, and how to make trees of them."""
    add_inputs(parser, trees=True)
    parser.add_argument(
        "--heads", metavar="FILE", help="a head table for <# and its kin (default: Tregex's rules)"
    )
    add_model(parser)
    add_jobs(parser)


def head_finder(options: argparse.Namespace) -> HeadFinder:
    """The rules that ``--heads`` names."""
    from treegraft.parser.trees.patterns.heads import collins_head

    if not options.heads:
        return collins_head
    from treegraft.pipeline.treebank.rules import read_rules

    return partial(_head_by_table, read_rules(options.heads))


def _head_by_table(rules: Rules, parent: str, children: Sequence[str]) -> int:
    from treegraft.pipeline.treebank.normalize import category

    return rules.head(category(parent), children)


def open_trees(
    options: argparse.Namespace, functions: bool = False, root: str | None = None
) -> TreeStream:
    """The trees of the files."""
    from treegraft.pipeline.queries.inputs import TreeStream

    reader, sources = find_inputs(options)
    if reader.text_field or reader.id_field or reader.keep_tags:
        check_inputs(reader, sources)
    load = partial(load_pipeline, options, functions)
    return TreeStream(reader, sources, load, options.jobs, functions, root)


def with_progress(name: str, batches: Iterable[list[Item]]) -> Iterator[list[Item]]:
    """On a terminal, count the sentences in a bar, which is cleared while a batch is written."""
    if not sys.stderr.isatty():  # tqdm is slow to import
        yield from batches
        return
    from treegraft.pipeline.support.progress import progress_bar

    with progress_bar(name, "sentences") as bar:
        for batch in batches:
            bar.clear()
            yield batch
            bar.update(len(batch))
