"""The derivation type that every engine returns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from treegraft.parser.supertag import (
    ANCHOR,
    AUXILIARY,
    EMPTY,
    INITIAL,
    SISTER,
    ElementaryTree,
    is_starred,
)
from treegraft.parser.trees.tree import Tree

OPERATIONS = {INITIAL: "substitution", AUXILIARY: "adjunction", SISTER: "sister-adjunction"}


class Derivation:
    """Elementary trees, and where each attaches. The lowest ``weight`` is the best.

    The lists run in parallel; from supertags, they have one entry a word.

    Attributes:
        words: The anchor of each elementary tree.
        trees: The elementary trees.
        heads: The entry that each attaches to, counted from 1, with 0 for the root.
        sites: The node of the head's tree at which each attaches, counted in preorder from 0.
        orders: A sister tree's place among the site's children. Over the adjunctions at one
            site, it grows outwards.
        weight: The sum of -ln p over all choices.
    """

    __slots__ = ("heads", "orders", "sites", "trees", "weight", "words")

    def __init__(
        self,
        words: Sequence[str],
        trees: Sequence[ElementaryTree],
        heads: Sequence[int],
        sites: Sequence[int],
        orders: Sequence[int],
        weight: float,
    ) -> None:
        self.words = words
        self.trees = trees
        self.heads = heads
        self.sites = sites
        self.orders = orders
        self.weight = weight

    @property
    def semantics(self) -> Any:
        """What the derivation means: its root's ``SEM`` feature, or ``None`` if there is none.

        The value is NLTK's: a reduced formula, a tuple, a set, a feature structure or a string.

        Raises:
            InputError: A formula cannot be read, or a rule equates two meanings that differ.
            OutOfBudgetError: Its reduction does not end within the budget.
            ImportError: NLTK is not installed.
        """
        return None

    def derived_tree(self, empty: str = EMPTY) -> Tree:
        """The tree that the derivation builds.

        Args:
            empty: The word to put for each empty terminal.
        """
        return next(iter(self.derived_pieces(empty).values()))

    def derived_pieces(self, empty: str = EMPTY) -> dict[int, Tree]:
        """The tree under each entry whose head is 0; a partial derivation has several.

        Args:
            empty: The word to put for each empty terminal.

        Returns:
            The trees by their entries' indices, from left to right.
        """
        dependents, order = self._top_down()
        built: dict[int, tuple[Tree, Tree]] = {}
        for index in reversed(order):
            built[index] = self._build(index, dependents[index + 1], built, empty)
        return {index: built[index][0] for index in dependents[0]}

    def derivation_tree(self) -> Tree:
        """One node for each elementary tree, under the tree that it attaches to."""
        dependents, order = self._top_down()
        built: dict[int, Tree] = {}
        for index in reversed(order):
            tree, word = self.trees[index], self.words[index]
            label = f"{tree.name}[{word}]" if word else tree.name
            if tree.name == tree.text:
                label = tree.anchored(word)
            if self.heads[index]:
                label += f" {OPERATIONS[tree.kind]}@{self.address(index)}"
            built[index] = Tree(label, [built[child] for child in dependents[index + 1]])
        return built[order[0]]

    def address(self, index: int) -> str:
        """The Gorn address of an entry's site in its head's tree: ``0``, ``1``, ``2.1``.

        Args:
            index: The entry, counted from 0.
        """
        pending: list[tuple[Tree | str, str]] = [(self.trees[self.heads[index] - 1].tree, "")]
        for _ in range(self.sites[index]):
            node, path = pending.pop()
            if isinstance(node, Tree):
                pending += [(c, f"{path}.{n}") for n, c in enumerate(node.children, 1)][::-1]
        return pending[-1][1][1:] or "0"

    def _top_down(self) -> tuple[list[list[int]], list[int]]:
        dependents: list[list[int]] = [[] for _ in range(len(self.heads) + 1)]
        for index, head in enumerate(self.heads):
            dependents[head].append(index)
        order = list(dependents[0])
        for index in order:
            order += dependents[index + 1]
        return dependents, order

    def _build(
        self, index: int, dependents: list[int], built: dict[int, tuple[Tree, Tree]], empty: str
    ) -> tuple[Tree, Tree]:
        """An entry's tree with all its dependents in it, and the foot that is still to fill."""
        at_site: dict[int, list[int]] = {}
        for dependent in sorted(dependents, key=self.orders.__getitem__):
            at_site.setdefault(self.sites[dependent], []).append(dependent)
        elementary = self.trees[index]
        foot = elementary.tree
        done: list[Tree | str] = []
        for site in range(len(elementary.nodes) - 1, -1, -1):
            node = elementary.nodes[site]
            if isinstance(node, str):
                done.append(
                    self.words[index] if node == ANCHOR else empty if node == EMPTY else node
                )
                continue
            attached = at_site.get(site, ())
            if not node.children:
                leaf = built[attached[0]][0] if attached else Tree(node.label)
                if not attached and is_starred(node):
                    foot = leaf
                done.append(leaf)
                continue
            children = [done.pop() for _ in node.children]
            for dependent in reversed(attached):
                if self.trees[dependent].kind == SISTER:
                    place = self.orders[dependent]
                    children[place:place] = built[dependent][0].children
            tree = Tree(node.label, children)
            for dependent in attached:
                if self.trees[dependent].kind == AUXILIARY:
                    outer, inner = built[dependent]
                    inner.label, inner.children = tree.label, tree.children
                    tree = outer
            done.append(tree)
        assert isinstance(done[0], Tree)
        return done[0], foot

    def _repr_svg_(self) -> str:
        return self.derivation_tree().draw("svg")

    def __repr__(self) -> str:
        return f"<Derivation {self.weight:.4f} {self.derived_tree()}>"
