"""A forest's items and hyperarcs as Python objects. kernel/chart/forest.h defines their fields."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from treegraft.parser import _chart
from treegraft.parser.compiled.automata import (
    NOTHING_APPLIED,
    Arc,
    Automata,
    Final,
    State,
    Symbol,
    flipped,
)
from treegraft.parser.compiled.symbols import NONE
from treegraft.parser.grammar.bindings import NOTHING

NO_ITEM = NONE


class Item(NamedTuple):
    """The words from ``begin`` to ``end``, but for those under a foot, make a part of a tree."""

    thing: Any  # a Symbol that they make, or a State that they lead to
    begin: int
    end: int
    gap: tuple[int, int] | None = None  # the foot's begin and end
    bindings: int = NOTHING


class Edge(NamedTuple):
    """A hyperarc: what was applied, and the numbers of the items that it was applied to."""

    applied: Arc | Final | Symbol
    first: int = NO_ITEM
    second: int = NO_ITEM


def pack(
    automata: Automata, items: list[Item], edges: list[list[Edge]], goals: Iterable[int]
) -> _chart.Forest:
    """A chart as the kernel's forest."""
    rows = [
        (thing.number, begin, end, *(gap or (NONE, NONE)), bindings)
        for thing, begin, end, gap, bindings in items
    ]
    hyperarcs = [
        (head, applied.step, first, second)
        for head, own in enumerate(edges)
        for applied, first, second in own
    ]
    hyperarcs += [(len(items), NOTHING_APPLIED, goal, NO_ITEM) for goal in goals]
    return _chart.forest(automata.kernel, rows, hyperarcs)


def unpack_item(automata: Automata, packed: _chart.Forest, number: int) -> Item:
    """One item."""
    thing, begin, end, gap_begin, gap_end, bindings = packed.item(number)
    gap = None if gap_begin == NONE else (gap_begin, gap_end)
    return Item(automata.thing(thing), begin, end, gap, bindings)


def unpack_edges(automata: Automata, packed: _chart.Forest, number: int) -> list[Edge]:
    """An item's hyperarcs. Each of the root's applies the symbol of its goal."""

    def applied(step: int, first: int) -> Arc | Final | Symbol:
        if step >= 0:
            return automata.finals[step]
        thing = automata.thing(packed.item(first if number == packed.root else number)[0])
        return Arc(flipped(step), thing) if isinstance(thing, State) else thing

    return [
        Edge(applied(step, first), first, second)
        for step, first, second in packed.hyperarcs(number)
    ]
