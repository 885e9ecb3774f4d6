"""The matches of a Tregex pattern in a parse, as phrases."""

from __future__ import annotations

import warnings
from functools import lru_cache

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.parsing.phrases import Phrase

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    from treegraft.parser.trees.patterns.matching import Pattern


class Match(Phrase):
    """A ``Phrase`` that a pattern matched. It is equal to that phrase.

    Attributes:
        named: The phrases to which the pattern gave names. ``match["name"]`` gives one too.
    """

    def __init__(self, phrase: Phrase, named: dict[str, Phrase]) -> None:
        vars(self).update(vars(phrase))
        self._phrase = phrase
        self.named = named

    def __getitem__(self, name: str) -> Phrase:
        return self.named[name]

    def __eq__(self, other: object) -> bool:
        return self._phrase is (other._phrase if isinstance(other, Match) else other)

    def __hash__(self) -> int:
        return hash(self._phrase)


def matches_in(root: Phrase, text: str) -> list[Match]:
    """What ``Parse.search`` gives."""
    from treegraft.parser.trees.patterns.numbered import number_tree

    if not isinstance(text, str):
        raise InputError(f"a pattern is a string, not {type(text).__name__}")
    pattern = _compiled(text)
    for note in pattern.notes:
        warnings.warn(note, stacklevel=3)
    # A word has a number of its own, and the phrase of its part of speech.
    phrases = [each for phrase in root.walk() for each in [phrase] * (1 + phrase.is_word)]
    return [
        Match(phrases[node], {name: phrases[each] for name, each in named.items()})
        for node, named in pattern.matches(number_tree(root.tree))
    ]


@lru_cache(maxsize=64)
def _compiled(text: str) -> Pattern:
    from treegraft.parser.trees.patterns.matching import Pattern

    return Pattern(text)
