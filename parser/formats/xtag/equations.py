"""XTAG's feature equations, such as ``S_r.b:<agr num> = VP.t:<agr num>``, and its templates."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from treegraft.parser.grammar.features import ANY, Term, atoms, structure, variable
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.limits import MAX_NESTING

TOP, BOTTOM = "t", "b"
_PLACE = r"(?:([^\s.:<>=]+)(?:\.([tb]))?\s*:\s*)?<([^<>]+)>"
_EQUATION = re.compile(
    rf"\s*{_PLACE}\s*=\s*(?:{_PLACE}|([^\s<>=,/]+(?:\s*/\s*[^\s<>=,/]+)*))[\s,]*"
)
_INCLUSION = re.compile(r"\s*@([^\s,]+)[\s,]*")
_DEFINITION = re.compile(r"\s*([@#]\S+)([^!]*)!")


class Fact(NamedTuple):
    """Something that is true of the top or the bottom of a named node, or of a word."""

    node: str
    side: str
    term: Term


@lru_cache(1 << 13)
def read_equations(text: str) -> tuple[Fact, ...]:
    """The facts that some equations state. A node without ``.t`` or ``.b`` means its top."""
    facts: list[Fact] = []
    at = 0
    while text[at:].strip():
        if not (found := _EQUATION.match(text, at)):
            raise InputError(f"expected an equation, found {excerpt(text[at:].strip())}")
        facts += _facts(found)
        at = found.end()
    return tuple(facts)


def _facts(equation: re.Match[str]) -> Iterator[Fact]:
    node, side, path, other_node, other_side, other_path, values = equation.groups("")
    if values:
        yield _fact(node, side, path, atoms(*(value.strip() for value in values.split("/"))))
        return
    # The variable is named after its place, so two equations share it only if they share that.
    shared = variable(re.sub(r"\W+", "_", f"{node} {side or TOP} {path}".strip()))
    yield _fact(node, side, path, shared)
    yield _fact(other_node, other_side, other_path, shared)


def _fact(node: str, side: str, path: str, term: Term) -> Fact:
    if len(path.split()) > MAX_NESTING:
        raise InputError(f"this is nested deeper than the limit of {MAX_NESTING} levels")
    for feature in reversed(path.split()):
        term = structure([(feature, term)])
    return Fact(node, side or TOP, term)


def by_node(facts: Iterable[Fact]) -> dict[str, tuple[Term, Term]]:
    """The top and the bottom of each node."""
    sides: dict[str, dict[str, list[tuple[str, Term]]]] = {}
    for node, side, term in facts:
        if node not in sides:
            sides[node] = {TOP: [], BOTTOM: []}
        sides[node][side] += term.features
    return {node: (structure(own[TOP]), structure(own[BOTTOM])) for node, own in sides.items()}


class Templates:
    """Named equations: ``@3sg`` for what a word's form says, ``#N_wh-`` for a tree's nodes."""

    def __init__(self) -> None:
        self._facts: dict[str, tuple[Fact, ...]] = {}

    def read(self, text: str, name: str) -> None:
        """Add a file's definitions, which may include the earlier ones."""
        text, at = re.sub(r";.*", "", text), 0
        while text[at : at + 1000].strip():
            try:
                if not (found := _DEFINITION.match(text, at)):
                    raise InputError("expected a template such as @sg <agr num> = sing!")
                self._facts[found[1]] = tuple(dict.fromkeys(self._body(found[2])))
            except InputError as error:
                start = len(text) - len(text[at:].lstrip())
                raise error.at(name, text.count("\n", 0, start) + 1) from None
            at = found.end()

    def _body(self, text: str) -> Iterator[Fact]:
        for part in text.split(","):
            left, _, right = part.partition("=")
            if included := _INCLUSION.fullmatch(part):
                yield from self.facts(f"@{included[1]}")
            elif included := _INCLUSION.fullmatch(right):
                yield _fact("", TOP, left.strip().strip("<>"), self.word(included[1]))
            else:
                yield from read_equations(part)

    def facts(self, name: str) -> tuple[Fact, ...]:
        """A template's facts; none if there is no such template.

        The morphology writes ``COMP`` and ``wh`` where the templates have ``comp`` and ``WH``.
        """
        spellings = (name, name.lower(), name.upper())
        return next((self._facts[each] for each in spellings if each in self._facts), ())

    def word(self, *marks: str) -> Term:
        """The features that the morphology's marks, such as ``3sg``, give a word."""
        facts = dict.fromkeys(fact for mark in marks for fact in self.facts(f"@{mark}"))
        return by_node(facts).get("", (ANY, ANY))[0]
