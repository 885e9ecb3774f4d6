"""Run the agenda-and-chart engine, kernel/chart/engine.h."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple, TypeVar

from treegraft.parser import _chart
from treegraft.parser.compiled.automata import Automata
from treegraft.parser.support.errors import OutOfBudgetError

MAX_HYPERARCS = 10_000_000

Label = TypeVar("Label")


class Strategy(IntEnum):
    """The order of the work, and which of it is done. kernel/chart/bindings.cpp has the same."""

    LEFT_TO_RIGHT = 0
    LEFT_CORNER = 1
    BEST_FIRST = 2


class Task(NamedTuple):
    """What to parse, and how far. Labels and conditions are numbers.

    With ``first``, the search stops at its first goal. Without ``unifies`` it ignores features;
    with it, it forgives ``clashes`` failed unifications in a derivation.
    """

    length: int
    words: Sequence[tuple[int, int, int]]  # label, begin, end
    goals: Sequence[tuple[int, int]]  # label, conditions
    max_steps: int = MAX_HYPERARCS
    first: bool = False
    unifies: bool = True
    clashes: int = 0


def in_a_row(labels: Sequence[Label]) -> list[tuple[Label, int, int]]:
    """A sentence as a lattice: each word with its begin and end."""
    return [(label, at, at + 1) for at, label in enumerate(labels)]


def fill_chart(
    automata: Automata,
    task: Task,
    strategy: Strategy,
    *,
    rules: _chart.Automata | None = None,
    within: tuple[_chart.Projection, _chart.Forest] | None = None,
) -> _chart.Forest:
    """Parse with a sentence's automata, or with coarser ``rules`` of them.

    ``within`` has the projection to the next coarser level, and that level's pruned forest: only
    finer versions of its hyperarcs are built.
    """
    projection, guide = within or (None, None)
    packed = _chart.parse(
        rules or automata.kernel,
        task.length,
        task.words,
        task.goals,
        strategy,
        min(task.max_steps, sys.maxsize),
        task.first,
        task.unifies,
        task.clashes,
        automata.compiler.rests.moves,
        projection,
        guide,
    )
    if packed is None:
        raise out_of_budget(task)
    return packed


def out_of_budget(task: Task) -> OutOfBudgetError:
    """The error for a chart that has grown too large."""
    return OutOfBudgetError(f"the chart is over the budget of {task.max_steps:,} hyperarcs")
