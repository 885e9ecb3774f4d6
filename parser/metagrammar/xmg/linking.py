"""Tie the classes to each other, tell variables from atoms, and check names and types."""

from __future__ import annotations

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from treegraft.parser.metagrammar.xmg.syntax import Call, Class, Metagrammar, Place
from treegraft.parser.support.errors import InputError, excerpt, nearest
from treegraft.parser.support.limits import MAX_NESTING

# What the compiler itself reads, and so needs no declaration.
_BUILT_IN = ("top", "bot", "cat", "mark", "name", "color", "rank")


def link(grammar: Metagrammar) -> None:
    """Complete each class's ``exports``, ``atoms`` and imports, and add to the warnings."""
    exports: dict[str, list[str]] = {}
    for name in _callees_first(grammar):
        for own in grammar.classes[name]:
            grammar.warnings += _link_class(own, exports)
        exports[name] = [each for own in grammar.classes[name] for each in own.exports]
    for mutex, members in grammar.mutexes.items():
        grammar.warnings += [
            place.error(f"the mutex {mutex} names {name}, which is no class")
            for name, place in members.items()
            if name not in grammar.classes
        ]


def no_class(grammar: Metagrammar, name: str) -> str:
    """The cause of an error about a name that no class has."""
    hint = f"; {nearest(name, grammar.classes)}" if grammar.classes else ""
    return f"there is no class {name}{hint}"


def _callees_first(grammar: Metagrammar) -> list[str]:
    calls: dict[str, dict[str, Call]] = {}
    for name, definitions in grammar.classes.items():
        calls[name] = {}
        for call in (call for own in definitions for call in own.calls):
            if call.name not in grammar.classes:
                raise call.place.error(f"class {name}: {no_class(grammar, call.name)}")
            counts = sorted({len(own.parameters) for own in grammar.classes[call.name]})
            if len(call.arguments) not in counts:
                cause = f"{call.name} takes {counts[0]} argument(s), not {len(call.arguments)}"
                raise call.place.error(f"class {name}: {cause}")
            calls[name].setdefault(call.name, call)
    try:
        order = list(TopologicalSorter(calls).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        cause = f"class {circle[0]} calls itself: {' -> '.join(circle)}"
        raise calls[circle[0]][circle[1]].place.error(cause) from None
    depths: dict[str, int] = {}
    for name in order:
        depths[name] = 1 + max((depths[callee] for callee in calls[name]), default=0)
        if depths[name] > MAX_NESTING:
            cause = f"class {name}: calls are nested deeper than the limit of {MAX_NESTING} levels"
            raise grammar.classes[name][0].place.error(cause)
    return order


def _link_class(own: Class, exports: dict[str, list[str]]) -> Iterator[InputError]:
    def warning(place: Place, cause: str) -> InputError:
        return place.error(f"class {own.name}: {cause}")

    imported: list[str] = []
    for call in own.imports:
        if call.imported is None:
            call.imported = {name: name for name in exports[call.name]}
        if missing := sorted(call.imported.keys() - exports[call.name]):
            raise warning(call.place, f"{call.name} does not export {missing[0]}")
        imported += call.imported.values()
    known = {*own.parameters, *imported}
    for name, place in own.declared:
        if name in known:
            yield warning(place, f"?{name} is declared or imported already, and stays one variable")
        known.add(name)
    for name, place in (dict.fromkeys(own.exports, own.place) | own.marked).items():
        if name not in known:
            yield warning(place, f"?{name} is not declared, and is taken as a new variable")
            known.add(name)
    for holder, name, place in own.selections:
        classes = own.instances.get(holder, [""])
        if all(classes) and classes and not any(name in exports[each] for each in classes):
            yield warning(place, f"{classes[0]} does not export {name}")
    own.atoms = own.names - known
    own.exports = list(dict.fromkeys([*own.exports, *imported]))


def type_faults(grammar: Metagrammar) -> Iterator[InputError]:
    """Each attribute that is not declared, if others are, and each value outside its type."""
    types = {"bool": {"+", "-"}, **grammar.types}
    kinds = {kind for kind, _ in grammar.declarations}
    seen = set[str]()
    for own in (own for definitions in grammar.classes.values() for own in definitions):
        variables = (own.names - own.atoms) | own.marked.keys()
        for kind, name, values, place in own.uses:
            causes = []
            declared = grammar.declarations.get((kind, name))
            if declared is None and kind in kinds and name not in _BUILT_IN:
                causes.append(f"the {kind} {name} is not declared")
            allowed = types.get(declared or "")
            causes += [
                f"{excerpt(value)} is not of the type {declared}, which the {kind} {name} has"
                for value in values
                if allowed is not None and value not in variables and not value.startswith("(")
                if not _is_among(value, allowed)
            ]
            yield from (place.error(cause) for cause in causes if cause not in seen)
            seen.update(causes)


def _is_among(value: str, allowed: set[str] | range) -> bool:
    if isinstance(allowed, set):
        return value in allowed
    return value.removeprefix("-").isdecimal() and len(value) < 20 and int(value) in allowed
