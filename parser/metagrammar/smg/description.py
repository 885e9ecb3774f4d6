"""What a set of statements says: which names are one node, its features, and its relations."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from treegraft.parser.grammar.features import Cell, ClashError, Scope
from treegraft.parser.metagrammar.smg.classes import (
    ABSENT,
    ANCESTOR,
    DESC,
    FATHER,
    HOLDS,
    NODE,
    PARENT,
    PRECEDES,
    PRESENT,
    SAME,
    Side,
    Statement,
)

CHOICES = {
    "type": ("std", "subst", "foot", "anchor", "coanchor", "lex", "alternative", "sequence"),
    "optional": ("no", "yes"),
    "star": ("no", "*", "yes"),
    "rank": ("", "first", "last"),
    "adj": ("yes", "no", "strict"),
}
CellChoice = list[list[tuple[Cell, Cell]]]


class Description:
    """Raises ``ClashError`` if the features, or the parents named outright, cannot all hold."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self._same: dict[str, str] = {}
        names = dict.fromkeys(name for statement in statements for name in statement.named())
        for statement in statements:
            if statement.kind == SAME:
                one, other = sorted(
                    map(self._node, statement.nodes), key=lambda name: (name.count(":"), name)
                )
                self._same.update({other: one} if one != other else {})
        self.cells = {name: Cell() for name in names if name not in self._same}
        self.fathers: dict[str, Cell] = {}
        self.desc = Cell()
        self.parents: dict[str, str] = {}
        self.ancestors: list[tuple[str, str]] = []
        self.precedences: list[tuple[str, str]] = []
        self.guards: dict[tuple[str, str], list[CellChoice]] = {}
        self._scope = Scope()
        for statement in statements:
            self._add(statement)
        for statement in statements:
            if statement.kind in (PRESENT, ABSENT):
                choice = [each for option in statement.options if (each := self._option(option))]
                self.guards.setdefault((self._node(statement.nodes[0]), statement.kind), []).append(
                    choice
                )

    def _node(self, name: str) -> str:
        while name in self._same:
            name = self._same[name]
        return name

    def _add(self, statement: Statement) -> None:
        if statement.kind == HOLDS:
            for left, right in statement.options[0]:
                self._cell(left).unify(self._cell(right))
        elif statement.kind in (PARENT, ANCESTOR, PRECEDES):
            one, other = map(self._node, statement.nodes)
            if one == other:
                raise ClashError(f"{one} cannot be above or before itself")
            if statement.kind != PARENT:
                (self.ancestors if statement.kind == ANCESTOR else self.precedences).append(
                    (one, other)
                )
            elif self.parents.setdefault(other, one) != one:
                raise ClashError(f"{other} has two parents")

    def _option(self, equations: Sequence[tuple[Side, Side]]) -> list[tuple[Cell, Cell]] | None:
        with suppress(ClashError):
            return [(self._cell(left), self._cell(right)) for left, right in equations]
        return None

    def _cell(self, side: Side) -> Cell:
        if side.base == NODE:
            cell = self.cells[self._node(side.node)]
        elif side.base == FATHER:
            cell = self.fathers.setdefault(self._node(side.node), Cell())
        else:
            cell = self.desc if side.base == DESC else self._scope.build(side.value)
        return at(cell, *side.path)

    def choice(self, node: str, key: str) -> str:
        """A property with a fixed set of values; where several are open, the first of those."""
        cell = self.cells[node].find().features.get(key)
        values = cell and cell.find().values
        allowed = [v for v in CHOICES[key] if not values or (v in values.atoms) != values.excluded]
        if not allowed:
            raise ClashError(
                f"the {key} of {node} must be one of {', '.join(filter(None, CHOICES[key]))}"
            )
        return allowed[0]

    def atoms(self, node: str, key: str) -> list[str]:
        """The values that a property is known to be one of."""
        values = at(self.cells[node], key).values
        return sorted(values.atoms) if values and not values.excluded else []


def at(cell: Cell, *path: str) -> Cell:
    """The cell at the end of a path, which is made if need be."""
    for feature in path:
        cell = cell.find()
        if cell.values:
            raise ClashError(f"{cell.values} has no feature {feature}")
        cell = cell.features.setdefault(feature, Cell())
    return cell.find()
