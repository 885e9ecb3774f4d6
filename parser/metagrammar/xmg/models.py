"""The models of a description: the shapes that obey the principles, and whose parts unify."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from treegraft.parser.grammar.features import Cell, Clash, Log
from treegraft.parser.metagrammar.budget import Budget, description_budget
from treegraft.parser.metagrammar.xmg.interpreter import Description
from treegraft.parser.metagrammar.xmg.shapes import RANKED, SAME, Constraint, Problem, Shape, shapes
from treegraft.parser.metagrammar.xmg.syntax import (
    BEFORE,
    FEATURES,
    PROPERTIES,
    Equation,
    Principle,
    Relation,
)
from treegraft.parser.support.errors import InputError

RED, BLACK, WHITE = COLOURS = "red", "black", "white"
_COLOUR = "color"
_MOST_NODES = 200


class Described:
    """A node of a description. ``statement`` is the first that names it."""

    __slots__ = ("categories", "colour", "features", "properties", "statement")

    def __init__(self, cell: Cell, statement: Equation) -> None:
        self.statement = statement
        self.properties = cell.features[PROPERTIES].find()
        self.features = cell.features[FEATURES].find()
        self.colour = atom_at(self.properties, _COLOUR)
        category = self.features.features.get("cat")
        values = category.find().values if category else None
        self.categories = values.atoms if values else None

    def __str__(self) -> str:
        return f"{self.statement.text} ({self.statement.place})"


def atom_at(holder: Cell, name: str) -> str:
    """A feature's value, if that is one atom; otherwise the empty string."""
    if (cell := holder.features.get(name)) is None:
        return ""
    values = cell.find().values
    if values is None or len(values.atoms) != 1:
        return ""
    (atom,) = values.atoms
    return atom


class FaultError(Exception):
    """A description has no model, for a reason that needs no search.

    ``is_mistake`` says that no author would mean this as a filter.
    """

    def __init__(self, cause: str, is_mistake: bool = False) -> None:
        super().__init__(cause)
        self.is_mistake = is_mistake


class Posed(NamedTuple):
    """A description's nodes in the problem's order, and the source of each constraint."""

    nodes: list[Described]
    problem: Problem
    sources: dict[Constraint, Relation | Principle]


class Solver:
    """Finds models under some principles. Descriptions that differ only in features pose the same
    problem, which is solved once."""

    def __init__(self, principles: Sequence[Principle], log: Log) -> None:
        self.has_colours = any(each.name == _COLOUR for each in principles)
        self._principles, self._log = principles, log
        self._attributes = sorted({name for each in principles for name, _ in each.arguments})
        self._shapes: dict[Problem, list[Shape]] = {}

    def shapes(self, problem: Problem, budget: Budget) -> list[Shape]:
        """All the shapes of a problem."""
        if problem not in self._shapes:
            self._shapes[problem] = list(shapes(problem, description_budget(budget)))
        return self._shapes[problem]

    def models(self, posed: Posed, budget: Budget) -> Iterator[tuple[Shape, list[Described]]]:
        """Each model's shape, and a node of each part, which meanwhile has the part's features."""
        for shape in self.shapes(posed.problem, budget):
            budget.spend(len(posed.nodes))
            with self._log.undone():
                heads: list[Described] = []
                for node, part in zip(posed.nodes, shape.parts, strict=True):
                    if part == len(heads):
                        heads.append(node)
                    elif self.merge(heads[part], node):
                        break
                else:
                    yield shape, heads

    def merge(self, head: Described, node: Described) -> Clash | None:
        """Unify the features of two nodes, and their properties but for the colour."""
        head.features.unify(node.features, self._log)
        if len(own := node.properties.find().features) > (_COLOUR in own):
            properties = Cell()
            properties.features = {name: cell for name, cell in own.items() if name != _COLOUR}
            head.properties.unify(properties, self._log)
        return self._log.clashes[0] if self._log.clashes else None

    def clash(self, one: Described, other: Described) -> Clash | None:
        """What keeps two nodes from merging, if anything does."""
        with self._log.undone():
            return self.merge(one, other)

    def pose(self, description: Description) -> Posed:
        """The problem of a description that has nodes, or raise ``FaultError``."""
        by_cell: dict[Cell, Described] = {}
        for cell, statement in description.nodes:
            if (cell := cell.find()) not in by_cell:
                by_cell[cell] = Described(cell, statement)
        if len(by_cell) > _MOST_NODES:
            raise InputError(f"a description is over the limit of {_MOST_NODES:,} nodes")
        if self.has_colours:
            nodes, partners, heads = self._by_colour(list(by_cell.values()))
        else:
            nodes = list(by_cell.values())
            partners, heads = self._by_features(nodes), len(nodes)
        places = {node: place for place, node in enumerate(nodes)}
        numbers = {cell: places[node] for cell, node in by_cell.items()}
        sources: dict[Constraint, Relation | Principle] = {}
        for one, other, relation in description.relations:
            ends = numbers.get(one.find()), numbers.get(other.find())
            if ends[0] is None or ends[1] is None:
                cause = f"one side of {relation.text} ({relation.place}) is no node"
                raise FaultError(cause, is_mistake=True)
            sources.setdefault((relation.operator, ends[0], ends[1]), relation)
        for constraint, principle in self._of_principles(nodes):
            sources.setdefault(constraint, principle)
        return Posed(nodes, Problem(tuple(partners), heads, tuple(sources)), sources)

    def _by_features(self, nodes: list[Described]) -> list[int]:
        partners = [0] * len(nodes)
        for one, other in combinations(range(len(nodes)), 2):
            if _may_merge(nodes[one], nodes[other]) and not self.clash(nodes[one], nodes[other]):
                partners[one] |= 1 << other
                partners[other] |= 1 << one
        return partners

    def _by_colour(self, nodes: list[Described]) -> tuple[list[Described], list[int], int]:
        """The nodes, their partners, and how many are not white.

        A part is a red node alone, or a black one with any white ones. Those come last, and the
        ones with the fewest black nodes to choose from come first among them.
        """
        for node in nodes:
            if node.colour not in COLOURS:
                raise FaultError(f"{node} has no colour, which `use color` needs", is_mistake=True)
        heads = [node for node in nodes if node.colour != WHITE]
        blacks = [(place, node) for place, node in enumerate(heads) if node.colour == BLACK]
        whites: dict[Described, list[int]] = {}
        for white in (node for node in nodes if node.colour == WHITE):
            found = [place for place, black in blacks if _may_merge(black, white)]
            if len(found) > 1:  # a single one is tried when the model is built
                found = [place for place in found if not self.clash(heads[place], white)]
            whites[white] = found
        order = sorted(whites, key=lambda white: len(whites[white]))
        all_whites = (1 << len(nodes)) - (1 << len(heads))
        partners = [all_whites * (node.colour == BLACK) for node in heads]
        partners += [all_whites + sum(1 << place for place in whites[white]) for white in order]
        return heads + order, partners, len(heads)

    def _of_principles(self, nodes: list[Described]) -> Iterator[tuple[Constraint, Principle]]:
        having = self._having(nodes)
        for principle in self._principles:
            if principle.name == "rank":
                ranks = [
                    (atom_at(node.properties, "rank"), n)
                    for n, node in enumerate(nodes)
                    if "rank" in node.properties.features
                ]
                ranked = sorted((float(rank), n) for rank, n in ranks if rank.isdecimal())
                for (low, one), (high, other) in combinations(ranked, 2):
                    if low < high:
                        yield (RANKED, one, other), principle
            if not principle.arguments or not (first := having.get(principle.arguments[0])):
                continue
            second = having.get(principle.arguments[-1], [])
            if principle.name == "unicity":
                yield from (((SAME, first[0], other), principle) for other in first[1:])
            elif principle.name == "precedes":
                yield from (((BEFORE, *pair), principle) for pair in product(first, second))
            elif principle.name == "requires" and not second:
                raise FaultError(f"{principle} finds the first at {nodes[first[0]]}, but no second")
            elif principle.name == "excludes" and second:
                both = f"{nodes[first[0]]} and {nodes[second[0]]}"
                raise FaultError(f"{principle} finds both, at {both}")

    def _having(self, nodes: list[Described]) -> dict[tuple[str, str], list[int]]:
        """The nodes that have each value, as a property, as a feature, or in the top or bottom."""
        having: dict[tuple[str, str], list[int]] = {}
        for place, node in enumerate(nodes if self._attributes else ()):
            holders = [node.properties, node.features]
            for side in ("top", "bot"):
                if cell := node.features.features.get(side):
                    holders.append(cell.find())
            for holder in holders:
                for name in self._attributes:
                    if name in holder.features:
                        having.setdefault((name, atom_at(holder, name)), []).append(place)
        return having


def _may_merge(one: Described, other: Described) -> bool:
    """A quick test, by the categories alone."""
    first, second = one.categories, other.categories
    return first is None or second is None or not first.isdisjoint(second)
