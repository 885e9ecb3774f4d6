"""Gold supertags and heads, given as Partage TSV."""

from __future__ import annotations

from collections.abc import Iterator

from treegraft.parser.astar.partage import read_partage
from treegraft.parser.astar.search import AStar
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_lines
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.treebank.extract import Supertagging, plain_tree


def is_partage(file: str, encoding: str | None) -> bool:
    """Whether a file starts like Partage TSV."""
    texts = (line.strip() for _, line in read_lines(file, encoding))
    first = next((text for text in texts if text and not text.startswith("#")), "")
    return first[:1].isdigit() and "<>" in first


def read_gold(file: str, encoding: str | None) -> Iterator[tuple[Tree, Supertagging]]:
    """Each sentence's best derivation, which is its only one if the file is unambiguous."""
    search = AStar()
    for scores in read_partage(file, encoding=encoding):
        for line, result in zip(scores.lines, search.parse(scores), strict=True):
            found = result.derivation
            if found is None:
                raise InputError(
                    "this sentence's supertags and heads make no derivation", file, line
                )
            analysis = Supertagging(
                list(found.words), [tree.text for tree in found.trees], list(found.heads)
            )
            yield plain_tree(found.derived_tree(empty="")), analysis
