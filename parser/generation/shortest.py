"""All of a grammar's sentences, shortest first, found by parsing.

The sentences of n words are the parses of a lattice that has every word at each of n places. Its
forest tells which words can stand at each place. Fixing the first place to one of them and parsing
again gives those that can follow it, and so on. So no choice is a dead end, and a sentence is found
once, however many derivations it has.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice, product

from treegraft.parser.chart.engine import Strategy, Task, fill_chart
from treegraft.parser.chart.parsing import ChartParser
from treegraft.parser.compiled.automata import TRIE
from treegraft.parser.forest.forest import Forest, packed_forest
from treegraft.parser.generation.sizes import Sizes
from treegraft.parser.generation.words import word_classes
from treegraft.parser.grammar.anchoring import Anchorer
from treegraft.parser.grammar.model import Grammar
from treegraft.parser.support.errors import OutOfBudgetError

Lattice = list[list[str]]  # the words that may stand at each place
_MOST_TREES = 2000  # whose features are compiled for one lattice; a larger one is cut in two


class Enumerator(ChartParser):
    """Lists sentences. The arguments are those of ``ChartParser``."""

    def __init__(self, grammar: Grammar, start: Iterable[str], max_steps: int) -> None:
        super().__init__(grammar, start, left_corner=True, max_steps=max_steps)
        self._classes = word_classes(self._anchorer)
        sizes, wordless = Sizes(self._anchorer, grammar.trees), self._anchorer.wordless
        always = {anchored.tree for anchored in wordless}
        self._sizes = {tree: sizes.of_tree(tree) for tree in grammar.trees if tree not in always}
        self._selector: Anchorer | None = None

    def _selector_for(self, length: int) -> Anchorer:
        """What selects the trees that are short enough, which spares most of a large grammar's."""
        trees = [tree for tree, size in self._sizes.items() if size <= length]
        if self._selector is None or self._selector.grammar.trees != trees:
            self._selector = Anchorer(
                replace(self.grammar, trees=trees, lexicon=self._anchorer.lexicon)
            )
        return self._selector

    def sentences(self, max_words: int) -> Iterator[tuple[str, ...]]:
        """Every sentence of up to so many words, once.

        Of one length, those that differ in more than the choice among like words come first.

        Raises:
            OutOfBudgetError: A lattice needs too many hyperarcs.
        """
        for length in range(max_words + 1):
            patterns = []
            for pattern in self._paths([list(self._classes)] * length):
                patterns.append(pattern)
                yield pattern
            for pattern in patterns:
                yield from islice(product(*map(self._classes.__getitem__, pattern)), 1, None)

    def _paths(self, lattice: Lattice) -> Iterator[tuple[str, ...]]:
        """The sentences in a lattice."""
        pending, selector = [lattice], self._selector_for(len(lattice))
        while pending:
            lattice = pending.pop()
            try:
                narrowed, is_exact = self._narrowed(lattice, selector)
            except OutOfBudgetError as error:
                cause = f"for the sentences of {len(lattice)} word(s), {error}"
                raise OutOfBudgetError(cause) from None
            if narrowed is None:
                continue
            places = _open_places(narrowed)
            if is_exact and len(places) <= 1:
                yield from product(*narrowed)
                continue
            at = places[0] if is_exact else max(places, key=lambda at: len(narrowed[at]))
            words = narrowed[at]
            half = len(words) // 2
            parts = [[word] for word in words] if is_exact else [words[:half], words[half:]]
            pending += [[*narrowed[:at], part, *narrowed[at + 1 :]] for part in reversed(parts)]

    def _narrowed(self, lattice: Lattice, selector: Anchorer) -> tuple[Lattice | None, bool]:
        """The words that some parse uses, if there is any; and whether features were heeded."""
        labels = self._compiler.labels
        edges = [(labels[word], at, at + 1) for at, words in enumerate(lattice) for word in words]
        task = Task(len(lattice), edges, self._goals, self._max_steps)
        trees = selector.select([word for each in lattice for word in each])
        if self._compiler.has_features and len(trees) > _MOST_TREES:
            outlines = self._layer(trees, self._compiler.outline, TRIE, task)
            packed = fill_chart(outlines, task._replace(unifies=False), Strategy.LEFT_CORNER)
            used = [tree for tree in packed.used_trees() if tree >= outlines.first_tree]
            rough = _used_words(lattice, packed_forest([], outlines, packed))
            if rough is None or (len(used) > _MOST_TREES and _open_places(rough)):
                return rough, False
            trees = list(map(outlines.tree, used))
        automata = self._layer(trees, self._compiler.template, TRIE, task)
        return _used_words(lattice, self._search([], automata, task)), True


def _open_places(lattice: Lattice) -> list[int]:
    return [at for at, words in enumerate(lattice) if len(words) > 1]


def _used_words(lattice: Lattice, forest: Forest) -> Lattice | None:
    if not forest:
        return None
    used = {(word, begin) for word, begin, _ in forest.scanned()}
    return [[word for word in words if (word, at) in used] for at, words in enumerate(lattice)]
