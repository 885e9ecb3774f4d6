"""Inside and outside weights: sums over all of a forest's derivations."""

from __future__ import annotations

import math

from parser.chart.forest import Forest

_TOLERANCE = 1e-13
_MOST_ROUNDS = 200


class DivergenceError(ArithmeticError):
    """A cycle is so light that the sum over its repetitions has no bound."""


class Sums:
    """For each item under the root, ``inside`` is the logarithm of its summed probability.

    ``uses`` has for each hyperarc outside x inside x its own probability, over that of all trees.
    """

    def __init__(self, forest: Forest) -> None:
        self._forest = forest
        self.inside = [-math.inf] * len(forest.edges) + [0.0]  # the last is NO_ITEM's
        self.uses: dict[int, list[float]] = {}
        self._visits = [0.0] * len(self.inside)
        cyclic = [forest.is_cyclic(component) for component in forest.components]
        for component, is_cyclic in zip(forest.components, cyclic, strict=True):
            if is_cyclic:
                self._solve_inside(component)
            for item in component:
                self._sum(item)
        self._visits[forest.root] = 1.0
        for component, is_cyclic in zip(forest.components[::-1], cyclic[::-1], strict=True):
            self._pass_down(component, is_cyclic)

    def outside(self, item: int) -> float:
        """The logarithm of the summed probability of all that can surround an item."""
        visits = math.log(self._visits[item]) if self._visits[item] > 0 else -math.inf
        return visits + self.inside[self._forest.root] - self.inside[item]

    def _sum(self, item: int) -> None:
        """Set an item's inside weight, and for now each hyperarc's share of it."""
        inside = self.inside
        scores = [
            inside[a] + inside[b] - applied.weight for applied, a, b in self._forest.edges[item]
        ]
        if len(scores) == 1:
            inside[item], self.uses[item] = scores[0], [1.0]
        elif (highest := max(scores, default=-math.inf)) > -math.inf:
            scaled = [math.exp(score - highest) for score in scores]
            total = sum(scaled)
            inside[item] = highest + math.log(total)
            self.uses[item] = [each / total for each in scaled]
        else:
            self.uses[item] = [0.0] * len(scores)

    def _solve_inside(self, component: list[int]) -> None:
        """Newton's method, which takes one step where only unary rules make the cycle."""
        edges, inside = self._forest.edges, self.inside
        places = {item: place for place, item in enumerate(component)}
        # A lower bound for each item serves as its scale, so that nothing underflows.
        for _ in component:
            if all(inside[item] > -math.inf for item in component):
                break
            for item in component:
                self._sum(item)
        linear = not any(
            a in places and b in places for item in component for _, a, b in edges[item]
        )
        for _ in range(_MOST_ROUNDS):
            matrix = _identity(len(component))
            gaps = [-1.0] * len(component)
            for place, item in enumerate(component):
                for applied, a, b in edges[item]:
                    share = math.exp(
                        min(inside[a] + inside[b] - applied.weight - inside[item], 700)
                    )
                    gaps[place] += share
                    for tail in (a, b):
                        if tail in places:
                            matrix[place][places[tail]] -= share
            steps = _solve(matrix, gaps)
            for item, step in zip(component, steps, strict=True):
                inside[item] += math.log1p(max(step, 0.0))
            if linear or max(steps) < _TOLERANCE:
                return
        raise DivergenceError

    def _pass_down(self, component: list[int], is_cyclic: bool) -> None:
        edges, visits = self._forest.edges, self._visits
        own = [visits[item] for item in component]
        if is_cyclic:
            places = {item: place for place, item in enumerate(component)}
            matrix = _identity(len(component))
            for place, item in enumerate(component):
                for (_, a, b), share in zip(edges[item], self.uses[item], strict=True):
                    for tail in (a, b):
                        if tail in places:
                            matrix[places[tail]][place] -= share
            own = _solve(matrix, own)
        for item, count in zip(component, own, strict=True):
            uses = self.uses[item] = [count * share for share in self.uses[item]]
            for (_, a, b), used in zip(edges[item], uses, strict=True):
                visits[a] += used
                visits[b] += used
        for item, count in zip(component, own, strict=True):
            visits[item] = count


def _identity(size: int) -> list[list[float]]:
    return [[float(row == column) for column in range(size)] for row in range(size)]


def _solve(matrix: list[list[float]], values: list[float]) -> list[float]:
    """Solve (I - A) x = b, for A >= 0. The pivots are positive just if A's powers sum."""
    for place, pivot_row in enumerate(matrix):
        if pivot_row[place] <= _TOLERANCE:
            raise DivergenceError
        for other, row in enumerate(matrix):
            if other != place and row[place]:
                factor = row[place] / pivot_row[place]
                row[:] = [
                    entry - factor * pivot for entry, pivot in zip(row, pivot_row, strict=True)
                ]
                values[other] -= factor * values[place]
    return [value / matrix[place][place] for place, value in enumerate(values)]
