"""What is known of words before they are scored: from the user, or from their spelling."""

from __future__ import annotations

import struct
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

from treegraft.parser.astar.scores import Inventory
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.pipeline.text.marks import is_emoji
from treegraft.pipeline.text.spelling import FACES

_FREE = -1
# Given in kernel/choice.h: a part of speech, one that is excluded, a supertag and a head.
_PACKED = struct.Struct("4i")
_NOTHING = _PACKED.pack(_FREE, _FREE, _FREE, _FREE)
_OPENING, _CLOSING = "``", "''"
# The network reads all quotes alike (see `spelling`), but these show their direction.
_QUOTES = {"“": _OPENING, "‘": _OPENING, "``": _OPENING, "”": _CLOSING, "''": _CLOSING}
_APOSTROPHE = "’"  # closes a quote or marks a possessive, but opens nothing
_SYMBOL_TAGS = "NFP", "SYM"  # a model would take `:)` for a bracket, and an emoji for a full stop
_TELLING = frozenset([*_QUOTES, _APOSTROPHE, *FACES])


class Given(NamedTuple):
    """What the user has fixed for one word. ``None`` leaves a choice free.

    Attributes:
        tag: Its part of speech.
        supertag: Its supertag, as in ``Parse.supertags``. This overrules ``tag``.
        head: Its head, counting from 1; 0 is the root.
    """

    tag: str | None = None
    supertag: str | None = None
    head: int | None = None


GivenRows = Sequence[Sequence[Given | None] | None]


def symbol_tag(known: Collection[str]) -> str | None:
    """The part of speech of faces and emoji, if a model has one."""
    return next((tag for tag in _SYMBOL_TAGS if tag in known), None)


class GivenPacker:
    """Checks what is given against a model, and puts it into the kernel's numbers."""

    def __init__(self, parts_of_speech: Sequence[str], inventory: Inventory) -> None:
        self._tags = {tag: id for id, tag in enumerate(parts_of_speech)}
        self._inventory = inventory
        self._knows_quotes = _OPENING in self._tags and _CLOSING in self._tags
        self._face_tag = symbol_tag(self._tags)

    def tag_id(self, tag: str) -> int:
        """The number of a part of speech; an unknown one is an ``InputError``."""
        if tag not in self._tags:
            from difflib import get_close_matches

            capitals = {known.upper(): known for known in self._tags}
            close = ", ".join(
                map(capitals.__getitem__, get_close_matches(tag.upper(), capitals, 3, 0))
            )
            raise InputError(f"the model has no tag {excerpt(tag)}; the nearest are {close}")
        return self._tags[tag]

    def pack(self, sentences: Sequence[Sequence[str]], given: GivenRows | None) -> bytes:
        """One record for each token."""
        packed = []
        for words, row in zip(sentences, given or [None] * len(sentences), strict=True):
            if row is None and _TELLING.isdisjoint(words) and "".join(words).isascii():
                packed.append(_NOTHING * len(words))
            elif row is None or len(row) == len(words):
                packed += [
                    _NOTHING
                    if not row and word.isalnum() and word.isascii() and word not in _TELLING
                    else self._word(words, index, row[index] if row else None)
                    for index, word in enumerate(words)
                ]
            else:
                raise InputError(f"a sentence has {len(words)} words, but {len(row)} are given")
        return b"".join(packed)

    @cached_property
    def _supertag_ids(self) -> dict[str, int]:
        return {text: id for id, text in enumerate(self._inventory.texts)}

    def _word(self, words: Sequence[str], index: int, given: Given | None) -> bytes:
        word = words[index]
        is_face = word in FACES or is_emoji(word)
        if given is None and word not in _TELLING and not is_face:
            return _NOTHING
        tag, supertag, head = given or Given()
        excluded = _FREE
        if tag is None and is_face:
            tag, excluded = self._face_tag, self._tags.get(".", _FREE)
        elif tag is None and self._knows_quotes:
            # With no opening quote, two apostrophes may be a double prime, as in 3''.
            tag = _QUOTES.get(word) if word != "''" or "``" in words else None
            excluded = self._tags[_OPENING] if word == _APOSTROPHE else _FREE
        if supertag is not None and supertag not in self._supertag_ids:
            raise InputError(f"the model has no supertag {excerpt(supertag)}")
        if head is not None and (not 0 <= head <= len(words) or head == index + 1):
            raise InputError(f"the head of word {index + 1} must be another word or 0, not {head}")
        return _PACKED.pack(
            _FREE if tag is None else self.tag_id(tag),
            excluded,
            _FREE if supertag is None else self._supertag_ids[supertag],
            _FREE if head is None else head,
        )
