"""Sentences whose branches may cross, and the rule that makes trees of them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.limits import MAX_DEPTH, MAX_WORDS
from treegraft.parser.trees.tree import Tree, escape_brackets
from treegraft.pipeline.treebank.normalize import ROOTS, TOP, Preterminal, category, split_label

Lines = Iterable[tuple[int, str]]
_HEAD = frozenset({"-HD", "-hd"})
_SPELLED_BRACKET = re.compile(r"-[LR][RSC]B-")


@dataclass
class Notes:
    """What reading passed over or changed."""

    comment_lines: int = 0
    raised_branches: int = 0
    crossed_trees: int = 0
    unparsed_sentences: int = 0
    included_files: int = 0

    def unparsed(self) -> str:
        """The note on sentences that their treebank gives no parse."""
        return f"skipped {self.unparsed_sentences:,} sentences that have no parse"

    def raised(self) -> str:
        """The note on crossing branches."""
        return f"raised {self.raised_branches:,} crossing branches in {self.crossed_trees:,} trees"


@dataclass(eq=False)
class Node:
    """A phrase, or a part of speech with its word. ``functions`` is as ``-SB``, or empty."""

    label: str
    functions: str = ""
    word: str | None = None
    parent: Node | None = None


class _Branch(NamedTuple):
    """A finished subtree over the words from ``start`` to before ``end``."""

    start: int
    end: int
    node: Node
    tree: Tree


def one_name(name: str) -> str:
    """Spell a category or edge label so that brackets keep it whole: ``R-SIMPX`` as ``R_SIMPX``."""
    return escape_brackets(re.sub(r"[-\s]", "_", name.strip()))


def function_tag(edge: str) -> str:
    """An edge label as a function tag; ``--`` and ``-`` stand for none."""
    return "-" + one_name(edge) if edge.strip().strip("-") else ""


def untangle(words: Sequence[Node], notes: Notes) -> Tree:
    """The tree over a sentence's words, in their order, with no crossing branches.

    From the bottom up, a phrase whose words are not adjacent keeps one run of adjacent children:
    the one with its head (the edge ``HD``), or else the first of those with most words. Its other
    children are raised to its parent, which is then treated alike.

    Args:
        words: The sentence. Nodes with no parent hang from the root.
        notes: Counts the raised branches.

    Raises:
        InputError: The parents form a circle, or the sentence is past a limit.
    """
    if len(words) > MAX_WORDS:
        raise InputError(f"the tree is over the limit of {MAX_WORDS:,} words")
    if not words:
        return Tree("")  # as brackets write a failed parse
    depths = _depths(words)
    _attach_punctuation(words, depths)
    below: dict[Node | None, list[_Branch]] = defaultdict(list)
    for start, node in enumerate(words):
        leaf = Preterminal(node.label, [str(node.word)], node.functions)
        below[node.parent].append(_Branch(start, start + 1, node, leaf))
    raised: set[Node] = set()
    for node in sorted(depths, key=depths.__getitem__, reverse=True):
        if node.word is not None:
            continue
        runs = _runs(below.pop(node))
        if _is_root(node):
            below[None] += [branch for run in runs for branch in run]
            continue
        kept = max(runs, key=lambda run: (_has_head(node, run), run[-1].end - run[0].start))
        phrase = Tree(node.label + node.functions, [branch.tree for branch in kept])
        others = [branch for run in runs if run is not kept for branch in run]
        below[node.parent] += [_Branch(kept[0].start, kept[-1].end, node, phrase), *others]
        raised.update(branch.node for branch in others)
    notes.raised_branches += len(raised)
    notes.crossed_trees += bool(raised)
    return Tree(TOP, [branch.tree for run in _runs(below[None]) for branch in run])


def _is_root(node: Node | None) -> bool:
    return node is None or (node.parent is None and category(node.label) in ROOTS)


def _depths(words: Sequence[Node]) -> dict[Node, int]:
    """How many nodes are above each word, and above each phrase that has a word."""
    depths: dict[Node, int] = {}
    for word in words:
        path: dict[Node, None] = {}
        node: Node | None = word
        while node is not None and node not in depths:
            if node in path:
                raise InputError(f"the phrase {excerpt(node.label)} is its own ancestor")
            path[node] = None
            node = node.parent
        first = 0 if node is None else depths[node] + 1
        depths.update((each, depth) for depth, each in enumerate(reversed(path), first))
        if depths[word] > MAX_DEPTH:
            raise InputError(f"the tree is deeper than the limit of {MAX_DEPTH:,} levels")
    return depths


def _attach_punctuation(words: Sequence[Node], depths: dict[Node, int]) -> None:
    """Move punctuation from the root to the lowest phrase over both its neighbours.

    NEGRA and TIGER leave it all at the root, where it would tear apart every phrase with a comma.
    """
    before: Node | None = None
    loose: list[Node] = []
    for node in words:
        text = _SPELLED_BRACKET.sub("", str(node.word))
        if _is_root(node.parent) and (node.label[:1] == "$" or not any(map(str.isalnum, text))):
            loose.append(node)
            continue
        if loose and before is not None:
            host = _common_ancestor(before, node, depths)
            for mark in loose if host else ():
                mark.parent = host
        before, loose = node, []


def _common_ancestor(one: Node | None, other: Node | None, depths: dict[Node, int]) -> Node | None:
    while one is not None and other is not None and one is not other:
        if depths[one] > depths[other]:
            one = one.parent
        else:
            other = other.parent
    return one if one is other else None


def _runs(branches: list[_Branch]) -> list[list[_Branch]]:
    """Branches from left to right, grouped where no word comes between them."""
    runs: list[list[_Branch]] = []
    for branch in sorted(branches, key=lambda branch: branch.start):
        if runs and runs[-1][-1].end == branch.start:
            runs[-1].append(branch)
        else:
            runs.append([branch])
    return runs


def _has_head(phrase: Node, run: list[_Branch]) -> bool:
    return any(
        node.parent is phrase and _HEAD & split_label(node.label + node.functions)[1]
        for node in (branch.node for branch in run)
    )
