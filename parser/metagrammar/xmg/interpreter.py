"""Run classes as the clauses of a logic program: each way to succeed is one description."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

from treegraft.parser.grammar.features import Cell, Log, Scope, Values
from treegraft.parser.metagrammar.budget import Budget
from treegraft.parser.metagrammar.xmg.syntax import (
    SHARED,
    Call,
    Choice,
    Class,
    Equation,
    Metagrammar,
    Relation,
    Statement,
)

Path = tuple[int, ...]  # the option that was taken at each choice
Step = tuple[Equation, Scope]


class Description(NamedTuple):
    """What one branch has gathered. Its cells hold only until the next branch is asked for.

    ``trace`` has the classes that were entered. ``fault`` is empty if the branch succeeded, and
    otherwise ``CLASH`` or the name of a class that a mutex forbids. ``steps`` has the equations,
    in a replay.
    """

    shared: Cell
    nodes: tuple[tuple[Cell, Equation], ...] = ()
    relations: tuple[tuple[Cell, Cell, Relation], ...] = ()
    trace: tuple[str, ...] = ()
    path: Path = ()
    steps: tuple[Step, ...] = ()
    fault: str = ""


CLASH = "(clash)"


class _Entry(NamedTuple):
    """One definition of a class, as an option of a call."""

    definition: Class
    call: Call


class _Goals(NamedTuple):
    """What is left to do: some statements from a position on, and then the rest."""

    statements: Sequence[Statement | _Entry]
    position: int
    scope: Scope
    rest: _Goals | None


class _Solved:
    """The one description of a class without choices, with its cells numbered.

    Most classes are such, and are called thousands of times. A call then only copies the cells.
    """

    def __init__(self, found: Description, scope: Scope, names: Sequence[str]) -> None:
        cells: list[Cell] = []
        numbers: dict[Cell, int] = {}
        # An atom never changes, so all copies share its cell. Those are numbered from the end.
        self._atoms: list[Cell] = []

        def number(cell: Cell) -> int:
            if (cell := cell.find()) in numbers:
                return numbers[cell]
            if cell.values and len(cell.values.atoms) == 1:
                self._atoms.insert(0, Cell(cell.values))
                numbers[cell] = -len(self._atoms)
            else:
                numbers[cell] = len(cells)
                cells.append(cell)
            return numbers[cell]

        self.trace, self.fault = found.trace, found.fault
        self._names = [(name, number(scope[name])) for name in (SHARED, *names)]
        nodes: dict[int, Equation] = {}
        for cell, statement in found.nodes:
            nodes.setdefault(number(cell), statement)
        self._nodes = list(nodes.items())
        self._relations = [(number(a), number(b), each) for a, b, each in found.relations]
        self._features = [
            (place, [(name, number(value)) for name, value in cell.features.items()])
            for place, cell in enumerate(cells)  # which grows meanwhile
            if cell.features
        ]
        self._values = [cell.values for cell in cells]

    def added_to(self, so_far: Description) -> tuple[Description, dict[str, Cell]]:
        """A description with a fresh copy in it, and the copy's parameters and exports."""
        cells = [*map(Cell, self._values), *self._atoms]
        for place, features in self._features:
            own = cells[place].features
            for name, value in features:
                own[name] = cells[value]
        grown = Description(
            so_far.shared,
            so_far.nodes + tuple([(cells[place], each) for place, each in self._nodes]),
            so_far.relations
            + tuple([(cells[a], cells[b], each) for a, b, each in self._relations]),
            so_far.trace + self.trace,
            so_far.path,
            fault=self.fault,
        )
        return grown, {name: cells[place] for name, place in self._names}


class Interpreter:
    """Finds the descriptions of a linked metagrammar's classes, depth first.

    All unifications go through ``log``, by which backtracking takes them back.
    """

    def __init__(self, grammar: Metagrammar) -> None:
        self.log = Log()
        self._classes = grammar.classes
        self._rivals: dict[str, set[str]] = {}
        for members in grammar.mutexes.values():
            for name in members:
                self._rivals.setdefault(name, set()).update(members.keys() - {name})
        self._fixed: dict[str, bool] = {}
        self._solved: dict[str, _Solved] = {}

    def branches(self, name: str, budget: Budget) -> Iterator[Description]:
        """The branches of a class, with those that fail."""
        return self._run(self._entries(name), Scope(self.log), budget, None)

    def replay(self, name: str, path: Path, budget: Budget) -> Generator[Description, None, None]:
        """One of those branches again, statement by statement, so that it has its ``steps``."""
        return self._run(self._entries(name), Scope(self.log), budget, path)

    def _entries(self, name: str) -> list[_Entry]:
        return [_Entry(own, _open_call(own)) for own in self._classes[name]]

    def _run(
        self, entries: list[_Entry], scope: Scope, budget: Budget, only: Path | None
    ) -> Generator[Description, None, None]:
        log, is_replay = self.log, only is not None
        # Each has the goals of an option, the description before it, and the log's length then.
        pending: list[tuple[_Goals | None, Description, int]] = []

        def branch(options: Sequence[Sequence[Statement | _Entry]], rest: _Goals | None) -> None:
            chosen = range(len(options)) if only is None else only[len(found.path) :][:1] or (0,)
            for number in reversed(chosen):
                goals = _Goals(options[number], 0, scope, rest)
                pending.append((goals, found._replace(path=(*found.path, number)), len(log.merges)))

        found = Description(scope[SHARED])
        branch([(entry,) for entry in entries], None)
        with log.undone():
            while pending:
                goals, found, mark = pending.pop()
                log.undo(mark, 0)
                while goals and not found.fault:
                    statements, position, scope, rest = goals
                    if position == len(statements):
                        goals = rest
                        continue
                    budget.spend()
                    statement, goals = (
                        statements[position],
                        _Goals(statements, position + 1, scope, rest),
                    )
                    if isinstance(statement, Choice):
                        branch(statement.options, goals)
                        break
                    if isinstance(statement, Call):
                        options = self._options(statement)
                        if len(options) > 1:
                            branch([(entry,) for entry in options], goals)
                            break
                        if not is_replay and self._is_fixed(statement.name):
                            found = self._copy(options[0], scope, found, budget)
                        else:
                            goals = _Goals(options, 0, scope, goals)
                    elif isinstance(statement, _Entry):
                        found, inner = self._enter(statement, scope, found)
                        goals = _Goals(statement.definition.body, 0, inner, goals)
                    else:
                        found = _state(statement, scope, found, is_replay)
                    if log.clashes:
                        found = found._replace(fault=CLASH)
                else:
                    yield found

    def _options(self, call: Call) -> list[_Entry]:
        definitions = self._classes[call.name]
        return [
            _Entry(own, call) for own in definitions if len(own.parameters) == len(call.arguments)
        ]

    def _is_fixed(self, name: str) -> bool:
        """Whether every call of a class adds the same: it has no choice and makes no constant."""
        if name not in self._fixed:
            own, *others = self._classes[name]
            self._fixed[name] = not (others or own.has_choice or own.constants) and all(
                self._is_fixed(call.name) for call in own.calls
            )
        return self._fixed[name]

    def _enter(self, entry: _Entry, caller: Scope, found: Description) -> tuple[Description, Scope]:
        own, inner = entry.definition, Scope(self.log)
        for name in own.atoms:
            inner[name] = Cell(Values(frozenset([name])))
        for name in own.constants:
            inner[name] = Cell(Values(frozenset([f"{name}_{len(found.trace)}"])))
        self._bind(entry, caller, inner)
        found = found._replace(trace=(*found.trace, own.name))
        return self._with_mutexes(found, (own.name,)), inner

    def _copy(
        self, entry: _Entry, caller: Scope, found: Description, budget: Budget
    ) -> Description:
        own = entry.definition
        if own.name not in self._solved:
            call, scope = _open_call(own), Scope(self.log)
            call.imported = {name: name for name in own.exports}
            for only in self._run([_Entry(own, call)], scope, budget, None):
                self._solved[own.name] = _Solved(only, scope, [*own.parameters, *own.exports])
        solved = self._solved[own.name]
        budget.spend(len(solved.trace))
        found, inner = solved.added_to(found)
        self._bind(entry, caller, inner)
        return self._with_mutexes(found, solved.trace)

    def _bind(self, entry: _Entry, caller: Scope, inner: dict[str, Cell]) -> None:
        """Make one of each variable that a call shares between the caller and the class."""
        own, call = entry
        shared = [(SHARED, SHARED), *zip(own.parameters, call.arguments, strict=True)]
        for name, callers in (*shared, *(call.imported or {}).items()):
            if inner.setdefault(name, caller[callers]) is not caller[callers]:
                caller[callers].unify(inner[name], self.log)
        if call.result:
            # Only the statements after this call use the variable, so it needs no undoing.
            caller[call.result] = Cell()
            caller[call.result].features = {name: inner[name] for name in own.exports}

    def _with_mutexes(self, found: Description, entered: Sequence[str]) -> Description:
        for name in entered:
            if name in self._rivals and not self._rivals[name].isdisjoint(found.trace):
                return found._replace(fault=name)
        return found


def _open_call(own: Class) -> Call:
    """A call of a class whose parameters stay free."""
    return Call(own.name, tuple(own.parameters), own.place)


def _state(
    statement: Equation | Relation, scope: Scope, found: Description, is_replay: bool
) -> Description:
    if isinstance(statement, Relation):
        relation = scope[statement.left], scope[statement.right], statement
        return found._replace(relations=(*found.relations, relation))
    scope.equate([(statement.left, statement.right)])
    if statement.node:
        found = found._replace(nodes=(*found.nodes, (scope[statement.node], statement)))
    return found._replace(steps=(*found.steps, (statement, scope))) if is_replay else found
