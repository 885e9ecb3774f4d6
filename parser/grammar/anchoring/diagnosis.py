"""The trees that an unfinished sentence could use, which tell how a rejected one could go on."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property

from treegraft.parser.grammar.anchoring.rewriting import NO_ENTRY, Anchored
from treegraft.parser.grammar.anchoring.selection import Selector, Use, any_word
from treegraft.parser.grammar.model import Entry


class Anchorer(Selector):
    """A selector that also takes the start of a sentence, whose other words are unknown."""

    def select_open(self, keys: Sequence[str]) -> list[Anchored]:
        """The trees, other than the wordless ones, of any sentence that starts with some words.

        ``any_word`` stands for the anchors and co-anchors that are still to come.
        """
        readings = cache(lambda category: self._readings(keys, category))
        uses = [use for key in dict.fromkeys(keys) for use in self._uses(key)] + self._open_uses
        return [
            anchored or self._anchored(tree, entry, self._fillers(tree, entry, readings, None))
            for tree, entry, anchored in uses
        ]

    @cached_property
    def _open_uses(self) -> list[Use]:
        selectors = dict.fromkeys((entry.trees, entry.category) for entry in self.lexicon.samples)
        pairs = [(tree, "") for trees in self._by_word.values() for tree in trees]
        pairs += [
            (tree, each)
            for trees, category in selectors
            for tree in self.trees_of(Entry("", category=category, trees=trees))
            for each in ([category] if category else sorted(tree.categories))
        ]
        uses = []
        for tree, category in dict.fromkeys(pairs):
            entry = Entry(any_word(category), category=category) if category else NO_ENTRY
            is_alone = not self._needs(tree).coanchors
            uses.append(Use(tree, entry, self._anchored(tree, entry, ()) if is_alone else None))
        return uses
