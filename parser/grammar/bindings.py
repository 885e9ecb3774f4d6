"""Feature structures as the chart kernel knows them: by number.

An item's *bindings* are the values of its tree's variables. A rule sets *conditions* on them, and
keeps a set of *names*. kernel/chart/conditions.h unifies, and remembers every result.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import reduce
from typing import Generic, TypeVar

from treegraft.parser import _chart
from treegraft.parser.grammar.features import Equation, Term
from treegraft.parser.grammar.meanings import is_meaning

NOTHING = 0  # the term, and so the bindings, that say nothing
ALWAYS = 0  # the empty list of conditions
NO_NAMES = 0  # the empty set of variables
# The variables through which a tree meets others: its root's top, its foot's bottom, its name, and
# what a node's sister trees agree on. The kernel has 0, and numbers a tree's own from _FIRST_OWN.
ROOT, FOOT_BOTTOM, NAME, SISTERS, _FIRST_OWN = range(1, 6)

Names = frozenset[str]
Pairs = Sequence[tuple[int, int]]
Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Memo(dict[Key, Value]):
    """A function's results, as a dictionary that fills itself."""

    def __init__(self, function: Callable[[Key], Value]) -> None:
        self._function = function

    def __missing__(self, key: Key) -> Value:
        return self.setdefault(key, self._function(key))


class Numbering(dict[Key, int], Generic[Key]):
    """Numbers things from 0 as they are looked up. ``things`` has them by number."""

    def __init__(self) -> None:
        self.things: list[Key] = []

    def __missing__(self, key: Key) -> int:
        self[key] = number = len(self.things)
        self.things.append(key)
        return number


class Bindings:
    """One grammar's terms and conditions.

    A set of variables is a bit mask here: ``masks`` gives a term's, and ``names`` a mask's number.
    """

    def __init__(self) -> None:
        self.kernel = kernel = _chart.Bindings()
        self._words, self._variables = Numbering[str](), Numbering[str]()
        self.terms: Memo[Term, int] = Memo(self._term)
        self.masks: Memo[int, int] = Memo(lambda term: mask_of(kernel.variables_in(term)))
        self.names: Memo[int, int] = Memo(lambda mask: kernel.names(_members(mask)))
        # The condition that the taken item has the same values for these variables.
        self.passing: Memo[int, int] = Memo(
            lambda mask: self.holding(taken=[(v, self.variables[v]) for v in _members(mask)])
        )
        self.variables: Memo[int, int] = Memo(lambda variable: kernel.named(NOTHING, variable))
        self.never = self.one_of([])

    def _term(self, term: Term) -> int:
        variables, values, features = term
        return self.kernel.term(
            [_FIRST_OWN + self._variables[name] for name in variables],
            values and [self._words[atom] for atom in values.atoms],
            bool(values and values.excluded),
            [
                (self._words[feature], self.terms[value])
                for feature, value in features
                if not is_meaning(feature)
            ],
        )

    def holding(self, equations: Pairs = (), taken: Pairs = ()) -> int:
        """The condition that equations hold, and that the taken item's variables fit some terms."""
        return self.kernel.condition([self.kernel.option(equations, taken)], NO_NAMES)

    def one_of(self, alternatives: Iterable[Pairs]) -> int:
        """The condition that all the equations of one alternative hold."""
        options = [self.kernel.option(each, ()) for each in alternatives]
        return self.kernel.condition(options, NO_NAMES)

    def forgetting(self, mask: int) -> int:
        """The condition that always holds, and frees some variables."""
        return self.kernel.condition([NOTHING], self.names[mask])

    def all_of(self, conditions: Iterable[int]) -> int:
        """Lists of conditions, one after another."""
        return reduce(self.kernel.both, conditions, ALWAYS)

    def condition(self, equations: Iterable[Equation]) -> int:
        """As ``holding``, for equations as a grammar has them."""
        return self.holding([(self.terms[one], self.terms[other]) for one, other in equations])

    def apply(self, bindings: int, conditions: int, keep: Names) -> list[int]:
        """Each way of meeting such conditions, as the bindings of the variables in ``keep``."""
        mask = mask_of(_FIRST_OWN + self._variables[name] for name in keep)
        return self.kernel.apply(bindings, conditions, NOTHING, self.names[mask])


def mask_of(variables: Iterable[int]) -> int:
    """A set of variables as a bit mask."""
    return sum(1 << variable for variable in set(variables))


def _members(mask: int) -> list[int]:
    return [variable for variable, bit in enumerate(bin(mask)[:1:-1]) if bit == "1"]
