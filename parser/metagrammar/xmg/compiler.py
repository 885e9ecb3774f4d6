"""Compile a ``.mg`` file: run each valued class, and make a tree of each model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import NamedTuple

from treegraft.parser.grammar.model import GrammarTree
from treegraft.parser.metagrammar.budget import Budget
from treegraft.parser.metagrammar.xmg.bodies import READ_DIMENSIONS
from treegraft.parser.metagrammar.xmg.explanation import why_it_fails, why_no_model
from treegraft.parser.metagrammar.xmg.interpreter import CLASH, Description, Interpreter, Path
from treegraft.parser.metagrammar.xmg.linking import link, no_class, type_faults
from treegraft.parser.metagrammar.xmg.models import FaultError, Solver
from treegraft.parser.metagrammar.xmg.reader import read_metagrammar
from treegraft.parser.metagrammar.xmg.storage import Compiled
from treegraft.parser.metagrammar.xmg.syntax import Metagrammar
from treegraft.parser.metagrammar.xmg.tokens import Tokens
from treegraft.parser.metagrammar.xmg.trees import TreeBuilder
from treegraft.parser.support.errors import InputError

_MOST_EXPLAINED = 50
_MOST_STEPS = 1_000_000


def linked(tokens: Tokens, name: str) -> Metagrammar:
    """The metagrammar of a file's tokens, ready to run."""
    grammar = read_metagrammar(tokens, name)
    link(grammar)
    return grammar


def valued(grammar: Metagrammar, chosen: Sequence[str] = ()) -> list[str]:
    """The classes to run: the chosen ones, or else those of the ``value`` lines."""
    for name in chosen:
        if name not in grammar.classes:
            raise InputError(no_class(grammar, name), grammar.file)
    for name, place in () if chosen else grammar.values:
        if name not in grammar.classes:
            raise place.error(no_class(grammar, name))
    if not chosen and not grammar.values:
        raise InputError("nothing is compiled without a line such as `value CLASS`", grammar.file)
    return list(dict.fromkeys(chosen)) or [name for name, _ in grammar.values]


@contextmanager
def class_budget(grammar: Metagrammar, name: str) -> Iterator[Budget]:
    """The budget of one valued class. An error meanwhile names the class and its line."""
    try:
        yield Budget(_MOST_STEPS, "it has so many alternatives")
    except InputError as error:
        if error.file:
            raise
        raise grammar.classes[name][0].place.error(f"class {name}: {error.cause}") from None


def compile_trees(grammar: Metagrammar, chosen: Sequence[str] = ()) -> Compiled:
    """The trees of the chosen or valued classes, with the warnings."""
    if grammar.dimensions & {"lemma", "morpho"} and "syn" not in grammar.dimensions:
        flag = "--lexicon" if "lemma" in grammar.dimensions else "--morph"
        raise InputError(f"this is a lexicon; name a grammar, and this with {flag}", grammar.file)
    compiler, names = _Compiler(grammar), valued(grammar, chosen)
    for name in names:
        with class_budget(grammar, name) as budget:
            compiler.run(name, budget)
    return Compiled(
        compiler.trees,
        {
            name: list(dict.fromkeys(call.name for own in definitions for call in own.imports))
            for name, definitions in grammar.classes.items()
        },
        sorted(grammar.dimensions - set(READ_DIMENSIONS)),
        list(compiler.barren()),
        [*compiler.left_out(), *grammar.warnings, *type_faults(grammar)],
    )


class _Failure(NamedTuple):
    """A branch that gave no tree. A mutex fails on purpose, so any other failure tells more."""

    is_mutex: bool
    family: str
    path: Path
    cause: str


class _Failures:
    """How many branches failed, and the first of those that tell the most."""

    count = 0
    telling: _Failure

    def add(self, failure: _Failure) -> None:
        if not self.count or self.telling.is_mutex > failure.is_mutex:
            self.telling = failure
        self.count += 1


class _Compiler:
    def __init__(self, grammar: Metagrammar) -> None:
        self.trees: list[GrammarTree] = []
        self._grammar, self._builder = grammar, TreeBuilder()
        self._interpreter = Interpreter(grammar)
        self._solver = Solver(grammar.principles, self._interpreter.log)
        self._fruitful: set[str] = set()
        self._failures: dict[str, _Failures] = {}  # of the branches that each class is in
        self._barren: dict[str, _Failures] = {}  # of each valued class without trees
        self._mistakes: dict[str, Counter[str]] = {}  # each cause, with its count in each family

    def run(self, family: str, budget: Budget) -> None:
        """Add the trees of one class, and note the branches that give none."""
        own, is_fruitful = _Failures(), False
        for branch in self._interpreter.branches(family, budget):
            before = len(self.trees)
            cause = "" if branch.fault else self._add_trees(family, branch, budget)
            if len(self.trees) > before or self._is_only_semantic(branch):
                self._fruitful.update(branch.trace)
                is_fruitful = True
                continue
            failure = _Failure(branch.fault not in ("", CLASH), family, branch.path, cause)
            own.add(failure)
            for name in set(branch.trace) - self._fruitful:
                self._failures.setdefault(name, _Failures()).add(failure)
        if not is_fruitful:
            self._barren[family] = own

    def _is_only_semantic(self, branch: Description) -> bool:
        """Such classes are valued for a lexicon's sake, and are not meant to give trees."""
        definitions = (own for name in branch.trace for own in self._grammar.classes[name])
        return not branch.fault and not branch.nodes and any(own.has_ignored for own in definitions)

    def _add_trees(self, family: str, branch: Description, budget: Budget) -> str:
        """Add a description's trees. The result says why one was left out, if any was."""
        if not branch.nodes:
            return ""
        budget.spend(len(branch.nodes))
        try:
            posed = self._solver.pose(branch)
        except FaultError as fault:
            return self._noted(fault, family)
        cause, classes = "", tuple(dict.fromkeys(branch.trace))
        place = self._grammar.classes[family][branch.path[0]].place
        for shape, heads in self._solver.models(posed, budget):
            try:
                kind, root, interface = self._builder.build(shape, heads, branch.shared)
            except FaultError as fault:
                cause = self._noted(fault, family)
                continue
            name = f"{family}_{len(self.trees)}"
            self.trees.append(
                GrammarTree(name, kind, root, 1.0, family, interface, classes, *place)
            )
        return cause

    def _noted(self, fault: FaultError, family: str) -> str:
        if fault.is_mistake:
            self._mistakes.setdefault(str(fault), Counter())[family] += 1
        return str(fault)

    def left_out(self) -> Iterator[InputError]:
        """A warning for each mistake that cost a class some of its trees."""
        for cause, counts in self._mistakes.items():
            if families := [name for name in counts if name not in self._barren]:
                count = sum(counts[name] for name in families)
                others = f" and {len(families) - 1} more" * (len(families) > 1)
                yield self._grammar.classes[families[0]][0].place.error(
                    f"class {families[0]}{others}: {count:,} tree(s) are left out, since {cause}"
                )

    def barren(self) -> Iterator[InputError]:
        """Why each valued class gives no tree, and each class that a fruitful one calls in vain."""
        classes, barren = self._grammar.classes, dict(self._barren)
        for own in (own for name in classes if name in self._fruitful for own in classes[name]):
            for call in own.calls:
                if call.name in self._failures and call.name not in self._fruitful:
                    barren.setdefault(call.name, self._failures[call.name])
        causes: dict[_Failure, str] = {}
        alike: dict[tuple[str, str], list[str]] = {}  # called classes of one cause share a warning
        for name, failures in barren.items():
            if (failure := failures.telling) not in causes:
                is_late = len(causes) >= _MOST_EXPLAINED
                causes[failure] = failure.cause or (
                    f"--value {failure.family} says why" if is_late else self._explain(failure)
                )
            alike.setdefault((causes[failure], name * (name in self._barren)), []).append(name)
        for (cause, _), (name, *others) in alike.items():
            count, family = barren[name].count, barren[name].telling.family
            notes = [f"one of {count:,} failures"] * (count > 1) + [f"in {family}"] * (
                family != name
            )
            cause += f" [{', '.join(notes)}]" if notes else ""
            cause += f"; likewise {', '.join(others)}" if others else ""
            yield classes[name][0].place.error(f"class {name} gives no tree: {cause}")

    def _explain(self, failure: _Failure) -> str:
        interpreter = self._interpreter
        with (
            class_budget(self._grammar, failure.family) as budget,
            closing(interpreter.replay(failure.family, failure.path, budget)) as replay,
        ):
            branch = next(replay)
            if branch.fault:
                return why_it_fails(branch, self._grammar, interpreter.log)
            return why_no_model(branch, self._solver)
