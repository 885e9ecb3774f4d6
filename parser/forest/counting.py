"""Count a forest's distinct derived trees, of which each may have several derivations."""

from __future__ import annotations

import math
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

from treegraft.parser.forest.forest import Forest
from treegraft.parser.forest.items import NO_ITEM
from treegraft.parser.grammar.model import Grammar
from treegraft.parser.supertag import INITIAL
from treegraft.parser.support.errors import OutOfBudgetError
from treegraft.parser.support.limits import MAX_LISTED_DERIVATIONS

Group = frozenset[int]  # all the items that derive some tree, or some row of sibling trees
_NO_SIBLINGS: Group = frozenset([NO_ITEM])


def count_trees(forest: Forest, grammar: Grammar) -> int | float:
    """How many trees ``Forest.distinct(grammar.plain)`` has, which may be ``math.inf``.

    Raises:
        OutOfBudgetError: They can only be counted by listing too many derivations.
    """
    if forest.count() <= 1:
        return forest.count()
    if not grammar.hidden and all(tree.kind == INITIAL for tree in grammar.trees):
        return _by_groups(forest)
    # With adjunction, two derivations can cut one tree into parts that have nothing in common.
    if forest.count() == math.inf and not grammar.hidden:
        return math.inf  # every turn of a cycle adds a node
    if forest.count() > MAX_LISTED_DERIVATIONS:
        raise OutOfBudgetError(
            f"to count this grammar's trees, their derivations are listed, and there are over "
            f"{MAX_LISTED_DERIVATIONS:,}; --count counts those"
        )
    return sum(1 for _ in forest.distinct(grammar.plain))


def _by_groups(forest: Forest) -> int | float:
    """The subset construction, which makes a bottom-up tree automaton deterministic.

    Each tree belongs to one group, and so does each row of siblings. So the groups' sizes add up:

        size(rows)  = the sum of size(shorter rows) * size(last trees) over the ways to make it
        size(trees) = the sum of size(rows) over the ways to make it, each under one label
    """
    ways = _groups(forest)
    order = TopologicalSorter({g: {part for way in own for part in way} for g, own in ways.items()})
    sizes: dict[Group, int] = {}
    try:
        for group in order.static_order():
            sizes[group] = sum(math.prod(sizes[part] for part in way) for way in ways[group])
    except CycleError:
        return math.inf
    goals = {first for _, first, _ in forest.packed.hyperarcs(forest.root)}
    return sum(size for group, size in sizes.items() if group & goals)


def _groups(forest: Forest) -> dict[Group, list[tuple[Group, ...]]]:
    """Every group, with the ways to make its members from those of other groups."""
    leaves: list[Group] = [_NO_SIBLINGS]
    ends: dict[int, list[int]] = defaultdict(list)
    takes: dict[int, list[tuple[int, int, int]]] = defaultdict(list)  # under both its tails
    for item in (item for component in forest.components for item in component):
        for step, row, child in forest.packed.hyperarcs(item) if item != forest.root else ():
            if step >= 0:
                ends[row].append(item)
            elif child == NO_ITEM:
                leaves.append(frozenset([item]))
            else:
                takes[row].append((item, row, child))
                takes[child].append((item, row, child))
    ways: dict[Group, list[tuple[Group, ...]]] = {leaf: [()] for leaf in leaves}
    done: dict[int, list[Group]] = defaultdict(list)
    pending = list(ways)
    for group in pending:
        made: dict[tuple[str, tuple[Group, ...]], set[int]] = defaultdict(set)
        for item in group:
            done[item].append(group)
            for head in ends[item]:
                made[forest.items[head].thing.label, (group,)].add(head)
            for head, row, child in takes[item]:
                for other in done[child if item == row else row]:
                    made["", (group, other) if item == row else (other, group)].add(head)
        for (_, way), heads in made.items():
            if (new := frozenset(heads)) not in ways:
                pending.append(new)
            ways.setdefault(new, []).append(way)
    return ways
