"""Reduce lambda terms without capture, within a budget.

NLTK's own ``simplify`` has no budget, and names new variables from a counter that all formulas
share. This is Krivine's machine ("A call-by-name lambda-calculus machine", 2007), carried on under
binders. A *closure* is a term with the values of its variables, and the arguments wait on a stack:

    M(N), values, stack          =>  M, values, stack + closure of N
    \\x.M, values, stack + N      =>  M, values + (x = N), stack
    x,    values, stack          =>  the closure that x stands for, stack

Where no rule applies, the head's parts and the waiting arguments are reduced in turn. Nothing is
ever substituted, so nothing is captured, and a normal form is found whenever there is one.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from nltk.sem.logic import (
    AbstractVariableExpression,
    ApplicationExpression,
    Expression,
    LambdaExpression,
    Variable,
    VariableBinderExpression,
    VariableExpression,
    is_eventvar,
    is_funcvar,
)

from treegraft.parser.support.errors import OutOfBudgetError
from treegraft.parser.support.limits import MAX_REDUCTION_STEPS

_APART = "#"  # with a number, it keeps a bound variable apart from others of its name


class _Closure(NamedTuple):
    term: Expression
    values: Mapping[Variable, _Closure]


class Reducer:
    """Reduces the formulas of one derivation, which share a budget."""

    def __init__(self) -> None:
        self._steps, self._numbers = 0, count(1)

    def reduced(self, formula: Expression, values: Mapping[Variable, Expression]) -> Expression:
        """The normal form of a formula, in which some variables have values."""
        closures = {name: _Closure(value, {}) for name, value in values.items()}
        return self._named(self._normal(formula, closures), {})

    def spend(self, steps: int) -> None:
        """Count some work, or raise ``OutOfBudgetError``."""
        self._steps += steps
        if self._steps > MAX_REDUCTION_STEPS:
            raise OutOfBudgetError(
                f"reducing the meaning is over the budget of {MAX_REDUCTION_STEPS:,} steps"
            )

    def _normal(self, term: Expression, values: Mapping[Variable, _Closure]) -> Expression:
        stack: list[_Closure] = []
        while True:
            self.spend(1)
            if isinstance(term, ApplicationExpression):
                stack.append(_Closure(term.argument, values))
                term = term.function
            elif isinstance(term, LambdaExpression) and stack:
                term, values = term.term, {**values, term.variable: stack.pop()}
            elif isinstance(term, AbstractVariableExpression) and term.variable in values:
                term, values = values[term.variable]
            else:
                break
        if isinstance(term, VariableBinderExpression):
            own = Variable(f"{term.variable.name}{_APART}{self._steps}")
            use = _Closure(type(VariableExpression(term.variable))(own), {})
            term = type(term)(own, self._normal(term.term, {**values, term.variable: use}))
        elif not isinstance(term, AbstractVariableExpression):
            term = term.visit_structured(lambda part: self._normal(part, values), type(term))
        while stack:
            term = ApplicationExpression(term, self._normal(*stack.pop()))
        return term

    def _named(self, term: Expression, names: Mapping[Variable, Variable]) -> Expression:
        """Give each bound variable its name back or, if that would capture another, a new one."""
        if isinstance(term, AbstractVariableExpression):
            return type(term)(names.get(term.variable, term.variable))
        if not isinstance(term, VariableBinderExpression):
            return term.visit_structured(lambda part: self._named(part, names), type(term))
        name = term.variable.name.rpartition(_APART)[0]
        taken = {names.get(each, each).name for each in term.free()}
        if name in taken:
            stem = "F" if is_funcvar(name) else "e0" if is_eventvar(name) else "z"
            name = next(new for number in self._numbers if (new := f"{stem}{number}") not in taken)
        return type(term)(
            Variable(name), self._named(term.term, {**names, term.variable: Variable(name)})
        )
