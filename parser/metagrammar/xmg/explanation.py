"""Say why one branch of a class gives nothing."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations
from typing import TypeVar

from treegraft.parser.grammar.features import Clash, Log
from treegraft.parser.metagrammar.budget import description_budget
from treegraft.parser.metagrammar.xmg.interpreter import CLASH, Description, Step
from treegraft.parser.metagrammar.xmg.models import (
    BLACK,
    RED,
    WHITE,
    Described,
    FaultError,
    Posed,
    Solver,
)
from treegraft.parser.metagrammar.xmg.shapes import SAME, Constraint, shapes
from treegraft.parser.metagrammar.xmg.syntax import PARENTHOOD, Metagrammar, Principle
from treegraft.parser.support.errors import InputError

Item = TypeVar("Item")
_MOST_LISTED = 3


def why_it_fails(branch: Description, grammar: Metagrammar, log: Log) -> str:
    """The reason of a replayed branch that has a fault. This undoes the branch's unifications."""
    if branch.fault != CLASH:
        return next(
            f"the mutex {mutex} ({members[branch.fault]}) keeps {branch.fault} from {rival}"
            for mutex, members in grammar.mutexes.items()
            for rival in branch.trace
            if rival != branch.fault and branch.fault in members and rival in members
        )
    clash = log.clashes[0]
    log.undo(0, 0)

    def fails(steps: Sequence[Step]) -> bool:
        with log.undone():
            for statement, scope in steps:
                scope.equate([(statement.left, statement.right)])
            return bool(log.clashes)

    if not fails(branch.steps):
        return f"{_told(clash)}, among the arguments and exports of {branch.trace[-1]}"
    steps = _conflict(branch.steps, fails)
    return f"{_told(clash)}, by {_listed(f'{each.text} ({each.place})' for each, _ in steps)}"


def why_no_model(description: Description, solver: Solver) -> str:
    """The reason of a description that has no model."""
    if not description.nodes:
        return "it describes no node"
    try:
        posed = solver.pose(description)
    except FaultError as fault:
        return str(fault)
    if solver.has_colours and (lonely := next(_lonely_whites(posed.nodes, solver), None)):
        return lonely
    if shape := next(shapes(posed.problem, description_budget()), None):
        for place, node in enumerate(posed.nodes):
            head = posed.nodes[shape.parts.index(shape.parts[place])]
            if head is not node and (clash := solver.merge(head, node)):
                return f"{head} and {node} must merge, but then {_told(clash)}"
    return _impossible_constraints(posed, solver)


def _lonely_whites(nodes: list[Described], solver: Solver) -> Iterator[str]:
    blacks = [node for node in nodes if node.colour == BLACK]
    for white in (node for node in nodes if node.colour == WHITE):
        clashes = {black: clash for black in blacks if (clash := solver.clash(white, black))}
        if len(clashes) == len(blacks):
            nearest = sorted(blacks, key=lambda black: clashes[black].path == ("cat",))
            tried = [f"with {black}, {_told(clashes[black])}" for black in nearest[:_MOST_LISTED]]
            yield f"the white {white} finds no black node: {'; '.join(tried) or 'there is none'}"


def _impossible_constraints(posed: Posed, solver: Solver) -> str:
    budget = description_budget()

    def fails(constraints: Sequence[Constraint]) -> bool:
        # With few constraints, the first shape is found at once.
        return not any(shapes(posed.problem._replace(constraints=tuple(constraints)), budget))

    try:
        core = _conflict(posed.problem.constraints, fails)
    except InputError:
        return "no tree satisfies its relations"
    sources = [posed.sources[each] for each in core]
    told = [f"{each.text} ({each.place})" for each in sources if not isinstance(each, Principle)]
    told += dict.fromkeys(str(each) for each in sources if isinstance(each, Principle))
    # A merge would often have helped: of two nodes that unicity names, or of two parents.
    pairs = [(one, other) for kind, one, other in core if kind == SAME]
    parents = dict.fromkeys(one for kind, one, _ in core if kind in PARENTHOOD)
    children = {other for kind, _, other in core if kind in PARENTHOOD}
    pairs += combinations([node for node in parents if node not in children], 2)
    hints = (_kept_apart(posed.nodes[one], posed.nodes[other], solver) for one, other in pairs)
    return f"no tree satisfies {_listed(told)}{next(filter(None, hints), '')}"


def _kept_apart(one: Described, other: Described, solver: Solver) -> str:
    colours = {one.colour, other.colour}
    if solver.has_colours and (RED in colours or colours == {BLACK}):
        reason = "a red node merges with none" if RED in colours else "both are black"
    elif clash := solver.clash(one, other):
        reason = _told(clash)
    else:
        return ""
    return f"; {one} and {other} cannot merge, since {reason}"


def _conflict(items: Sequence[Item], fails: Callable[[Sequence[Item]], bool]) -> list[Item]:
    """Some of the items, which fail together and are all needed for that.

    The last item of the shortest prefix that fails is needed. It is kept, and the search goes on
    among those before it, until the kept ones fail by themselves.
    """
    kept: list[Item] = []
    while items:
        needed = bisect_left(
            range(len(items)), True, key=lambda count: fails([*items[:count], *kept])
        )
        kept, items = [*items[:needed][-1:], *kept], items[: max(needed - 1, 0)]
    return kept


def _told(clash: Clash) -> str:
    path = ".".join(name for name in clash.path if not name.startswith("("))
    return f"{path or 'a value'} is {clash.one} against {clash.other}"


def _listed(texts: Iterable[str]) -> str:
    # A class that is reached by two paths makes each of its statements twice.
    *others, last = (text + f" {n} times" * (n > 1) for text, n in Counter(texts).items())
    return f"{', '.join(others)} and {last}" if others else last
