"""What the search found for a sentence, kept in the kernel's terms until it is read."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from treegraft.parser import _kernel
from treegraft.parser.astar.scores import Inventory
from treegraft.parser.derivation import Derivation
from treegraft.parser.trees.binary import binarized
from treegraft.parser.trees.tree import Tree, written_words
from treegraft.pipeline.parsing.nodes import Node, brackets_of, tree_of
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.treebank.dependencies.supertags import Arcs, arcs_of, is_dependency_supertag

EXACT, WIDENED, FALLBACK = STATUSES = "exact", "widened", "fallback"
UNSATISFIED = "unsatisfied"  # only a steered parse can be


def has_relations(inventory: Inventory) -> bool:
    """Whether some supertags are those of a dependency treebank."""
    return is_dependency_supertag(inventory.supertag(0).text)


class Reading(NamedTuple):
    """One tree of a sentence. A step that changes it gives a new reading.

    Attributes:
        found: The kernel's answer; for a very long sentence, that for each of its parts.
        words: The sentence.
        inventory: The supertags that the kernel numbered.
        labels: The plain labels that it numbered.
        options: What was asked for.
        status: As in ``Parse``.
        changed_nodes: The tree, if it is no longer the kernel's.
        changed_heads: The heads, if they are no longer the derivation's.
        morphology: From a dependency model, each word's XPOS and FEATS.
        given_heads: The words, from 0, whose heads the user fixed.
        changed_derivation: The derivation, if it has words that the search did not see.
        demanded: The spans that the user asked to be phrases.
        functions: What ``Tagged.functions`` chose for the search's derivation, if it was asked.
    """

    found: tuple[_kernel.Found, ...]
    words: list[str]
    inventory: Inventory
    labels: list[str]
    options: ParseOptions
    status: str
    changed_nodes: Sequence[Node] | None = None
    changed_heads: Sequence[int] | None = None
    morphology: Sequence[tuple[str, str]] = ()
    given_heads: Sequence[int] = ()
    changed_derivation: Derivation | None = None
    demanded: Sequence[tuple[int, int]] = ()
    functions: Sequence[Sequence[str]] = ()

    @property
    def has_relations(self) -> bool:
        """Whether its supertags are those of a dependency treebank."""
        return has_relations(self.inventory)

    def with_nodes(self, nodes: Sequence[Node]) -> Reading:
        """The same reading with another tree over its words."""
        return self._replace(changed_nodes=nodes)

    def nodes(self) -> list[Node]:
        """The tree's nodes, in a list that is the caller's to change."""
        return list(self.changed_nodes or self._named(self.found[0].tree))

    def phrase_spans(self) -> list[tuple[int, int]]:
        """Where each phrase starts and ends. This is much quicker than ``nodes``."""
        nodes = self.changed_nodes or self.found[0].tree
        return [(node[1], node[2]) for node, after in pairwise(nodes) if node[1] == after[1]]

    def own_nodes(self) -> list[Node]:
        """The nodes of the derivation's tree, whatever has become of it since."""
        (found,) = self.found
        return self._named(found.own_tree)

    def tree(self) -> Tree:
        tree = tree_of(self.nodes(), self.words)
        return binarized(tree, self.heads()) if self.options.binarize else tree

    def brackets(self) -> str:
        if self.options.binarize:
            return str(self.tree())
        if self.changed_nodes:
            return brackets_of(self.changed_nodes, self.words)
        return self.found[0].pattern % written_words(self.words)

    def tags(self) -> list[str]:
        if self.changed_nodes:
            return list({node.start: node.label for node in self.changed_nodes}.values())
        last = {start: label for label, start, _, _, _ in self.found[0].tree}
        return list(map(self.labels.__getitem__, last.values()))

    def weight(self) -> float:
        return sum([part.weight for part in self.found])

    def supertags(self) -> list[str]:
        if self.changed_derivation:
            return [tree.text for tree in self.changed_derivation.trees]
        texts = self.inventory.texts
        return [texts[number] for part in self.found for number in part.supertags]

    def heads(self) -> list[int]:
        return list(self.changed_heads or self.own_heads())

    def arcs(self) -> Arcs:
        """The dependencies, in which arcs may cross; those of ``heads`` follow the tree."""
        return arcs_of(self.supertags(), self.heads(), self.given_heads)

    def own_heads(self) -> list[int]:
        """The derivation's heads, of which a partial one has a 0 for each piece."""
        parts = [part.heads for part in self.found]
        shifts = accumulate(map(len, parts), initial=0)
        shifted = zip(parts, shifts, strict=False)
        return [head and head + shift for part, shift in shifted for head in part]

    def derivation(self) -> Derivation:
        return self.changed_derivation or Derivation(
            self.words,
            [self.inventory.supertag(number) for part in self.found for number in part.supertags],
            self.own_heads(),
            [site for part in self.found for site in part.sites],
            [order for part in self.found for order in part.orders],
            self.weight(),
        )

    def _named(self, nodes: Iterable[tuple[int, int, int, int, float]]) -> list[Node]:
        labels = self.labels
        return [Node(labels[label], start, end, word, p) for label, start, end, word, p in nodes]
