"""Batches of sentences of about one length, under a budget of tokens."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple


class Batch(NamedTuple):
    """Indices of sentences, and the positions that they are padded to, the root's included."""

    indices: list[int]
    width: int


def batches(lengths: Sequence[int], budget: int) -> list[Batch]:
    """Group sentences, longest first; those of one length keep their order."""
    groups: list[Batch] = []
    for index in sorted(range(len(lengths)), key=lambda index: -lengths[index]):
        if not groups or (len(groups[-1].indices) + 1) * groups[-1].width > budget:
            groups.append(Batch([], _width(lengths[index] + 1)))
        groups[-1].indices.append(index)
    return groups


def rows_of(lengths: Iterable[int]) -> Iterator[slice]:
    """Each sentence's rows, in an array with a row for each word of them all."""
    return (slice(*ends) for ends in pairwise(accumulate(lengths, initial=0)))


def _width(positions: int) -> int:
    """Round up a little: CPU kernels are compiled anew for each shape."""
    step = 1 << max(0, positions.bit_length() - 4)
    return -(-positions // step) * step
