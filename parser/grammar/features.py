"""Feature structures: immutable terms that describe them, and cells that unify."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_NESTING


class Values(NamedTuple):
    """One of some atoms or, if ``excluded``, any atom but those."""

    atoms: frozenset[str]
    excluded: bool = False

    def meet(self, other: Values) -> Values:
        """The atoms that both allow."""
        if self.excluded and other.excluded:
            return Values(self.atoms | other.atoms, True)
        if self.excluded:
            return Values(other.atoms - self.atoms)
        return Values(self.atoms - other.atoms if other.excluded else self.atoms & other.atoms)

    def __str__(self) -> str:
        return "~" * self.excluded + "|".join(sorted(self.atoms))


class Term(NamedTuple):
    """Something that has all these names, one of these values, and these features."""

    variables: tuple[str, ...] = ()
    values: Values | None = None
    features: tuple[tuple[str, Term], ...] = ()

    def __and__(self, other: Term) -> Term:
        values = self.values or other.values
        if self.values and other.values:
            values = self.values.meet(other.values)
        return Term(self.variables + other.variables, values, self.features + other.features)

    def all_variables(self) -> Iterator[str]:
        """The variables in it, at any depth, as often as they occur."""
        yield from self.variables
        for _, value in self.features:
            yield from value.all_variables()

    def renamed(self, names: dict[str, str]) -> Term:
        """The term with some of its variables under other names."""
        return Term(
            tuple(names.get(name, name) for name in self.variables),
            self.values,
            tuple((feature, value.renamed(names)) for feature, value in self.features),
        )


ANY = Term()
Equation = tuple[Term, Term]
Path = tuple[str, ...]  # features, from the outside in


def atoms(*names: str) -> Term:
    """One of these values."""
    return Term(values=Values(frozenset(names)))


def variable(name: str) -> Term:
    """A name for a value that several places share."""
    return Term((name,))


def structure(features: Iterable[tuple[str, Term]]) -> Term:
    """Something with these features."""
    return Term(features=tuple(features))


class ClashError(Exception):
    """Two descriptions cannot be of the same thing."""


class Cell:
    """A node of a feature graph. Unification merges cells."""

    __slots__ = ("features", "merged", "values")

    def __init__(self, values: Values | None = None) -> None:
        self.merged: Cell | None = None
        self.values = values
        self.features: dict[str, Cell] = {}

    def find(self) -> Cell:
        """The cell that stands for all those merged with this one."""
        cell = self
        while cell.merged:
            cell = cell.merged
        return cell

    def unify(self, other: Cell, log: Log | None = None) -> None:
        """Merge two cells, or raise ``ClashError``.

        With a ``log``, the parts that clash stay apart and are noted there, and the rest merges.
        """
        pending: list[tuple[Cell, Cell, Path]] = [(self, other, ())]
        while pending:
            one, other, path = pending.pop()
            one, other = one.find(), other.find()
            if one is other:
                continue
            met = one.values or other.values
            if one.values and other.values and one.values != other.values:
                met = one.values.meet(other.values)
            if met and (one.features or other.features or not (met.atoms or met.excluded)):
                clash = Clash(path, one, one.summary(), other.summary())
                if log is None:
                    raise ClashError(f"{clash.one} against {clash.other}")
                log.clashes.append(clash)
                continue
            if log is not None:
                log.merges.append((one, one.values, dict(one.features), other))
            other.merged, one.values = one, met
            for feature, value in other.features.items():
                if (own := one.features.setdefault(feature, value)) is not value:
                    pending.append((own, value, (*path, feature)))

    def summary(self) -> str:
        """The cell's value in a message."""
        return "a structure" if self.features else str(self.values or "") or "nothing"


class Clash(NamedTuple):
    """Two values that do not unify, the features that lead to them, and the first one's cell."""

    path: Path
    cell: Cell
    one: str
    other: str


class Log:
    """What some unifications did, so that it can be reported and undone."""

    def __init__(self) -> None:
        self.clashes: list[Clash] = []
        # A cell, its values and features before the merge, and the cell that was merged into it.
        self.merges: list[tuple[Cell, Values | None, dict[str, Cell], Cell]] = []

    @contextmanager
    def undone(self) -> Iterator[None]:
        """Take back, at the end, what is unified meanwhile."""
        merges, clashes = len(self.merges), len(self.clashes)
        try:
            yield
        finally:
            self.undo(merges, clashes)

    def undo(self, merges: int, clashes: int) -> None:
        """Go back to when the log had so many merges and clashes."""
        while len(self.merges) > merges:
            cell, values, features, other = self.merges.pop()
            cell.values, cell.features, other.merged = values, features, None
        del self.clashes[clashes:]


class Scope(dict[str, Cell]):
    """The cells behind variables. With a ``log``, clashes go there and raise nothing."""

    def __init__(self, log: Log | None = None) -> None:
        self._log = log

    def __missing__(self, name: str) -> Cell:
        return self.setdefault(name, Cell())

    def build(self, term: Term) -> Cell:
        """The cell that a term describes."""
        if len(term.variables) == 1 and not term.values and not term.features:
            return self[term.variables[0]].find()
        cell = Cell()
        if term.values:
            cell.unify(Cell(term.values), self._log)
        for feature, value in term.features:
            if feature not in cell.features and not cell.values:
                cell.features[feature] = self.build(value)
                continue
            holder = Cell()
            holder.features[feature] = self.build(value)
            cell.unify(holder, self._log)
        for name in term.variables:
            self[name].unify(cell, self._log)
        return cell

    def equate(self, equations: Iterable[Equation]) -> None:
        """Make equations hold, or raise ``ClashError``."""
        for one, other in equations:
            self.build(one).unify(self.build(other), self._log)


class Describer:
    """Turns cells back into terms, which are equal if the graphs are.

    Only what is shared among the given cells, and still open, gets a variable.
    """

    def __init__(self, cells: Iterable[Cell]) -> None:
        self._shared: set[Cell] = set()
        self._names: dict[Cell, str] = {}
        seen: set[Cell] = set()
        pending = list(cells)
        for cell in pending:  # which grows meanwhile
            while cell.merged:
                cell = cell.merged
            if cell.values and len(cell.values.atoms) == 1 and not cell.values.excluded:
                continue
            if cell in seen:
                self._shared.add(cell)
            else:
                seen.add(cell)
                pending += cell.features.values()

    def term(self, cell: Cell) -> Term:
        """A description that is complete by itself."""
        return self._term(cell, set(), 0)

    def _term(self, cell: Cell, described: set[Cell], depth: int) -> Term:
        while cell.merged:
            cell = cell.merged
        if depth > MAX_NESTING:
            raise InputError(f"features are nested deeper than the limit of {MAX_NESTING} levels")
        names: tuple[str, ...] = ()
        if cell in self._shared:
            if cell not in self._names:
                self._names[cell] = f"v{len(self._names) + 1}"
            names = (self._names[cell],)
            if cell in described:
                return Term(names)
            described.add(cell)
        if not cell.features:
            return _leaf(names, cell.values)
        features = []
        for name in sorted(cell.features):
            if (value := self._term(cell.features[name], described, depth + 1)) is not ANY:
                features.append((name, value))
        return Term(names, cell.values, tuple(features)) if names or features else ANY


@lru_cache(1 << 12)
def _leaf(names: tuple[str, ...], values: Values | None) -> Term:
    """Most terms are a few leaves, which are quicker to find and to compare than to make."""
    return Term(names, values) if names or values else ANY


def describe(cells: dict[str, Cell]) -> Term:
    """One structure with these cells as its features."""
    root = Cell()
    root.features = cells
    return Describer([root]).term(root)
