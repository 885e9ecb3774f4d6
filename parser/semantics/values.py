"""From a derivation's unified features to NLTK's values: formulas, tuples, sets, structures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

from nltk.featstruct import (
    SLASH,
    TYPE,
    FeatDict,
    FeatList,
    FeatStruct,
    FeatStructReader,
    SubstituteBindingsSequence,
)
from nltk.sem.logic import Expression, LogicalExpressionException, Variable, VariableExpression

from treegraft.parser.grammar.features import Cell, ClashError
from treegraft.parser.grammar.meanings import is_meaning
from treegraft.parser.semantics.reduction import Reducer
from treegraft.parser.support.errors import InputError, excerpt

_SPECIAL = {"*type*": TYPE, "*slash*": SLASH}
_LONGEST_SHOWN = 80
_CHARACTERS_A_STEP = 20  # a tuple can double in size with no reduction at all


@lru_cache(1 << 14)
def read_value(text: str) -> Any:
    """A formula, tuple or set, which may have variables."""
    try:
        value, end = FeatStructReader().read_value(text, 0, {})
        if end == len(text):
            return value
        cause = ""
    except (ValueError, TypeError, RecursionError) as error:
        cause = _cause(error)
    if "DRS(" in text or "([" in text:
        cause = ": discourse representations are not read"
    shown = text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}..."
    raise InputError(f"NLTK's logic cannot read {shown}{cause}")


def _cause(error: BaseException | None) -> str:
    """The first line of what the reader of formulas said, which its caller hides."""
    while error and not isinstance(error, LogicalExpressionException):
        error = error.__cause__ or error.__context__
    return ": " + " ".join(str(error).partition("\n")[0].split()) if error else ""


def format_value(value: Any) -> str:
    """A value on one line, as NLTK writes it."""
    return repr(value) if isinstance(value, FeatStruct) else " ".join(str(value).splitlines())


def values_of(cells: Iterable[Cell]) -> dict[Cell, Any]:
    """The value of each of some cells, and of those below them. An unknown one is a variable.

    Raises:
        ClashError: A cell has two meanings that differ.
        InputError: A meaning contains itself, or a formula has a part that is no formula.
        OutOfBudgetError: Reducing takes too many steps.
    """
    parts: dict[Cell, list[Cell]] = {}
    pending = list(cells)
    for cell in pending:
        if cell not in parts:
            parts[cell] = [
                part
                for name, value in cell.features.items()
                for part in (value.features.values() if is_meaning(name) else [value])
            ]
            pending += parts[cell]
    evaluator = _Evaluator()
    try:
        for cell in TopologicalSorter(parts).static_order():
            evaluator.evaluate(cell)
    except CycleError:
        raise InputError("the meaning is a part of itself") from None
    return evaluator.values


class _Evaluator:
    """Evaluates cells, each after its parts."""

    def __init__(self) -> None:
        self.values: dict[Cell, Any] = {}
        self._reducer, self._unknown = Reducer(), Counter[str]()

    def evaluate(self, cell: Cell) -> None:
        if not cell.features:
            if cell.values:
                self.values[cell] = str(cell.values)
            return
        found = [
            self._filled(read_value(text), self._bindings(parts))
            for text, parts in cell.features.items()
            if is_meaning(text)
        ]
        if len(found) < len(cell.features):
            found.append(self._structure(cell))
        first, *others = found
        for other in others:
            if type(other) is not type(first) or not other == first:
                raise ClashError(" against ".join(excerpt(format_value(x)) for x in (first, other)))
        self._reducer.spend(len(format_value(first)) // _CHARACTERS_A_STEP)
        self.values[cell] = first

    def _value(self, cell: Cell, name: str) -> Any:
        """Variables of one name from different uses of a rule are numbered: ``@x``, ``@x2``."""
        if cell not in self.values:
            stem = name.rstrip("0123456789")
            self._unknown[stem] += 1
            number = self._unknown[stem]
            self.values[cell] = Variable(f"{stem}{number}" if number > 1 else stem)
        return self.values[cell]

    def _bindings(self, parts: Cell) -> dict[Variable, Any]:
        return {Variable(name): self._value(cell, name) for name, cell in parts.features.items()}

    def _structure(self, cell: Cell) -> FeatStruct:
        features = {
            name: _typed(self._value(value, f"?{name.lower()}"))
            for name, value in cell.features.items()
            if not is_meaning(name)
        }
        if all(name.isdecimal() for name in features):
            made = FeatList(features[name] for name in sorted(features, key=int))
        else:
            made = FeatDict({_SPECIAL.get(name, name): value for name, value in features.items()})
        made.freeze()  # so that a set can hold it
        return made

    def _filled(self, value: Any, bindings: Mapping[Variable, Any]) -> Any:
        if isinstance(value, Variable):
            return bindings.get(value, value)
        if isinstance(value, Expression):
            used = value.variables() & bindings.keys()
            return self._reducer.reduced(value, {name: _formula(bindings[name]) for name in used})
        if isinstance(value, SubstituteBindingsSequence):
            # NLTK's classes for (a + b) and {a + b} join their members as they are made.
            return type(value)([self._filled(each, bindings) for each in value])
        if isinstance(value, FeatDict):
            value = FeatDict({name: _typed(self._filled(v, bindings)) for name, v in value.items()})
            value.freeze()
        elif isinstance(value, FeatList):
            value = FeatList(_typed(self._filled(each, bindings)) for each in value)
            value.freeze()
        return value


def _typed(value: Any) -> Any:
    """In a structure, NLTK has truth values and numbers where we have atoms."""
    if not isinstance(value, str):
        return value
    if value in ("+", "-"):
        return value == "+"
    return int(value) if value.removeprefix("-").isdecimal() and len(value) < 20 else value


def _formula(value: Any) -> Expression:
    if isinstance(value, str | Variable):
        return VariableExpression(Variable(str(value)))
    if not isinstance(value, Expression):
        raise InputError(f"{excerpt(format_value(value))} cannot be a part of a formula")
    return value
