"""From words to a transformer's pieces, in windows that fit its positions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from treegraft.pipeline.text.spelling import spelling

_MOST_PIECES = 12  # a longer word keeps its two ends

Place = tuple[int, int]  # a window, and a position in it


class Alignment(NamedTuple):
    """Windows of piece ids; for each sentence, where its words' first and last pieces are."""

    windows: list[list[int]]
    places: list[list[tuple[Place, Place]]]


class Aligner:
    """Works with any tokenizer, by giving it one word at a time."""

    def __init__(self, tokenizer: Any, positions: int) -> None:
        self._tokenizer = tokenizer
        bare, wrapped = self._encode("a"), tokenizer("a")["input_ids"]
        start = next(i for i in range(len(wrapped) + 1) if wrapped[i : i + len(bare)] == bare)
        self._prefix, self._suffix = wrapped[:start], wrapped[start + len(bare) :]
        self._capacity = positions - len(self._prefix) - len(self._suffix)
        self.pieces = lru_cache(maxsize=1 << 16)(self._split)

    def _encode(self, text: str) -> list[int]:
        # A word such as `[SEP]` or `<s>` is text too.
        encoded = self._tokenizer(
            text, add_special_tokens=False, split_special_tokens=True, verbose=False
        )
        return list(encoded["input_ids"])

    def _split(self, word: str) -> list[int]:
        text = spelling(word).replace("_", " ").strip() or word
        # The space makes byte-level BPE mark the start of a word; the others ignore it.
        ids = self._encode(" " + (text if len(text) < 200 else text[:100] + text[-100:]))
        ids = [id for id in ids if id not in self._prefix + self._suffix]
        if len(ids) > _MOST_PIECES:
            return ids[: _MOST_PIECES // 2] + ids[-_MOST_PIECES // 2 :]
        return ids or [self._tokenizer.unk_token_id or 0]

    def align(self, sentences: Sequence[Sequence[str]]) -> Alignment:
        """Cut each sentence into windows that overlap by half."""
        alignment = Alignment([], [])
        stride = max(1, self._capacity // 2)
        margin = (self._capacity - stride) // 2
        for words in sentences:
            split = [self.pieces(word) for word in words]
            ids = [id for pieces in split for id in pieces]
            starts = range(0, max(len(ids) - self._capacity, 0) + stride, stride)
            places = []
            for piece in range(len(ids)):
                # Each piece is read from the window in which it has most context.
                window = min(max(piece - margin, 0) // stride, len(starts) - 1)
                position = len(self._prefix) + piece - starts[window]
                places.append((len(alignment.windows) + window, position))
            ends = accumulate(map(len, split))
            alignment.places.append(
                [
                    (places[end - len(pieces)], places[end - 1])
                    for pieces, end in zip(split, ends, strict=True)
                ]
            )
            alignment.windows.extend(
                self._prefix + ids[start : start + self._capacity] + self._suffix
                for start in starts
            )
        return alignment
