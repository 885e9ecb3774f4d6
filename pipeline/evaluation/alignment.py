"""Pair the words of two analyses of one text, which may split it differently.

The rules are those of the CoNLL 2018 shared task (Zeman et al. 2018). A token is a span of the
text without its spaces. Two plain words are paired if their spans are equal. Where either side has
a multiword token, the shortest stretch that cuts no such token is taken from both, and the words
in it are paired along the longest common subsequence of their lower-case forms.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Placed(NamedTuple):
    """A word, and the span of the token that it is or is part of."""

    form: str
    start: int
    end: int
    in_multiword: bool


def align(gold: Sequence[Placed], predicted: Sequence[Placed]) -> Iterator[tuple[int, int]]:
    """The indices of the paired words, in order."""
    g = p = 0
    while g < len(gold) and p < len(predicted):
        right, given = gold[g], predicted[p]
        if right.in_multiword or given.in_multiword:
            golds, predictions = _stretch(gold, predicted, g, p)
            forms = [gold[at].form.lower() for at in golds]
            others = [predicted[at].form.lower() for at in predictions]
            yield from ((golds[a], predictions[b]) for a, b in _common(forms, others))
            g, p = golds.stop, predictions.stop
        elif (right.start, right.end) == (given.start, given.end):
            yield g, p
            g, p = g + 1, p + 1
        elif right.start <= given.start:
            g += 1
        else:
            p += 1


def _stretch(
    gold: Sequence[Placed], predicted: Sequence[Placed], g: int, p: int
) -> tuple[range, range]:
    """The words of each side in the stretch that a multiword token at ``g`` or ``p`` opens."""
    opening = gold[g] if gold[g].in_multiword else predicted[p]
    end = opening.end
    g += not gold[g].in_multiword and gold[g].start < opening.start
    p += not predicted[p].in_multiword and predicted[p].start < opening.start
    first_g, first_p = g, p

    def is_inside(words: Sequence[Placed], at: int) -> bool:
        if at >= len(words):
            return False
        return words[at].start < end if words[at].in_multiword else words[at].end <= end

    while is_inside(gold, g) or is_inside(predicted, p):
        if p >= len(predicted) or (g < len(gold) and gold[g].start <= predicted[p].start):
            taken, g = gold[g], g + 1
        else:
            taken, p = predicted[p], p + 1
        end = max(end, taken.end) if taken.in_multiword else end
    return range(first_g, g), range(first_p, p)


def _common(one: Sequence[str], other: Sequence[str]) -> Iterator[tuple[int, int]]:
    """A longest common subsequence. ``longest[a][b]`` is its length for the two lists' ends."""
    longest = [[0] * (len(other) + 1) for _ in range(len(one) + 1)]
    for a in reversed(range(len(one))):
        for b in reversed(range(len(other))):
            skipping = max(longest[a + 1][b], longest[a][b + 1])
            longest[a][b] = 1 + longest[a + 1][b + 1] if one[a] == other[b] else skipping
    a = b = 0
    while a < len(one) and b < len(other):
        if one[a] == other[b]:
            yield a, b
            a, b = a + 1, b + 1
        elif longest[a][b] == longest[a + 1][b]:
            a += 1
        else:
            b += 1
