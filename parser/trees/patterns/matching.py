"""Find the nodes of which a pattern is true.

Each part of a pattern becomes a function, of one of two kinds. A *test* says whether the part
holds at a node. A *solver* lists the ways in which it holds, as values for its names and
variables, and the parts after it backtrack through those. Only a part whose values are read needs
that. Any other is tested, at most once for a node, so a pattern of m parts without back-references
or variables takes O(m n²) steps on a tree of n nodes.
"""

from __future__ import annotations

from _thread import allocate_lock
from collections.abc import Callable, Iterable, Iterator
from itertools import compress, count, islice

from treegraft.parser.trees.patterns import relations
from treegraft.parser.trees.patterns.budget import Budget
from treegraft.parser.trees.patterns.heads import HeadFinder, basic_category, collins_head
from treegraft.parser.trees.patterns.labels import Accepted, Labels
from treegraft.parser.trees.patterns.numbered import NumberedTree
from treegraft.parser.trees.patterns.syntax import (
    All,
    Any,
    Label,
    Name,
    Not,
    Optional,
    Part,
    PatternReader,
    Related,
    SameLabel,
    SameNode,
)

Values = dict[str, int | str | None]  # a node for each name, and a text for each variable
_NO_VALUES: Values = {}
# These reach no node from two others, so their results are not worth remembering.
_ONE_TO_MANY = ("<", "<,", "<-", "<`", "<:", "<#", "$+", "$.", "$-", "$,", "==")


class _Search:
    """The state of the search in one tree."""

    __slots__ = ("budget", "known", "labels", "tree")

    def __init__(self, tree: NumberedTree, budget: Budget) -> None:
        self.tree = tree
        self.labels = tree.labels
        self.budget = budget
        self.known: dict[tuple[Part, int], bool] = {}


Test = Callable[[_Search, int, Values], bool]
Solver = Callable[[_Search, int, Values], Iterable[Values]]


class Pattern:
    """A Tregex pattern. One can serve several threads.

    Args:
        text: The pattern.
        find_head: The rules for ``<#`` and its kin.

    Attributes:
        names: The names that it gives to nodes.
        notes: Warnings, where it does not mean what it seems to.

    Raises:
        PatternError: The text is no pattern.
    """

    def __init__(self, text: str, find_head: HeadFinder = collins_head) -> None:
        reader = PatternReader(text)
        whole = reader.read()
        self.text, self._find_head = text, find_head
        self.names, self.notes = list(reader.names), list(reader.notes)
        self._labels = Labels()
        self._lock = allocate_lock()  # for the labels
        compiler = _Compiler(whole.reads, self._labels, find_head)
        self._accepted, self._test = compiler.sieve_and_test(whole)
        self._solve = compiler.solver(whole)

    def nodes(self, tree: NumberedTree, budget: Budget | None = None) -> list[int]:
        """The nodes that match, in the order in which they are written.

        Raises:
            OutOfBudgetError: That takes longer than the budget allows.
        """
        with self._lock:
            return self._matching(_Search(tree, budget or Budget()))

    def matches(
        self, tree: NumberedTree, budget: Budget | None = None
    ) -> list[tuple[int, dict[str, int]]]:
        """Each of ``nodes``, with the nodes that the first way of matching it names."""
        with self._lock:
            search = _Search(tree, budget or Budget())
            return [(node, self._named(search, node)) for node in self._matching(search)]

    def __reduce__(self) -> tuple[type[Pattern], tuple[str, HeadFinder]]:
        return Pattern, (self.text, self._find_head)

    def _matching(self, search: _Search) -> list[int]:
        labels, test = search.labels, self._test
        self._labels.meet(labels, search.budget)
        nodes: Iterable[int] = range(len(labels))
        if self._accepted is not None:
            nodes = compress(count(), map(self._accepted.__contains__, labels))
        return [node for node in nodes if test(search, node, _NO_VALUES)] if test else list(nodes)

    def _named(self, search: _Search, node: int) -> dict[str, int]:
        if not self.names:
            return {}
        values = next(iter(self._solve(search, node, _NO_VALUES)))
        return {name: at for name in self.names if isinstance(at := values.get(name), int)}


class _Compiler:
    """Makes the functions for the parts of a pattern that reads the values in ``read``."""

    def __init__(self, read: frozenset[str], labels: Labels, find_head: HeadFinder) -> None:
        self._read = read
        self._labels = labels
        self._find_head = find_head
        self._tests: dict[Part, Test] = {}
        self._solvers: dict[Part, Solver] = {}

    def test(self, part: Part) -> Test:
        if part not in self._tests:
            self._tests[part] = self._new_test(part)
        return self._tests[part]

    def solver(self, part: Part) -> Solver:
        if part not in self._solvers:
            self._solvers[part] = self._new_solver(part)
        return self._solvers[part]

    def sieve_and_test(self, part: Part) -> tuple[Accepted | None, Test | None]:
        """The labels that a node must have, if any, and the test of the rest, if any is left.

        Most nodes fail by their label, and a look-up is much cheaper than a call.
        """
        parts = _flattened(part)
        accepted = None
        if parts and isinstance(parts[0], Label):
            accepted = self._labels.accepted_by(parts[0])
            parts = parts if parts[0].groups else parts[1:]
        if not part.gives & part.reads:
            parts = [each for each in parts if not isinstance(each, Name | Optional)]
        return accepted, self.test(parts[0] if len(parts) == 1 else All(*parts)) if parts else None

    def _new_test(self, part: Part) -> Test:
        if part.gives & part.reads:
            solve = self.solver(part)
            return lambda search, node, values: any(True for _ in solve(search, node, values))
        match part:
            case Related():
                return self._related_test(part)
            case All():
                return _all_hold(list(map(self.test, part.parts)))
            case Any():
                return _any_holds(list(map(self.test, part.parts)))
            case Not():
                test = self.test(part.parts[0])
                return lambda search, node, values: not test(search, node, values)
            case Label():
                accepted = self._labels.accepted_by(part)
                return lambda search, node, values: search.labels[node] in accepted
            case SameNode():
                return lambda search, node, values: values.get(part.name) == node
            case SameLabel():
                return _has_same_label(part)
        return lambda search, node, values: True  # a name, or an option

    def _related_test(self, part: Related) -> Test:
        related, (target,) = self._relation(part), part.parts
        accepted, test = self.sieve_and_test(target)
        if test and not target.reads and part.symbol not in _ONE_TO_MANY:
            test = _remembered(target, test)

        def holds(search: _Search, node: int, values: Values) -> bool:
            others, labels, budget = related(search.tree, node), search.labels, search.budget
            budget.steps -= len(others) + 1  # `spend`, without the cost of a call
            if budget.steps < 0:
                budget.seconds_left()
            for other in others:
                if (accepted is None or labels[other] in accepted) and (
                    test is None or test(search, other, values)
                ):
                    return True
            return False

        return holds

    def _relation(self, part: Related) -> relations.Relation:
        if part.chain:
            return relations.chained(part.symbol, self._labels.accepted_by(part.chain))
        if part.place:
            return relations.numbered(part.symbol, part.place)
        if part.symbol in relations.BY_HEADS:
            return relations.by_heads(part.symbol, self._find_head)
        return relations.PLAIN[part.symbol]

    def _new_solver(self, part: Part) -> Solver:
        if part.gives & self._read:
            return self._all_ways(part)
        test = self.test(part)
        if not part.gives:
            return lambda search, node, values: (values,) if test(search, node, values) else ()
        # Nothing depends on which way is taken, so the first is enough.
        solve = self._all_ways(part)
        return lambda search, node, values: (
            islice(solve(search, node, values), 1) if test(search, node, values) else ()
        )

    def _all_ways(self, part: Part) -> Solver:
        match part:
            case Related():
                return self._related_solver(part)
            case All():
                return _all_solved(list(map(self.solver, _flattened(part))))
            case Any():
                solvers = list(map(self.solver, part.parts))
                return lambda *given: (found for solve in solvers for found in solve(*given))
            case Optional():
                solve = self.solver(part.parts[0])
                return lambda search, node, values: (
                    next(iter(solve(search, node, values)), values),
                )
            case Label():
                return _with_variables(part, self._labels.accepted_by(part))
        assert isinstance(part, Name)
        return lambda search, node, values: ({**values, part.name: node},)

    def _related_solver(self, part: Related) -> Solver:
        related, solve = self._relation(part), self.solver(part.parts[0])
        accepted, _ = self.sieve_and_test(part.parts[0])

        def ways(search: _Search, node: int, values: Values) -> Iterator[Values]:
            others, labels = related(search.tree, node), search.labels
            search.budget.spend(len(others) + 1)
            for other in others:
                if accepted is None or labels[other] in accepted:
                    yield from solve(search, other, values)

        return ways


def _flattened(part: Part) -> list[Part]:
    """The parts that must all hold for this one to."""
    if not isinstance(part, All):
        return [part]
    return [each for inner in part.parts for each in _flattened(inner)]


def _all_hold(tests: list[Test]) -> Test:
    def holds(search: _Search, node: int, values: Values) -> bool:
        for test in tests:  # noqa: SIM110  (`all` takes twice as long)
            if not test(search, node, values):
                return False
        return True

    return holds


def _any_holds(tests: list[Test]) -> Test:
    def holds(search: _Search, node: int, values: Values) -> bool:
        for test in tests:  # noqa: SIM110
            if test(search, node, values):
                return True
        return False

    return holds


def _remembered(part: Part, test: Test) -> Test:
    def holds(search: _Search, node: int, values: Values) -> bool:
        known = search.known.get((part, node))
        if known is None:
            known = search.known[part, node] = test(search, node, values)
        return known

    return holds


def _has_same_label(part: SameLabel) -> Test:
    compared = basic_category if part.basic else str

    def holds(search: _Search, node: int, values: Values) -> bool:
        other, labels = values.get(part.name), search.labels
        return isinstance(other, int) and compared(labels[other]) == compared(labels[node])

    return holds


def _with_variables(part: Label, accepted: Accepted) -> Solver:
    def ways(search: _Search, node: int, values: Values) -> Iterable[Values]:
        texts = accepted.get(search.labels[node])
        if texts is None:
            return ()
        values = dict(values)
        for (_, variable), text in zip(part.groups, texts, strict=True):
            if values.get(variable) not in (None, text):
                return ()
            values[variable] = text
        return (values,)

    return ways


def _all_solved(solvers: list[Solver]) -> Solver:
    """Backtracking with a stack of its own, so that a long pattern needs no deep recursion."""

    def ways(search: _Search, node: int, values: Values) -> Iterator[Values]:
        stack: list[Iterator[Values]] = [iter((values,))]
        while stack:
            found = next(stack[-1], None)
            if found is None:
                stack.pop()
            elif len(stack) > len(solvers):
                yield found
            else:
                search.budget.spend(1)
                stack.append(iter(solvers[len(stack) - 1](search, node, found)))

    return ways
