"""Binary trees, made by heads, and undone again by the mark on the nodes that were added."""

from __future__ import annotations

from collections.abc import Sequence

from treegraft.parser.trees.heads import head_children
from treegraft.parser.trees.tree import ADDED, Tree


def binarized(tree: Tree, heads: Sequence[int]) -> Tree:
    """The tree with at most two children a node; ``Tree.unbinarized`` gives it back.

    A phrase's head takes its siblings one at a time, nearest first: those on its right, and then
    those on its left. Each step but the last is a new node, with ``@`` before the phrase's label.

    Args:
        tree: A tree in which every node has a word under it.
        heads: Each word's head, counted from 1; 0 is the root.
    """
    chosen = iter(head_children(tree, heads))

    def split(node: Tree, children: list[Tree | str]) -> list[Tree]:
        head = next(chosen)
        if len(children) <= 2:
            return [Tree(node.label, children)]
        grown = children[head]
        for right in children[head + 1 :]:
            grown = Tree(ADDED + node.label, [grown, right])
        for left in reversed(children[:head]):
            grown = Tree(ADDED + node.label, [left, grown])
        assert isinstance(grown, Tree)
        return [Tree(node.label, grown.children)]

    (binary,) = tree.rebuild(split)
    assert isinstance(binary, Tree)
    return binary
