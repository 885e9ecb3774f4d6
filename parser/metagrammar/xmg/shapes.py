"""The ordered trees that some numbered nodes can form. Features play no part here.

A *shape* is a partition of the nodes with an ordered tree over the parts, in which all relations
hold and no node is invented (Crabbé et al. 2013). The search has three stages: it merges nodes,
gives a parent to each part that lacks one, and orders the siblings.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import chain, combinations, product
from typing import NamedTuple

from treegraft.parser.metagrammar.attachment import LOOSE, Pairs, attachments, diverging
from treegraft.parser.metagrammar.budget import Budget
from treegraft.parser.metagrammar.xmg.syntax import (
    DOMINANCE,
    FIRST_CHILD,
    LAST_CHILD,
    NEXT,
    PARENTHOOD,
    PRECEDENCE,
    REFLEXIVE,
)

# What principles add: the two are one part; if they are siblings, the first is further left.
SAME, RANKED = "=", "<"
_EDGE = -1  # stands for both ends of a row of siblings

Constraint = tuple[str, int, int]


class Problem(NamedTuple):
    """``partners`` has, for each node, a bit for each node that it may merge with.

    The first ``heads`` nodes can each be the first of a part; the others must join one of those.
    """

    partners: tuple[int, ...]
    heads: int
    constraints: tuple[Constraint, ...]


class Shape(NamedTuple):
    """Each node's part, each part's children from left to right, and the part that is the root."""

    parts: tuple[int, ...]
    children: tuple[tuple[int, ...], ...]
    root: int


def shapes(problem: Problem, budget: Budget) -> Iterator[Shape]:
    """Every shape, once. Parts are numbered in the order of their first nodes."""
    implied = cache(lambda: _implied(problem))
    partners, heads = list(problem.partners), (1 << problem.heads) - 1
    distinct = [
        (a, b) for kind, a, b in problem.constraints if kind not in (*REFLEXIVE, SAME, RANKED)
    ]
    # Colours often leave each node one part to be in, and then there is nothing to prune.
    if any((bits & heads).bit_count() + (heads >> n & 1) > 1 for n, bits in enumerate(partners)):
        distinct += chain(*implied())
    for one, other in distinct:
        if one == other:
            return
        partners[one] &= ~(1 << other)
        partners[other] &= ~(1 << one)
    for parts, parents in _partitions(problem._replace(partners=tuple(partners)), budget):
        between = dict.fromkeys(
            (kind, parts[one], parts[other])
            for kind, one, other in problem.constraints
            if parts[one] != parts[other]
        )
        ancestors = [(a, b) for kind, a, b in between if kind in DOMINANCE and parents[b] != a]
        apart = [(a, b) for kind, a, b in between if kind in PRECEDENCE]
        loose = [part for part, parent in enumerate(parents) if parent == LOOSE]
        if len(loose) > 1:
            # What is implied of the loose parts lets the search give up early, the highest first.
            for pairs, more in zip((ancestors, apart), implied(), strict=True):
                pairs += {(parts[a], parts[b]) for a, b in more if parents[parts[b]] == LOOSE}
            loose.sort(key=[lower for _, lower in set(ancestors)].count)
        every = range(len(parents))
        for chosen in attachments(parents, loose, loose, every, ancestors, apart, budget):
            for children in _orders(chosen, list(between), budget):
                budget.spend()
                yield Shape(parts, children, chosen.index(LOOSE))


def _implied(problem: Problem) -> tuple[Pairs, Pairs]:
    """The pairs of nodes of which the first must be above the second, and left of it.

    Both relations are transitive, and what is below two nodes is in the same order as they are.
    """
    nodes = range(len(problem.partners))

    def closed(rows: list[int]) -> list[int]:
        for middle in nodes:
            rows = [row | rows[middle] if row >> middle & 1 else row for row in rows]
        return rows

    under = [1 << node for node in nodes]  # a bit for the node, and for each that it dominates
    for kind, one, other in problem.constraints:
        under[one] |= (kind in DOMINANCE) << other
    under = closed(under)
    below, right = [0] * len(nodes), [0] * len(nodes)
    for kind, one, other in problem.constraints:
        if kind in DOMINANCE and kind not in REFLEXIVE:
            below = [row | under[other] * (under[n] >> one & 1) for n, row in enumerate(below)]
        elif kind in PRECEDENCE and kind not in REFLEXIVE:
            right = [row | under[other] * (under[one] >> n & 1) for n, row in enumerate(right)]
    below_pairs, right_pairs = (
        [(one, other) for one, row in enumerate(rows) if row for other in nodes if row >> other & 1]
        for rows in (below, closed(right))
    )
    return below_pairs, right_pairs


def _partitions(problem: Problem, budget: Budget) -> Iterator[tuple[tuple[int, ...], list[int]]]:
    """Each node's part, and each part's parent where one is stated.

    Nodes are placed in order, each in a new part or an earlier one. A constraint is checked when
    the later of its nodes is placed.
    """
    partners = problem.partners
    due: list[list[Constraint]] = [[] for _ in partners]
    for constraint in problem.constraints:
        kind, one, other = constraint
        if kind in (*PARENTHOOD, SAME):
            due[max(one, other)].append(constraint)
    # The parts of the nodes so far; and for each part, a bit for each member, and its parent.
    pending: list[tuple[tuple[int, ...], list[int], list[int]]] = [((), [], [])]
    while pending:
        budget.spend()
        parts, members, parents = pending.pop()
        node = len(parts)
        if node == len(partners):
            yield parts, parents
            continue
        options = [part for part, bits in enumerate(members) if not bits & ~partners[node]]
        for part in options + [len(members)] * (node < problem.heads):
            is_new, placed = part == len(members), (*parts, part)
            grown, known = members + [0] * is_new, parents + [LOOSE] * is_new
            grown[part] |= 1 << node
            if all(_admit(kind, placed[a], placed[b], known) for kind, a, b in due[node]):
                pending.append((placed, grown, known))


def _admit(kind: str, one: int, other: int, parents: list[int]) -> bool:
    """Whether a constraint can hold of two parts. A parent is noted, unless it makes a circle."""
    if kind == SAME:
        return one == other
    if parents[other] != LOOSE:
        return parents[other] == one
    above = one
    while above not in (LOOSE, other):
        above = parents[above]
    parents[other] = one
    return above == LOOSE


def _orders(
    parents: list[int], constraints: list[Constraint], budget: Budget
) -> Iterator[tuple[tuple[int, ...], ...]]:
    """Each way to order the children of all the nodes of a tree.

    A is left of B if the siblings above them are in that order. Nothing lies between them if those
    siblings are neighbours, each node from A up to its one is a last child, and each from B up is a
    first child. So every constraint is one on rows of siblings, and each row is ordered alone.
    """
    earlier = [0] * len(parents)  # a bit for each sibling that must come before a node
    neighbours: list[set[tuple[int, int]]] = [set() for _ in parents]  # in each node's row
    for kind, one, other in constraints:
        if kind in PRECEDENCE:
            left, right = diverging(one, other, parents)
            earlier[right[-1]] |= 1 << left[-1]
            if kind == NEXT:
                neighbours[parents[left[-1]]].add((left[-1], right[-1]))
                for node in left[:-1]:
                    neighbours[parents[node]].add((node, _EDGE))
                for node in right[:-1]:
                    neighbours[parents[node]].add((_EDGE, node))
        elif kind == RANKED and parents[one] == parents[other]:
            earlier[other] |= 1 << one
        elif kind in (FIRST_CHILD, LAST_CHILD):
            neighbours[one].add((_EDGE, other) if kind == FIRST_CHILD else (other, _EDGE))
    children: list[list[int]] = [[] for _ in parents]
    for node, parent in enumerate(parents):
        if parent != LOOSE:
            children[parent].append(node)
    rows = []
    for row, pairs in zip(children, neighbours, strict=True):
        rows.append(list(_rows(row, earlier, pairs, budget)) if len(row) > 1 else [tuple(row)])
        if not rows[-1]:
            return
    yield from product(*rows)


def _rows(
    siblings: list[int], earlier: list[int], neighbours: set[tuple[int, int]], budget: Budget
) -> Iterator[tuple[int, ...]]:
    if any(a == c or b == d for (a, b), (c, d) in combinations(neighbours, 2)):
        return
    follower, leader = dict(neighbours), {second: first for first, second in neighbours}
    pending: list[tuple[tuple[int, ...], int]] = [((), 0)]
    while pending:
        budget.spend()
        row, placed = pending.pop()
        last = row[-1] if row else _EDGE
        if len(row) == len(siblings):
            yield row
        pending += [
            ((*row, node), placed | 1 << node)
            for node in reversed(siblings)
            if not placed >> node & 1 and not earlier[node] & ~placed
            if follower.get(last, node) == node and leader.get(node, last) == last
        ]
