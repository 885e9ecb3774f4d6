"""Random choices of a tree for a site, and of the words for a tree."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from functools import cache
from itertools import accumulate
from random import Random
from typing import Generic, TypeVar

from treegraft.parser.generation.sizes import Sizes
from treegraft.parser.generation.words import behaviour, listed_entries
from treegraft.parser.grammar.anchoring import Anchored, Anchorer
from treegraft.parser.grammar.model import COANCHOR, WORD, Entry, GrammarTree

Thing = TypeVar("Thing")
_HEAVIEST = 700  # exp(-weight) is 0 not far beyond
_COANCHOR_WORDS = 8  # offered to a co-anchor, of which its features may allow only some


class Urn(Generic[Thing]):
    """Things with weights. A draw takes one with a chance in proportion to exp(-weight)."""

    def __init__(self, weighted: Iterable[tuple[Thing, float]]) -> None:
        pairs = list(weighted)
        self.things = [thing for thing, _ in pairs]
        lightest = min(weight for _, weight in pairs)
        self._sums = list(accumulate(math.exp(lightest - weight) for _, weight in pairs))
        self.weight = lightest - math.log(self._sums[-1])  # of them all

    def draw(self, random: Random, among: int | None = None) -> Thing:
        """One of the things, or of the first so many."""
        last = (among or len(self._sums)) - 1
        return self.things[bisect_right(self._sums, random.random() * self._sums[last], 0, last)]


class Choices:
    """Draws trees and words by their weights, with no regard to features.

    A word's chance is shared among its trees. Otherwise the one tree of all nouns would be as rare
    as each of the hundred that make a noun phrase of a verb.
    """

    def __init__(self, anchorer: Anchorer, random: Random) -> None:
        self._anchorer, self._random = anchorer, random
        self._forms: dict[tuple[str, str], list[str]] = defaultdict(list)  # by category and lemma
        alike: dict[Hashable, list[Entry]] = defaultdict(list)
        for entry in listed_entries(anchorer):
            alike[behaviour(entry)].append(entry)
            for lemma in ("", entry.lemma or entry.word):
                self._forms[entry.category, lemma].append(entry.word)
        self._kinds: dict[GrammarTree, list[tuple[Urn[Entry], float]]] = defaultdict(list)
        shares: dict[GrammarTree, float] = defaultdict(float)
        for entries in alike.values():
            urn = Urn((entry, entry.weight) for entry in entries)
            own = anchorer.trees_of(entries[0])
            for tree in own:
                self._kinds[tree].append((urn, _damped(urn.weight)))
                shares[tree] += math.exp(-min(_damped(urn.weight), _HEAVIEST)) / len(own)
        self._entries = cache(lambda tree: Urn(self._kinds[tree]))
        trees = list(filter(self.has_words, anchorer.grammar.trees))
        self.sizes = Sizes(anchorer, trees)
        by_root: dict[tuple[str, str], list[tuple[float, GrammarTree]]] = defaultdict(list)
        for tree in trees:
            if (size := self.sizes.of_tree(tree)) < math.inf:
                by_root[tree.kind, tree.root.label].append((size, tree))
        self._trees: dict[tuple[str, str], tuple[list[float], Urn[GrammarTree]]] = {}
        for root, sized in by_root.items():
            sized.sort(key=lambda pair: pair[0])
            weighted = ((t, t.weight + _damped(-math.log(shares.get(t, 1)))) for _, t in sized)
            self._trees[root] = [size for size, _ in sized], Urn(weighted)

    def has_words(self, tree: GrammarTree) -> bool:
        """Whether a tree needs no anchor, or the lexicon has one for it."""
        return tree.is_rule or not tree.categories or tree in self._kinds

    def count(self, kind: str, label: str, room: float = math.inf) -> int:
        """How many trees of a kind have this root, and could make do with so many words."""
        return (
            bisect_right(self._trees[kind, label][0], room) if (kind, label) in self._trees else 0
        )

    def tree(self, kind: str, label: str, among: int) -> GrammarTree:
        """One of the trees that ``count`` has counted."""
        return self._trees[kind, label][1].draw(self._random, among)

    def anchored(self, tree: GrammarTree) -> Anchored | None:
        """The tree with an anchor, and a few words for each co-anchor, if the lexicon has any."""
        if tree.is_rule and " " not in "".join(child.label for child in tree.root.children):
            return Anchored(tree, tree.root)
        entry = Entry("")
        if tree.categories:
            entry = self._entries(tree).draw(self._random).draw(self._random)
        spellings = [entry.word]
        for node in tree.root.walk():
            spellings += [node.label] * (node.kind == WORD)
            for leaf in node.children:
                if leaf.kind == COANCHOR:
                    spellings += self._coanchors(node.label, dict(entry.coanchors).get(leaf.name))
        words = Counter(word for spelling in spellings for word in spelling.split())
        return self._anchorer.among(tree, entry, words)

    def _coanchors(self, category: str, lemmas: tuple[str, ...] | None) -> list[str]:
        if lemmas is None:
            words = self._forms.get((category, ""), [])
        else:
            forms = (self._forms.get((category, lemma), ()) for lemma in lemmas if lemma)
            words = [*lemmas, *(word for each in forms for word in each)]
        return self._random.sample(words, min(len(words), _COANCHOR_WORDS))


def _damped(weight: float) -> float:
    """Probabilities stay as they are, but a hundred words without any count only as ten."""
    return max(weight, weight / 2)
