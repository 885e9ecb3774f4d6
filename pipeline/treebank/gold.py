"""Gold supertags and heads, given as Partage TSV or as the dependencies of CoNLL-U."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from treegraft.parser.astar.partage import read_partage
from treegraft.parser.astar.search import AStar
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_lines
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.text.spelling import unescape_brackets
from treegraft.pipeline.treebank.dependencies.reader import (
    DependencyTree,
    dependency_tree,
    peek_conllu,
    read_dependencies,
)
from treegraft.pipeline.treebank.dependencies.supertags import (
    arcs_of,
    extract_dependencies,
    is_dependency_supertag,
    relation_tree,
    role_of,
)
from treegraft.pipeline.treebank.extract import Supertagging, plain_tree


@dataclass(frozen=True)
class GoldDependencies(Supertagging):
    """The supertags and heads of a dependency tree, and that tree."""

    source: DependencyTree


def is_gold(file: str, encoding: str | None) -> bool:
    """Whether a file starts like Partage TSV or CoNLL-U, which need no head rules."""
    texts = (line.strip() for _, line in read_lines(file, encoding))
    first = next((text for text in texts if text and not text.startswith("#")), "")
    return first[:1].isdigit() and ("<>" in first or peek_conllu([(1, first)])[0])


def read_gold(file: str, encoding: str | None) -> Iterator[tuple[Tree, Supertagging]]:
    """Each sentence's plain tree, and its supertags and heads."""
    is_conllu, lines = peek_conllu(read_lines(file, encoding))
    if is_conllu:
        return map(_with_supertags, read_dependencies(lines, file))
    return _best_derivations(file, encoding)


def _with_supertags(tree: DependencyTree) -> tuple[Tree, Supertagging]:
    found = extract_dependencies(tree)
    return relation_tree(found), GoldDependencies(found.words, found.supertags, found.heads, tree)


def _best_derivations(file: str, encoding: str | None) -> Iterator[tuple[Tree, Supertagging]]:
    """The best is a sentence's only one, if the file is unambiguous."""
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
            if all(map(is_dependency_supertag, analysis.supertags)):
                yield _with_supertags(_as_dependencies(analysis))
            else:
                yield plain_tree(found.derived_tree(empty="")), analysis


def _as_dependencies(analysis: Supertagging) -> DependencyTree:
    tags = (role_of(supertag).tag for supertag in analysis.supertags)
    rows = zip(analysis.words, tags, *arcs_of(analysis.supertags, analysis.heads), strict=True)
    return dependency_tree(
        "\n".join(
            f"{number}\t{unescape_brackets(word)}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_"
            for number, (word, tag, head, relation) in enumerate(rows, 1)
        )
    )
