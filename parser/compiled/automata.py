"""Some trees' rules as automata, which kernel/chart/automata.h builds; and their parts as objects.

The engine needs only ``Automata.kernel``. The objects are made on demand, for CKY and for whoever
looks into a forest.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from treegraft.parser import _chart
from treegraft.parser.compiled.rules import Compiler
from treegraft.parser.compiled.symbols import NONE, Kind
from treegraft.parser.grammar.anchoring import Anchored
from treegraft.parser.grammar.bindings import ALWAYS, Memo

LIST, TRIE, MINIMAL = COMPRESSIONS = "list", "trie", "minimal"


def flipped(number: int) -> int:
    """Between a state's number or an arc's conditions and the negative code that the kernel has.

    Symbols and rules are their own codes; see ``Thing`` and ``Applied`` in kernel/chart/forest.h.
    """
    return ~number


NOTHING_APPLIED = flipped(ALWAYS)


class Automata:
    """A layer of rules: a grammar's wordless trees or, over that ``base``, a sentence's.

    ``instances`` has the template, the word and the weight of each of the ``trees``. ``words`` are
    those of the sentence.
    """

    def __init__(
        self,
        compiler: Compiler,
        trees: list[Anchored],
        instances: Sequence[tuple[int, int, float]],
        base: Automata | None = None,
        words: Sequence[int] = (),
        compression: str = TRIE,
    ) -> None:
        self.compiler, self.base, self._trees = compiler, base, trees
        self.first_tree = len(base._trees) if base else 0
        self.kernel: _chart.Automata = _chart.automata(
            base.kernel if base else None,
            compiler.bindings.kernel,
            compiler.templates,
            instances,
            words,
            COMPRESSIONS.index(compression),
            compiler.rests.moves,
        )

    def tree(self, number: int) -> Anchored:
        """The tree that the kernel knows by a number."""
        if self.base and number < self.first_tree:
            return self.base._trees[number]
        return self._trees[number - self.first_tree]

    @cached_property
    def symbols(self) -> Memo[int, Symbol]:
        """The symbols, by number."""
        return Memo(lambda number: Symbol(self, number))

    @cached_property
    def states(self) -> Memo[int, State]:
        """The states, by number."""
        return Memo(lambda number: State(self, number))

    @cached_property
    def finals(self) -> Memo[int, Final]:
        """The end of each rule, by its number."""

        def final(number: int) -> Final:
            head, conditions, keep, auxiliary, weight = self.kernel.rule(number)
            adjoined = None if auxiliary == NONE else self.symbols[auxiliary]
            return Final(number, self.symbols[head], conditions, keep, adjoined, weight)

        return Memo(final)

    def thing(self, code: int) -> Symbol | State:
        """What an item is an item of, by the kernel's code for it."""
        return self.states[flipped(code)] if code < 0 else self.symbols[code]

    def symbol(self, kind: Kind, label: int) -> Symbol | None:
        """The symbol of a leaf or of whole trees, if these rules have it."""
        number = self.kernel.find(kind, label)
        return None if number == NONE else self.symbols[number]

    def feet(self) -> list[Symbol]:
        """The feet of the trees that can adjoin somewhere, sorted by label."""
        symbols = (self.symbols[number] for number in range(self.kernel.symbol_count))
        labels = {each.label for each in symbols if each.kind == "bottom"}
        found = (self.symbol(Kind.FOOT, self.compiler.labels[label]) for label in sorted(labels))
        return [foot for foot in found if foot]

    def arcs(self, rows: Iterable[tuple[int, int, int]]) -> dict[Symbol, list[Arc]]:
        """The kernel's arcs, by symbol."""
        arcs: dict[Symbol, list[Arc]] = {}
        for symbol, conditions, target in rows:
            arcs.setdefault(self.symbols[symbol], []).append(Arc(conditions, self.states[target]))
        return arcs


class Symbol:
    """What a passive item is an item of. As what a hyperarc applies, it stands for an axiom."""

    step, weight = NOTHING_APPLIED, 0.0

    def __init__(self, automata: Automata, number: int) -> None:
        kind, label = automata.kernel.symbol(number)
        self.automata, self.number = automata, number
        self.kind, self.label = Kind(kind).name.lower(), automata.compiler.labels.things[label]
        self._is_node = kind >= Kind.TOP

    @cached_property
    def layers(self) -> list[tuple[list[Arc], list[Final]]]:
        """For each layer, the arcs that start a rule with it, and the sites whose bottom it is."""
        own = self.automata
        return [
            (
                own.arcs(layer.kernel.starts(self.number)).get(self, []),
                [own.finals[rule] for rule in layer.kernel.sites(self.number)],
            )
            for layer in (own.base, own)
            if layer
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.label}".strip() + f"#{self.number}" * self._is_node


class State:
    """A place in some rules. Only the variables in ``live`` matter from here on."""

    def __init__(self, automata: Automata, number: int) -> None:
        self.automata, self.number, self.name = automata, flipped(number), f"state {number}"
        self._arcs, exits, self.live = automata.kernel.state(number, automata.compiler.rests.moves)
        self.finals = [(automata.finals[rule], conditions) for rule, conditions in exits]

    @cached_property
    def arcs(self) -> dict[Symbol, list[Arc]]:
        """Its transitions, by symbol."""
        return self.automata.arcs(self._arcs)


class Arc:
    """A transition. Two that look alike are two derivations, so an arc equals only itself."""

    weight = 0.0

    def __init__(self, conditions: int, target: State) -> None:
        self.conditions, self.target, self.step = conditions, target, flipped(conditions)


class Final(NamedTuple):
    """The end of a rule. A site's rule adjoins a tree of ``auxiliary``, or nothing."""

    step: int
    symbol: Symbol
    conditions: int
    keep: int
    auxiliary: Symbol | None
    weight: float
