"""How few words a tree can make do with, features aside."""

from __future__ import annotations

import math
from collections.abc import Sequence

from treegraft.parser.grammar.anchoring import Anchorer
from treegraft.parser.grammar.lexicon import words_of
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    ANCHOR,
    COANCHOR,
    SLOT,
    WORD,
    GrammarTree,
    Node,
)
from treegraft.parser.grammar.unknown import is_signature
from treegraft.parser.supertag import INITIAL


class Sizes:
    """The fewest words of each of some trees, once its slots are filled with others of them."""

    def __init__(self, anchorer: Anchorer, trees: Sequence[GrammarTree]) -> None:
        self._unspoken = {
            tree
            for entry in anchorer.lexicon.samples
            if any("" in words for _, words in entry.coanchors)
            for tree in anchorer.trees_of(entry)
        }
        self._labels: dict[str, float] = {}
        initial, has_changed = [tree for tree in trees if tree.kind == INITIAL], True
        while has_changed:
            has_changed = False
            for tree in initial:
                if (size := self.of_tree(tree)) < self.of_label(tree.root.label):
                    self._labels[tree.root.label], has_changed = size, True

    def of_label(self, label: str) -> float:
        """The fewest words that fill a slot; infinitely many if nothing does."""
        return self._labels.get(label, math.inf)

    def of_tree(self, tree: GrammarTree) -> float:
        """The fewest words of a tree and of those in its slots."""
        return self.of_node(tree.root, int(tree not in self._unspoken))

    def of_node(self, node: Node, coanchor: int = 1) -> float:
        """The fewest words under a node, if a co-anchor has so many."""
        if node.optional or node.repeated:
            return 0
        if node.kind == SLOT:
            return self.of_label(node.label)
        if node.kind == WORD:
            return math.inf if is_signature(node.label) else len(words_of(node.label))
        below = [self.of_node(child, coanchor) for child in node.children]
        if node.kind == ALTERNATIVE:
            return min(below, default=math.inf)
        return sum(below) + (node.kind == ANCHOR) + coanchor * (node.kind == COANCHOR)
