"""From words to a transformer's pieces, in windows that fit its positions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from treegraft.pipeline.models.piece_cutters import Cutter
from treegraft.pipeline.text.spacing import joins_previous
from treegraft.pipeline.text.spelling import spelling

_MOST_PIECES = 12  # a longer word keeps its two ends
_MOST_LETTERS = 200
_MOST_JOINED = 8

Place = tuple[int, int]  # a window, and a position in it


class Pieces(NamedTuple):
    """The pieces of some words, and which of them are each word's first and last."""

    ids: list[int]
    ends: list[tuple[int, int]]


class Alignment(NamedTuple):
    """Windows of piece ids; for each sentence, where its words' first and last pieces are."""

    windows: list[list[int]]
    places: list[list[tuple[Place, Place]]]


def window_size(window: int, positions: int) -> int:
    """The longest window for an encoder with so many positions; it says -1 if it has no limit."""
    return min(window, positions - 2) if positions > 2 else window  # RoBERTa counts from 2


class Aligner:
    """Gives the tokenizer one stretch of text without spaces at a time.

    With ``natural``, tokens are joined as they are in running text, so that `can't` has the
    pieces on which the encoder was pretrained. Otherwise a space comes before every token.
    """

    def __init__(self, cutter: Cutter, positions: int, *, natural: bool = False) -> None:
        self._cutter, self._natural = cutter, natural
        bare, wrapped = cutter.ids("a"), cutter.example
        start = next(i for i in range(len(wrapped) + 1) if wrapped[i : i + len(bare)] == bare)
        self._prefix, self._suffix = wrapped[:start], wrapped[start + len(bare) :]
        self._capacity = positions - len(self._prefix) - len(self._suffix)
        self._stretch = lru_cache(maxsize=1 << 16)(self._cut_stretch)

    def pieces(self, words: Sequence[str]) -> Pieces:
        """The pieces of a whole sentence."""
        return _chained(map(self._stretch, self._stretches(words)))

    def _stretches(self, words: Sequence[str]) -> Iterator[tuple[str, ...]]:
        texts = [spelling(word).replace("_", " ").strip() or word for word in words]
        joined = [False] * len(texts)
        if self._natural:
            texts = [text.replace("' ", "'") for text in texts]  # the compound d'_abord
            joined = joins_previous(texts)
        start = 0
        for end, goes_on in enumerate([*joined[1:], False][: len(texts)], 1):
            if not goes_on or end - start == _MOST_JOINED:
                yield tuple(texts[start:end])
                start = end

    def _cut_stretch(self, texts: tuple[str, ...]) -> Pieces:
        if len(texts) > 1 and (together := self._cut_together(texts)):
            return together
        # The space makes byte-level BPE mark the start of a word; the others ignore it.
        words = [self._cut_word(" " * (not index), text) for index, text in enumerate(texts)]
        return _chained(Pieces(ids, [(0, len(ids) - 1)]) for ids in words)

    def _cut_together(self, texts: tuple[str, ...]) -> Pieces | None:
        """Nothing if a word would be too long, or have no pieces that tell it from the next."""
        text = " " + "".join(texts)
        if len(text) > _MOST_LETTERS or self._has_special(ids := self._cutter.ids(text), text):
            return None
        offsets = self._cutter.offsets(text)
        ends: list[tuple[int, int]] = []
        for start, end in pairwise(accumulate(map(len, texts), initial=1)):
            own = [n for n, (left, right) in enumerate(offsets) if left < end and right > start]
            if not own or len(own) > _MOST_PIECES:
                return None
            ends.append((own[0] if ends else 0, own[-1]))
        return Pieces(ids, ends) if len(set(ends)) == len(ends) else None

    def _cut_word(self, space: str, text: str) -> list[int]:
        half = _MOST_LETTERS // 2
        ids = self._as_text(space + (text if len(text) < 2 * half else text[:half] + text[-half:]))
        if len(ids) > _MOST_PIECES:
            return ids[: _MOST_PIECES // 2] + ids[-_MOST_PIECES // 2 :]
        return ids or [self._cutter.unknown]

    def _as_text(self, text: str) -> list[int]:
        """A word such as `</s>` is text too, even where it is among the ordinary pieces."""
        ids = self._cutter.ids(text)
        if not self._has_special(ids, text):
            return ids
        half = len(text) // 2
        return self._as_text(text[:half]) + self._as_text(text[half:]) if half else []

    def _has_special(self, ids: list[int], text: str) -> bool:
        special, unknown = self._cutter.special, self._cutter.unknown
        return any(id != unknown or special[id] in text for id in ids if id in special)

    def align(self, sentences: Sequence[Sequence[str]]) -> Alignment:
        """Cut each sentence into windows that overlap by half."""
        alignment = Alignment([], [])
        stride = max(1, self._capacity // 2)
        margin = (self._capacity - stride) // 2
        for ids, ends in map(self.pieces, sentences):
            starts = range(0, max(len(ids) - self._capacity, 0) + stride, stride)
            places = []
            for piece in range(len(ids)):
                # Each piece is read from the window in which it has most context.
                window = min(max(piece - margin, 0) // stride, len(starts) - 1)
                position = len(self._prefix) + piece - starts[window]
                places.append((len(alignment.windows) + window, position))
            alignment.places.append([(places[first], places[last]) for first, last in ends])
            alignment.windows.extend(
                self._prefix + ids[start : start + self._capacity] + self._suffix
                for start in starts
            )
        return alignment


def _chained(parts: Iterator[Pieces]) -> Pieces:
    whole = Pieces([], [])
    for ids, ends in parts:
        shift = len(whole.ids)
        whole.ends.extend([(shift + first, shift + last) for first, last in ends])
        whole.ids.extend(ids)
    return whole
