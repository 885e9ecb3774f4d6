"""The inside and outside weights by which the kernel prunes, item by item."""

from __future__ import annotations

import math

from treegraft.parser import _chart
from treegraft.parser.forest.forest import Forest


class DivergenceError(ArithmeticError):
    """A cycle is so light that the sum over its repetitions has no bound."""


class Sums:
    """For each item, ``inside`` is the logarithm of its summed probability; the last is NO_ITEM's.

    A hyperarc's use is outside x inside x its own probability, over that of all trees.
    """

    def __init__(self, forest: Forest) -> None:
        sums = _chart.sums(forest.packed)
        if sums is None:
            raise DivergenceError
        self.inside, self._visits, self._uses = sums
        self.inside.append(0.0)
        self._root = forest.root

    def outside(self, item: int) -> float:
        """The logarithm of the summed probability of all that can surround an item."""
        visits = math.log(self._visits[item]) if self._visits[item] > 0 else -math.inf
        return visits + self.inside[self._root] - self.inside[item]

    def uses(self, item: int) -> list[float]:
        """The use of each of an item's hyperarcs."""
        return self._uses[item]
