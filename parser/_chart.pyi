"""The chart kernel, kernel/chart/. Everything crosses as numbers; -1 is none."""

from collections.abc import Callable, Sequence

# For a rest of a factorized rule, each move: conditions, child, the next rest, its live variables.
_Moves = Callable[[int], Sequence[tuple[int, int, int, int]]]
_Arc = tuple[int, int, int]  # symbol, conditions, target
_Item = tuple[int, int, int, int, int, int]  # symbol or ~state, begin, end, the gap's two, bindings

class Bindings:
    def term(
        self,
        variables: Sequence[int],
        atoms: Sequence[int] | None,
        excluded: bool,
        features: Sequence[tuple[int, int]],
        /,
    ) -> int: ...
    def named(self, term: int, variable: int, /) -> int: ...
    def variables_in(self, term: int, /) -> list[int]: ...
    def solved(self, terms: Sequence[int], /) -> list[int] | None: ...
    def renumbered(self, terms: Sequence[int], /) -> list[int]: ...
    def names(self, variables: Sequence[int], /) -> int: ...
    def with_variables(self, names: int, conditions: int, /) -> int: ...
    def option(
        self, equations: Sequence[tuple[int, int]], taken: Sequence[tuple[int, int]], /
    ) -> int: ...
    def condition(self, options: Sequence[int], forget: int, /) -> int: ...
    def both(self, first: int, second: int, /) -> int: ...
    def apply(self, held: int, conditions: int, taken: int, keep: int, /) -> list[int]: ...

class Templates:
    def add_node(
        self,
        kind: int,
        label: int,
        children: Sequence[tuple[int, int]],
        *,
        expression: int = -1,
        sister: int = -1,
        alone: int = -1,
        adjoined: int = -1,
        keep: int = 0,
        unique: int = 0,
    ) -> int:
        """The fields of ``Node`` in templates.h."""
    def add_tree(self, root: int, sure: Sequence[int], unsure: Sequence[int], /) -> int: ...

class Automata:
    @property
    def is_factorized(self) -> bool: ...
    @property
    def symbol_count(self) -> int: ...
    @property
    def state_count(self) -> int: ...
    def find(self, kind: int, label: int, /) -> int: ...
    def symbol(self, number: int, /) -> tuple[int, int]:
        """Kind and label."""
    def rule(self, number: int, /) -> tuple[int, int, int, int, float]:
        """Head, conditions, the variables kept, auxiliary symbol and weight."""
    def starts(self, symbol: int, /) -> list[_Arc]: ...
    def sites(self, bottom: int, /) -> list[int]: ...
    def state(self, number: int, moves: _Moves, /) -> tuple[list[_Arc], list[tuple[int, int]], int]:
        """Arcs, the rules that end here with their conditions, and the live variables."""

def automata(
    base: Automata | None,
    bindings: Bindings,
    templates: Templates,
    trees: Sequence[tuple[int, int, float]],  # template, word, weight
    words: Sequence[int],
    compression: int,
    moves: _Moves,
    /,
) -> Automata: ...

class Projection:
    @property
    def coarse(self) -> Automata: ...

def project_base(
    fine: Automata, coarser: Sequence[int], log_shares: Sequence[float], /
) -> Projection: ...
def project(base: Projection, fine: Automata, /) -> Projection: ...

class Forest:
    @property
    def root(self) -> int: ...
    @property
    def hyperarc_count(self) -> int: ...
    def item(self, number: int, /) -> _Item: ...
    def hyperarcs(self, item: int, /) -> list[tuple[int, int, int]]:
        """Step, first tail and second tail: see forest.h."""
    def components(self) -> tuple[list[int], list[int]]:
        """Their items in a row, and where each starts."""
    def passive_items(
        self, lowest_kind: int, highest_kind: int, used: bool, /
    ) -> list[tuple[int, int, int, int, int]]:
        """Number, kind, label, begin and end."""
    def used_trees(self) -> list[int]: ...
    def without(self, items: Sequence[int], /) -> Forest:
        """A hyperarc is an item, and a place among its hyperarcs."""
    def pruned(self, threshold: float, /) -> Forest: ...
    def count(self) -> list[int] | None:
        """Digits in base 2 ** 32, the lowest first; None for infinitely many."""

def parse(
    automata: Automata,
    length: int,
    words: Sequence[tuple[int, int, int]],  # label, begin, end
    goals: Sequence[tuple[int, int]],  # label, conditions
    order: int,
    max_hyperarcs: int,
    first: bool,
    unifies: bool,
    max_clashes: int,
    moves: _Moves,
    projection: Projection | None,
    guide: Forest | None,
    /,
) -> Forest | None:
    """None if it is over the budget."""

def forest(
    automata: Automata,
    items: Sequence[_Item],
    hyperarcs: Sequence[tuple[int, int, int, int]],  # head, step, first, second
    /,
) -> Forest: ...
def sums(forest: Forest, /) -> tuple[list[float], list[float], list[list[float]]] | None:
    """By item: the logarithm of inside, the visits, and its hyperarcs' uses. None if unbounded."""

class Ranking:
    def __init__(self, forest: Forest, /) -> None: ...
    def next(self) -> tuple[float, list[tuple[int, int, int, int, bytes, list[int]]]] | None:
        """A weight, and the entries of readout.h."""
