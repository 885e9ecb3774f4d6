"""The prose of a text with markup, and the way back from it to the text as it was given."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator

from treegraft.pipeline.text.sentence import Sentence
from treegraft.pipeline.text.tokens import Token

BOUNDARY = "\n\n"  # a blank line, which always ends a sentence


class Prose:
    """Is written piece by piece, each with its place in the source, and read block by block.

    A piece that is as long as its source matches it character by character. Any other, such as
    ``&`` for ``&amp;``, stands for all of its source.

    Args:
        origin: The offset at which the source starts in its input.
    """

    def __init__(self, origin: int = 0) -> None:
        self._origin = origin
        self._unread: list[str] = []
        self._length = 0
        self._starts: list[int] = []  # of the pieces, in the prose
        self._sources: list[tuple[int, int | None]] = []  # with no end if they match the source

    def add(self, text: str, start: int, end: int | None = None) -> None:
        """Append what the source has from ``start`` to ``end``; by default, as much as ``text``."""
        if not text:
            return
        end = None if end is None or end == start + len(text) else end + self._origin
        start += self._origin
        if end is not None or not self._goes_on_at(start):
            self._starts.append(self._length)
            self._sources.append((start, end))
        self._unread.append(text)
        self._length += len(text)

    def take(self) -> str:
        """What has been added since the last call."""
        text = "".join(self._unread)
        self._unread.clear()
        return text

    def restore(self, sentences: list[Sentence]) -> list[Sentence]:
        """Make offsets into the prose point into the source, and forget the prose before them."""
        if not sentences or self._sources in ([], [(0, None)]):
            return sentences
        piece = 0
        for sentence in sentences:
            offset = sentence.offset or 0
            piece, last = self._piece(offset), self._piece(offset + len(sentence.text) - 1)
            if piece == last and self._sources[piece][1] is None:
                sentence.shift(self._span(offset)[0] - offset)
            else:
                sentence.move(self._restored)
        del self._starts[:piece], self._sources[:piece]
        return sentences

    def _goes_on_at(self, start: int) -> bool:
        if not self._starts:
            return False
        return self._sources[-1] == (start - (self._length - self._starts[-1]), None)

    def _piece(self, place: int) -> int:
        return bisect_right(self._starts, place) - 1

    def _span(self, place: int) -> tuple[int, int]:
        """The source of one character."""
        piece = self._piece(place)
        start, end = self._sources[piece]
        if end is None:
            start += place - self._starts[piece]
        return start, start + 1 if end is None else end

    def _restored(self, token: Token) -> Token:
        assert token.start is not None and token.end is not None
        return Token(token.text, self._span(token.start)[0], self._span(token.end - 1)[1])


# Reads a source in blocks of whole lines, adds its prose, and yields that in blocks.
Markup = Callable[[Iterable[str], Prose], Iterator[str]]
