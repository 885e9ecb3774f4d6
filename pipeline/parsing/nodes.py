"""A plain tree as a list of nodes in preorder, which is how the kernel gives it.

The spans say which node lies in which, and a word's last node is its part of speech.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from treegraft.parser.trees.tree import Tree, escape_brackets, written_words
from treegraft.pipeline.treebank.normalize import TOP


class Node(NamedTuple):
    """A phrase or a part of speech, over the words from ``start`` up to ``end``."""

    label: str
    start: int
    end: int
    word: int  # whose supertag holds it
    probability: float = 0.0


def is_phrase(nodes: Sequence[Node], index: int) -> bool:
    """Whether a node is more than a part of speech: the next one then starts where it does."""
    return index + 1 < len(nodes) and nodes[index + 1].start == nodes[index].start


def undoubled(nodes: Sequence[Node]) -> list[Node]:
    """The tree with one phrase wherever it has the same twice, as in ``(NP (NP it))``."""
    return [
        node
        for index, node in enumerate(nodes)
        if not (index and node[:3] == nodes[index - 1][:3] and is_phrase(nodes, index))
    ]


def tree_of(nodes: Sequence[Node], words: Sequence[str]) -> Tree:
    """The tree with these nodes, built from its last node to its first."""
    trees: list[Tree] = []  # still without a parent, the leftmost last
    starts: list[int] = []
    for label, start, end, _, _ in reversed(nodes):
        children: list[Tree | str] = []
        while starts and starts[-1] < end:
            starts.pop()
            children.append(trees.pop())
        trees.append(Tree(label, children or (words[start],)))
        starts.append(start)
    return trees[0]


def brackets_of(nodes: Sequence[Node], words: Sequence[str]) -> str:
    """``str(tree_of(nodes, words))``, without building the tree."""
    opening, closing = [""] * len(words), [0] * (len(words) + 1)
    for label, start, end, _, _ in nodes:
        opening[start] += f"({escape_brackets(label)} "
        closing[end] += 1
    parts = zip(opening, written_words(words), closing[1:], strict=True)
    return " ".join([before + word + ")" * after for before, word, after in parts])


def joined(nodes: Sequence[Node], heads: Sequence[int]) -> tuple[list[Node], list[int]]:
    """One tree and its heads, from pieces that lie side by side, each under a word with head 0.

    The other pieces go into the top phrase of the widest one.
    """
    tops = list(range(len(heads)))
    for word in range(len(heads)):
        while heads[tops[word]]:
            tops[word] = tops[heads[tops[word]] - 1]
    widest = max(
        (list(piece) for _, piece in groupby(range(len(heads)), tops.__getitem__)), key=len
    )
    start, end, top = widest[0], widest[-1] + 1, tops[widest[0]]
    kept = [node for at, node in enumerate(nodes) if node.label != TOP or not is_phrase(nodes, at)]
    first = next(at for at, node in enumerate(kept) if node.start == start)
    labels = [TOP]
    if kept[first].end == end and is_phrase(kept, first):
        labels.append(kept.pop(first).label)
    joined_heads = [head or top + 1 for head in heads]
    joined_heads[top] = 0
    return [*(Node(label, 0, len(heads), top) for label in labels), *kept], joined_heads
