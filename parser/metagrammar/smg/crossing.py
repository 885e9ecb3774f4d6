"""The second step of compilation: crossing classes until no resource is left over."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from treegraft.parser.grammar.features import ClashError
from treegraft.parser.metagrammar.smg.classes import Class, Statement
from treegraft.parser.metagrammar.smg.description import Description
from treegraft.parser.support.errors import InputError

_MOST_CROSSINGS = 200_000

Member = tuple[int, str]  # a terminal class, and the namespace that it is in
Resource = tuple[str, str]  # a namespace, and a name


class _Partial(NamedTuple):
    """``callers`` has, for each member, the classes through whose namespaces it was reached."""

    callers: dict[Member, frozenset[int]]
    required: tuple[tuple[Member, Resource], ...]
    provided: tuple[tuple[Member, Resource], ...]


class Crossing:
    """Finds the neutral classes. ``dead_ends`` keeps, for each class, one crossing that failed."""

    def __init__(self, classes: Sequence[Class]) -> None:
        self._classes = classes
        self._providers: dict[str, list[int]] = {}
        self._requirers: dict[str, list[int]] = {}
        for index, each in enumerate(classes):
            for name in each.provides:
                self._providers.setdefault(name, []).append(index)
            for name in each.requires:
                self._requirers.setdefault(name, []).append(index)
        self._own = cache(
            lambda member: [s.within(member[1]) for s in classes[member[0]].statements]
        )
        self.dead_ends: dict[int, list[Member] | str] = {}

    def statements(self, members: Sequence[Member]) -> list[Statement]:
        """All that some classes say together."""
        return list(
            dict.fromkeys(statement for member in members for statement in self._own(member))
        )

    def neutral_classes(self) -> Iterator[list[Member]]:
        """Each set of classes once, as far as its features can hold."""
        seen: set[tuple[frozenset[object], ...]] = set()
        for seed in range(len(self._classes)):
            pending = [self._with(_Partial({}, (), ()), (seed, ""), frozenset())]
            while pending:
                partial = pending.pop()
                key = (
                    frozenset(partial.callers),
                    frozenset(partial.required),
                    frozenset(partial.provided),
                )
                if key in seen:
                    continue
                seen.add(key)
                if len(seen) > _MOST_CROSSINGS:
                    own = self._classes[seed]
                    raise InputError(
                        f"class {own.name}: crossing is over the limit "
                        f"of {_MOST_CROSSINGS:,} steps",
                        line=own.line,
                    )
                if not partial.required and not partial.provided:
                    yield list(partial.callers)
                    continue
                steps = list(self._steps(partial, seed))
                # A clash is looked for only where it would save a branching.
                if len(steps) < 2 or self._is_viable(list(partial.callers)):
                    pending += reversed(steps)

    def _is_viable(self, members: list[Member]) -> bool:
        try:
            Description(self.statements(members))
        except ClashError:
            for index, _ in members:
                self.dead_ends.setdefault(index, members)
            return False
        return True

    def _with(self, partial: _Partial, member: Member, callers: frozenset[int]) -> _Partial:
        own, space = self._classes[member[0]], member[1]
        required = [
            (space + name[: name.rfind(":") + 1], name.rpartition(":")[2]) for name in own.requires
        ]
        return _Partial(
            {**partial.callers, member: callers},
            (*partial.required, *((member, resource) for resource in required)),
            (*partial.provided, *((member, (space, name)) for name in own.provides)),
        )

    def _steps(self, partial: _Partial, seed: int) -> Iterator[_Partial]:
        """The ways to cancel one resource."""
        # A neutral class is found from a class that provides nothing, if it has one.
        from_provider = bool(self._classes[seed].provides)
        if partial.provided and (from_provider or not partial.required):
            yield from self._find_requirer(partial, from_provider)
        else:
            yield from self._find_provider(partial)

    def _find_provider(self, partial: _Partial) -> Iterator[_Partial]:
        requirer, (space, name) = need = partial.required[0]
        callers = partial.callers[requirer] | ({requirer[0]} if space != requirer[1] else set())
        # No class is crossed with itself, nor used within a namespace that it opened.
        candidates = [
            (i, space)
            for i in self._providers.get(name, ())
            if i not in callers and (i, space) != requirer
        ]
        if not candidates:
            self._note(partial, f"no other class can provide {name}")
        for member in candidates:
            offer = (member, (space, name))
            if member not in partial.callers:
                yield _cancelled(self._with(partial, member, callers), need, offer)
            elif offer in partial.provided or name not in self._classes[member[0]].requires:
                yield _cancelled(partial, need, offer)

    def _find_requirer(self, partial: _Partial, providers_only: bool) -> Iterator[_Partial]:
        provider, (space, name) = offer = partial.provided[0]
        for need in partial.required:
            if need[1] == (space, name) and need[0] != provider:
                yield _cancelled(partial, need, offer)
        if name not in self._requirers and not providers_only:
            self._note(partial, f"no class requires {name}")
        for index in self._requirers.get(name, ()):
            member = (index, space)
            if member not in partial.callers and (
                self._classes[index].provides or not providers_only
            ):
                yield _cancelled(
                    self._with(partial, member, partial.callers[provider]),
                    (member, (space, name)),
                    offer,
                )

    def _note(self, partial: _Partial, reason: str) -> None:
        for index, _ in partial.callers:
            self.dead_ends.setdefault(index, reason)


def _cancelled(
    partial: _Partial, need: tuple[Member, Resource], offer: tuple[Member, Resource]
) -> _Partial:
    return partial._replace(
        required=tuple(each for each in partial.required if each != need),
        provided=tuple(each for each in partial.provided if each != offer),
    )
