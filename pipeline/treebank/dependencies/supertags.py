"""From a dependency tree to one supertag and one head a word, and back, with no loss.

A word's supertag is its relation, over a node ``W^s``, over its part of speech. That node has a
slot for each core argument, and every other dependent sister-adjoins to it:

    comes   (TOP (root (W^s (VERB <>) (nsubj^s))))
    story   (nsubj^s (nsubj (W^s (NOUN <>))))
    this    (W^s* (det (W^s (DET <>))))

Plain trees leave out the nodes that end in ``^s``, so each phrase there is one word's subtree,
labelled with its relation. A word whose arc was lifted always sister-adjoins, and has its mark in
one more such node: ``(W^s* (under=obj^s (acl (W^s (VERB <>)))))``.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from treegraft.parser.supertag import ANCHOR, parse_supertag
from treegraft.parser.trees.tree import Tree, escape_brackets
from treegraft.pipeline.text.conllu import DEPREL, FORM, UPOS
from treegraft.pipeline.treebank.dependencies.lifting import Lift, lift, restore, universal
from treegraft.pipeline.treebank.dependencies.reader import DependencyTree
from treegraft.pipeline.treebank.extract import SLOT, Supertagging, escape_label, plain_label
from treegraft.pipeline.treebank.normalize import TOP

ROOT = "root"
UNSPECIFIED = "dep"  # the relation of a word that had to be attached somewhere
_CORE = frozenset({"nsubj", "obj", "iobj", "csubj", "ccomp", "xcomp"})
_WORD = "W" + SLOT
_MARK = re.compile(r"under(\d{0,4})=(.+)")


class Role(NamedTuple):
    """What a supertag says of its word."""

    tag: str
    relation: str
    lift: Lift | None
    is_root: bool


class Arcs(NamedTuple):
    """Each word's head, counted from 1, and its relation."""

    heads: list[int]
    relations: list[str]


def is_dependency_supertag(text: str) -> bool:
    """Whether a supertag is of this kind; in any other, a ``^s`` node is the root or a leaf."""
    return f" ({_WORD} (" in text


def extract_dependencies(tree: DependencyTree) -> Supertagging:
    """Cut a dependency tree into elementary trees."""
    relations = tree.column(DEPREL)
    heads, marks = lift(tree.heads, relations)
    slots: list[tuple[list[str], list[str]]] = [([], []) for _ in heads]
    wrappers = []
    for word, (head, relation) in enumerate(zip(heads, relations, strict=True), 1):
        if not head:
            wrappers.append([TOP])
        elif mark := marks.get(word):
            rank = mark.rank if mark.rank > 1 else ""
            wrappers.append([f"{_WORD}*", f"under{rank}={_label(mark.relation)}{SLOT}"])
        elif universal(relation) in _CORE:
            wrappers.append([universal(relation) + SLOT])
            slots[head - 1][word > head].append(f"({wrappers[-1][0]})")
        else:
            wrappers.append([f"{_WORD}*"])
    supertags = []
    for row, above, (left, right) in zip(tree.rows, wrappers, slots, strict=True):
        text = " ".join([*left, f"({_label(row[UPOS])} {ANCHOR})", *right])
        for label in reversed([*above, _label(row[DEPREL]), _WORD]):
            text = f"({label} {text})"
        supertags.append(text)
    return Supertagging(list(map(escape_brackets, tree.column(FORM))), supertags, heads)


def sister_supertag(relation: str, tag: str) -> str:
    """The supertag of a word that is no core argument, and has none."""
    return f"({_WORD}* ({relation} ({_WORD} ({tag} {ANCHOR}))))"


@lru_cache(maxsize=1 << 15)
def role_of(supertag: str) -> Role:
    """The part of speech, the relation and any mark in a supertag."""
    labels = [plain_label(node.label) for node in parse_supertag(supertag).spine()]
    mark = _MARK.fullmatch(labels[1]) if len(labels) == 5 else None
    return Role(
        labels[-1],
        labels[-3] if len(labels) > 2 else UNSPECIFIED,
        Lift(mark[2], max(1, int(mark[1] or 1))) if mark else None,
        labels[0] == TOP,
    )


def relations_of(supertags: Sequence[str], heads: Sequence[int]) -> list[str]:
    """Each word's relation. Where pieces were joined, the root's supertag may be another word's."""
    return [
        each.relation if each.is_root == (not head) else UNSPECIFIED if head else ROOT
        for each, head in zip(map(role_of, supertags), heads, strict=True)
    ]


def arcs_of(supertags: Sequence[str], heads: Sequence[int], kept: Collection[int] = ()) -> Arcs:
    """A derivation's dependency tree. Lifted arcs go back, but for the words ``kept``, from 0."""
    relations = relations_of(supertags, heads)
    roles = enumerate(map(role_of, supertags), 1)
    marks = {word: each.lift for word, each in roles if each.lift and word - 1 not in kept}
    return Arcs(restore(heads, relations, marks), relations)


def subtrees_of(supertags: Sequence[str], heads: Sequence[int]) -> list[tuple[str, int, int, int]]:
    """The nodes of a derivation's plain tree, in preorder: label, start, end and word, from 0."""
    relations = relations_of(supertags, heads)
    starts, ends = list(range(len(heads))), list(range(1, len(heads) + 1))
    for word in range(len(heads)):
        above = heads[word]
        while above:
            starts[above - 1] = min(starts[above - 1], word)
            ends[above - 1] = max(ends[above - 1], word + 1)
            above = heads[above - 1]
    nodes = [(TOP, 0, len(heads), heads.index(0))]
    for word, supertag in enumerate(supertags):
        nodes.append((relations[word], starts[word], ends[word], word))
        nodes.append((role_of(supertag).tag, word, word + 1, word))
    return sorted(nodes, key=lambda node: (node[1], -node[2]))


def relation_tree(analysis: Supertagging) -> Tree:
    """The plain tree of gold supertags and heads."""
    done: list[tuple[int, Tree]] = []  # still without a parent, the leftmost last
    for label, start, end, _ in reversed(subtrees_of(analysis.supertags, analysis.heads)):
        children: list[Tree | str] = []
        while done and done[-1][0] < end:
            children.append(done.pop()[1])
        done.append((start, Tree(label, children or [analysis.words[start]])))
    return done[0][1]


def _label(text: str) -> str:
    return escape_label(escape_brackets(text))
