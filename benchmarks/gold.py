"""Gold trees, and the F1 of parses against them."""

from __future__ import annotations

from collections.abc import Iterable

from treegraft.parser.support.files import FilePath
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.evaluation.scoring import Bracketing, score_all
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.treebank.reader import TreebankReader, find_files


def read_trees(path: FilePath) -> list[Tree]:
    """The trees of a file, a folder or a glob."""
    return [tree for file in find_files(str(path)) for tree in TreebankReader().read(file)]


def f1(gold: Iterable[Bracketing], parses: Iterable[Parse]) -> float:
    """Labelled bracket F1, as by COLLINS.prm."""
    return score_all(gold, (Bracketing.of(parse.tree) for parse in parses)).f1()
