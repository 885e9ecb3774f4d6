"""A tree as lists, in which a pattern's relations are arithmetic on the nodes' numbers."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable

from treegraft.parser.support.limits import MAX_DEPTH
from treegraft.parser.trees.brackets import parse_trees
from treegraft.parser.trees.tree import Tree, escape_brackets, written_word

NO_NODE = -1
_ESCAPES = {"-LRB-": "(", "-RRB-": ")", r"\/": "/", r"\*": "*"}
_ESCAPE = re.compile("|".join(map(re.escape, _ESCAPES)))
_WIDE_SPACE = re.compile(r"[^\S \t\n\r\f\v]")
_SPACE_BEFORE_LABEL = re.compile(r"\(\s+[^\s(]")


class NumberedTree:
    """A tree's nodes and words, numbered from 0 in the order in which they are written.

    A word counts as a node, whose label is the word. The nodes under ``n`` are those from
    ``n + 1`` up to ``ends[n]``, which is thus the next sister of ``n``, if it has one.

    Attributes:
        labels: Each node's label.
        parents: Each node's parent; the root's is ``NO_NODE``.
        ends: For each node, the first number after it that is not under it.
        words: The numbers of the words.
        spellings: The words that are written with escapes, such as ``-LRB-``. As in Tregex, their
            labels are what they stand for.
    """

    __slots__ = ("ends", "labels", "parents", "spellings", "words")

    def __init__(
        self, labels: list[str], parents: list[int], ends: list[int], words: list[int]
    ) -> None:
        self.labels = labels
        self.parents = parents
        self.ends = ends
        self.words = words
        self.spellings: dict[int, str] = {}

    def children(self, node: int) -> list[int]:
        """From left to right."""
        ends, found = self.ends, []
        child, end = node + 1, ends[node]
        while child < end:
            found.append(child)
            child = ends[child]
        return found

    def span(self, node: int) -> tuple[int, int]:
        """The range of words that a node covers."""
        return bisect_left(self.words, node), bisect_left(self.words, self.ends[node])

    def unescape_words(self) -> None:
        labels = self.labels
        for word in self.words:
            if _ESCAPE.search(written := labels[word]):
                self.spellings[word] = written
                labels[word] = _ESCAPE.sub(lambda escape: _ESCAPES[escape[0]], written)

    def with_their_words(self, nodes: Iterable[int]) -> set[int]:
        """Some nodes, and the words under them."""
        return {each for node in nodes for each in (node, *self.words[slice(*self.span(node))])}

    def brackets(self, node: int) -> str:
        """A node as ``str`` writes a ``Tree``; or a word."""
        words = set(self.words[slice(*self.span(node))])
        labels, ends, parts = self.labels, self.ends, []
        closings = [0] * (ends[node] - node)  # after each node
        for each in range(node, ends[node]):
            if each in words:
                text = written_word(self.spellings.get(each) or labels[each])
            else:
                text = "(" + escape_brackets(labels[each])
                closings[ends[each] - 1 - node] += 1
            parts.append(text + ")" * closings[each - node])
        return " ".join(parts)

    def tree(self) -> Tree:
        """The whole as a ``Tree``."""
        words = set(self.words)
        built: dict[int, Tree | str] = {}
        for node in reversed(range(1, len(self.labels))):
            label = self.spellings.get(node) or self.labels[node]
            built[node] = (
                label if node in words else Tree(label, map(built.pop, self.children(node)))
            )
        return Tree(self.labels[0], map(built.pop, self.children(0)))


def number_tree(tree: Tree, label_of: Callable[[Tree], str] | None = None) -> NumberedTree:
    """Number a tree. ``label_of`` gives a node's label, if that is not its own."""
    labels: list[str] = []
    parents: list[int] = []
    ends: list[int] = []
    words: list[int] = []
    open_node = NO_NODE
    for item in tree.walk():
        if item is None:
            ends[open_node] = len(labels)
            open_node = parents[open_node]
            continue
        parents.append(open_node)
        ends.append(len(labels) + 1)
        if isinstance(item, str):
            words.append(len(labels))
        else:
            open_node = len(labels)
            item = label_of(item) if label_of else item.label
        labels.append(item)
    numbered = NumberedTree(labels, parents, ends, words)
    numbered.unescape_words()
    return numbered


def number_brackets(text: str) -> list[NumberedTree]:
    """``number_tree`` of each of ``parse_trees(text)``, several times as fast for a plain one."""
    unusual = "\\" in text or _SPACE_BEFORE_LABEL.search(text)
    if not unusual and (text.isascii() or not _WIDE_SPACE.search(text)):
        tokens = text.replace("(", " (").replace(")", " ) ").split()
        if len(tokens) < MAX_DEPTH and (tree := _one_tree(tokens)):
            if "RB-" in text:
                tree.unescape_words()
            return [tree]
    return list(map(number_tree, parse_trees(text)))


def _one_tree(tokens: list[str]) -> NumberedTree | None:
    """The tree of tokens that are ``(LABEL``, a word or ``)``; None unless they make just one."""
    if not tokens or tokens[0][0] != "(" or tokens.pop() != ")":
        return None
    rest = iter(tokens)
    labels, parents, ends, words = [next(rest)[1:]], [NO_NODE], [0], []
    open_node, count = 0, 1
    for token in rest:
        if token == ")":
            if not open_node:
                return None
            ends[open_node] = count
            open_node = parents[open_node]
            continue
        parents.append(open_node)
        if token[0] == "(":
            labels.append(token[1:])
            open_node = count
        else:
            labels.append(token)
            words.append(count)
        count += 1
        ends.append(count)
    ends[0] = count
    return None if open_node else NumberedTree(labels, parents, ends, words)
