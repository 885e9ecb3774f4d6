"""The packed forest that every engine returns. The kernel holds it, and does its sums."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from treegraft.parser import _chart
from treegraft.parser.compiled.automata import Automata
from treegraft.parser.compiled.rules import Compiler
from treegraft.parser.compiled.symbols import Kind
from treegraft.parser.derivation import Derivation
from treegraft.parser.forest.items import Edge, Item, pack, unpack_edges, unpack_item
from treegraft.parser.forest.readout import read_derivation
from treegraft.parser.grammar.model import Grammar
from treegraft.parser.trees.tree import Tree

# After so many derivations in a row with no new tree, a cyclic forest is taken to have no more.
_PATIENCE = 1000
_DIGIT_BITS = 32  # as in kernel/chart/counting.h


class _Passive(NamedTuple):
    """An item of a symbol."""

    number: int
    kind: int
    label: str
    begin: int
    end: int


class Forest:
    """All of a sentence's derivations, with what they share stored once; false if it has none.

    ``ChartParser.parse`` makes forests.

    Args:
        words: The sentence.
        items: The items of a chart: parts of trees over spans of the words.
        edges: For each item, the hyperarcs that derive it.
        goals: The numbers of the items that are whole parses.

    Attributes:
        words: The sentence.
        notes: What the parser did that a user should know, such as a second try at pruning.
        size: The number of items that the parser built.
        hyperarcs: The number of hyperarcs that it built, which is what ``max_steps`` bounds.
    """

    def __init__(
        self, words: Sequence[str], items: list[Item], edges: list[list[Edge]], goals: Iterable[int]
    ) -> None:
        automata = (
            Item(*items[0]).thing.automata if items else Automata(Compiler(Grammar()), [], [])
        )
        self._hold(words, automata, pack(automata, items, edges, goals))

    def _hold(self, words: Sequence[str], automata: Automata, packed: _chart.Forest) -> None:
        self.words, self._automata, self.packed = words, automata, packed
        self.root = self.size = packed.root
        self.hyperarcs = packed.hyperarc_count
        self.notes: list[str] = []
        self._reason: str | Callable[[], str] = ""

    def __bool__(self) -> bool:
        return bool(self.packed.hyperarcs(self.root))

    @property
    def reason(self) -> str:
        """Why there is no derivation, or ``""``. It is worked out when it is first read."""
        if not isinstance(self._reason, str):
            self._reason = self._reason()
        return self._reason

    @reason.setter
    def reason(self, reason: str | Callable[[], str]) -> None:
        self._reason = reason

    def count(self) -> int | float:
        """Count the derivations, without listing them.

        Returns:
            Their exact number, or ``math.inf`` if a cycle of unary or empty rules can repeat.
        """
        return self._count

    @cached_property
    def _count(self) -> int | float:
        digits = self.packed.count()
        if digits is None:
            return math.inf
        return sum(digit << _DIGIT_BITS * place for place, digit in enumerate(digits))

    def best(self) -> Derivation | None:
        """Find the lightest derivation.

        Returns:
            That derivation, or ``None`` if the forest is empty.
        """
        return next(self.derivations(), None)

    def derivations(self) -> Iterator[Derivation]:
        """List the derivations, lazily. There may be no end to them.

        Yields:
            Each derivation, lightest first.
        """
        for weight, entries in iter(_chart.Ranking(self.packed).next, None):
            yield read_derivation(self.words, self._automata, weight, entries)

    def distinct(self, shape: Callable[[Tree], Tree] | None = None) -> Iterator[Derivation]:
        """List one derivation for each derived tree, lazily.

        Args:
            shape: If given, trees count as one when it makes them equal, as ``Grammar.plain`` can.

        Yields:
            The lightest derivation of each tree, lightest first.
        """

        def shaped(derivation: Derivation) -> Tree:
            return shape(derivation.derived_tree()) if shape else derivation.derived_tree()

        derivations = self.derivations()
        if (best := next(derivations, None)) is None:
            return
        yield best  # most callers want no more, and then no tree need be built here
        seen, repeats = {shaped(best)}, 0
        for derivation in derivations:
            tree = shaped(derivation)
            repeats = repeats + 1 if tree in seen else 0
            # A cycle through hidden nodes alone would never give a new tree.
            if repeats == _PATIENCE and self.count() == math.inf:
                return
            if not repeats:
                seen.add(tree)
                yield derivation

    def trees(self) -> Iterator[Tree]:
        """List the derived trees, lazily.

        Returns:
            An iterator over the distinct trees, lightest first.
        """
        return (derivation.derived_tree() for derivation in self.distinct())

    def scanned(self) -> set[tuple[str, int, int]]:
        """Find the words that some derivation uses.

        Returns:
            Each as the grammar spells it, with where it begins and ends.
        """
        words = self._passive(Kind.WORD, Kind.WORD, used=True)
        return {(word.label, word.begin, word.end) for word in words}

    def wholes(self) -> list[str]:
        """Find what the parser made of all the words, whether or not that was wanted.

        Returns:
            The root labels of the initial trees that span the sentence, sorted.
        """
        trees = self._passive(Kind.INITIAL, Kind.INITIAL, used=False)
        return sorted({tree.label for tree in trees if tree.end - tree.begin == len(self.words)})

    def with_phrases(self, keeps: Callable[[str, int, int], bool]) -> Forest:
        """Narrow the forest down by its phrases.

        Args:
            keeps: Says whether a phrase, given as its label, begin and end, may be used.

        Returns:
            The forest of the derivations that use no other phrase.
        """
        dropped = [
            each.number
            for each in self._passive(Kind.INITIAL, Kind.BOTTOM, used=True)
            # A sister tree's root is no phrase of the derived tree.
            if each.kind != Kind.SISTER and not keeps(each.label, each.begin, each.end)
        ]
        forest = packed_forest(self.words, self._automata, self.packed.without(dropped))
        forest.hyperarcs = self.hyperarcs
        return forest

    def _passive(self, lowest: Kind, highest: Kind, *, used: bool) -> list[_Passive]:
        """The items of a range of kinds: those ``used`` in some derivation, or all."""
        labels = self._automata.compiler.labels.things
        rows = self.packed.passive_items(lowest, highest, used)
        return [_Passive(number, kind, labels[label], *span) for number, kind, label, *span in rows]

    @cached_property
    def items(self) -> list[Item]:
        """The items by number, as Python objects: slow to make for a large forest."""
        return [unpack_item(self._automata, self.packed, item) for item in range(self.root)]

    @cached_property
    def edges(self) -> list[list[Edge]]:
        """Each item's hyperarcs, and last those of ``root``, as Python objects."""
        return [unpack_edges(self._automata, self.packed, item) for item in range(self.root + 1)]

    @cached_property
    def components(self) -> list[list[int]]:
        """The items under the root, in strongly connected components, children first."""
        items, starts = self.packed.components()
        return [items[start:end] for start, end in pairwise(starts)]


def packed_forest(words: Sequence[str], automata: Automata, packed: _chart.Forest) -> Forest:
    """The forest of a chart that the kernel has filled."""
    forest = Forest.__new__(Forest)
    forest._hold(words, automata, packed)
    return forest
