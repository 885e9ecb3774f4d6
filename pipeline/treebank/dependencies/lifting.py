"""Crossing arcs, lifted until none crosses and marked so that they can be put back.

The method is that of Nivre and Nilsson (2005), "Pseudo-Projective Dependency Parsing". Their mark
is the relation of the true head, which loses the arc where several words have that relation. Ours
also says which of them it is, so no arc is lost.

Heads count from 1, and 0 is the root. A set of words is a number with one bit for each.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple


class Lift(NamedTuple):
    """Where a lifted word belongs: under the ``rank``-th likeliest word that has this relation."""

    relation: str
    rank: int


def universal(relation: str) -> str:
    """A relation without its subtype."""
    return relation.partition(":")[0]


def lift(heads: Sequence[int], relations: Sequence[str]) -> tuple[list[int], dict[int, Lift]]:
    """A tree in which no arcs cross, and the mark of each word that had to move, by its number.

    The shortest arc that spans a word from outside its head's subtree moves up to its head's head,
    until there is no such arc.
    """
    lifted, below = list(heads), _subtrees(heads)
    while crossing := [
        (abs(word - head), word)
        for word, head in enumerate(lifted, 1)
        if _between(word, head) & ~below[head]
    ]:
        _, word = min(crossing)
        head = lifted[word - 1]
        below[head] &= ~below[word]
        lifted[word - 1] = lifted[head - 1]
    marks, restored = {}, list(lifted)
    for word, head in enumerate(heads, 1):
        if head != lifted[word - 1]:
            relation = universal(relations[head - 1])
            rank = _candidates(word, relation, restored, relations).index(head) + 1
            marks[word], restored[word - 1] = Lift(relation, rank), head
    return lifted, marks


def restore(heads: Sequence[int], relations: Sequence[str], marks: Mapping[int, Lift]) -> list[int]:
    """Undo `lift`. The result is a tree whatever the marks: one that fits no word is ignored."""
    restored = list(heads)
    for word, (relation, rank) in sorted(marks.items()):
        if restored[word - 1] and (found := _candidates(word, relation, restored, relations)):
            restored[word - 1] = found[:rank][-1]
    return restored


def _candidates(
    word: int, relation: str, heads: Sequence[int], relations: Sequence[str]
) -> list[int]:
    """The words with a relation that could be a lifted word's true head, likeliest first.

    The likeliest lies under the present head, is too far for an arc that crosses nothing, and is
    then the highest and the nearest.
    """
    host, below = heads[word - 1], _subtrees(heads)

    def unlikeliness(other: int) -> tuple[bool, bool, int, int]:
        is_outside = not below[host] >> other & 1
        crosses = _between(word, other) & ~(below[other] | below[word])
        return is_outside, not crosses, len(list(_path_up(other, heads))), abs(word - other)

    found = (
        other
        for other, its_relation in enumerate(relations, 1)
        if universal(its_relation) == relation and other != host and not below[word] >> other & 1
    )
    return sorted(found, key=unlikeliness)


def _subtrees(heads: Sequence[int]) -> list[int]:
    """For the root and each word, the set of itself and all that lies under it."""
    below = [-1] + [0] * len(heads)
    for word in range(1, len(heads) + 1):
        for above in _path_up(word, heads):
            below[above] |= 1 << word
    return below


def _path_up(word: int, heads: Sequence[int]) -> Iterator[int]:
    while word:
        yield word
        word = heads[word - 1]


def _between(one: int, other: int) -> int:
    return (1 << max(one, other)) - (2 << min(one, other))
