"""Classes and their statements, and the first step of compilation: inheritance."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from treegraft.parser.grammar.features import Term
from treegraft.parser.support.errors import InputError, nearest

PARENT, ANCESTOR, PRECEDES, SAME = ">>", ">>+", "<", "="
HOLDS, PRESENT, ABSENT = "holds", "present", "absent"
NODE, FATHER, DESC, VALUE = "node", "father", "desc", "value"


class Side(NamedTuple):
    """One side of an equation: features of a node, of its father, of the tree or of a value."""

    base: str
    node: str = ""
    path: tuple[str, ...] = ()
    value: Term = Term()

    def within(self, prefix: str) -> Side:
        """The side with its nodes and variables in a namespace."""
        names = {name: prefix + name for name in self.value.all_variables()}
        return self._replace(node=self.node and prefix + self.node, value=self.value.renamed(names))


Options = tuple[tuple[tuple[Side, Side], ...], ...]  # alternatives, each a list of equations


class Statement(NamedTuple):
    """A relation between two nodes, an equation or a node's guard; and where it is written."""

    kind: str
    nodes: tuple[str, ...]
    options: Options
    text: str
    owner: str
    line: int

    def within(self, prefix: str) -> Statement:
        """The statement with its nodes and variables in a namespace."""
        if not prefix:
            return self
        return self._replace(
            nodes=tuple(prefix + node for node in self.nodes),
            options=tuple(
                tuple((a.within(prefix), b.within(prefix)) for a, b in each)
                for each in self.options
            ),
        )

    def named(self) -> list[str]:
        """The nodes that it mentions."""
        sides = (side for equations in self.options for equation in equations for side in equation)
        return [*self.nodes, *(side.node for side in sides if side.node)]

    def __str__(self) -> str:
        return f"`{self.text}` (class {self.owner}, line {self.line})"


@dataclass
class Class:
    """``parents``, ``provides`` and ``requires`` give the line of each name."""

    name: str
    line: int
    parents: dict[str, int] = field(default_factory=dict)
    provides: dict[str, int] = field(default_factory=dict)
    requires: dict[str, int] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)
    lineage: list[str] = field(default_factory=list)
    disabled: bool = False


def terminal_classes(classes: dict[str, Class], file: str) -> list[Class]:
    """Each class without subclasses, with all that it inherits."""
    lineages = _lineages(classes, file)
    inherited = {parent for each in classes.values() for parent in each.parents}
    terminals = []
    for own in classes.values():
        if own.name not in inherited and not own.disabled:
            lineage = [classes[name] for name in lineages[own.name]]
            terminals.append(
                replace(
                    own,
                    provides={
                        name: line for each in lineage for name, line in each.provides.items()
                    },
                    requires={
                        name: line for each in lineage for name, line in each.requires.items()
                    },
                    statements=[statement for each in lineage for statement in each.statements],
                    lineage=lineages[own.name],
                )
            )
    provided = {resource for each in classes.values() for resource in each.provides}
    for each in classes.values():
        for name, line in each.requires.items():
            resource = name.rpartition("::")[2]
            if resource not in provided:
                hint = f"; {nearest(resource, provided)}" if provided else ""
                raise InputError(
                    f"class {each.name}: nobody provides the resource {resource}{hint}", file, line
                )
    return terminals


def _lineages(classes: dict[str, Class], file: str) -> dict[str, list[str]]:
    """Each class after all its ancestors."""
    lineages: dict[str, list[str]] = {}
    for start in classes:
        path = [start]
        while path:
            own = classes[path[-1]]
            parent = next((name for name in own.parents if name not in lineages), None)
            if parent is None:
                above = (name for each in own.parents for name in lineages[each])
                lineages[path.pop()] = [*dict.fromkeys(above), own.name]
            elif parent not in classes:
                hint = nearest(parent, classes)
                cause = f"class {own.name}: there is no parent class {parent}; {hint}"
                raise InputError(cause, file, own.parents[parent])
            elif parent in path:
                cycle = " <: ".join([*path[path.index(parent) :], parent])
                raise InputError(
                    f"class {own.name}: inheritance cycle {cycle}", file, own.parents[parent]
                )
            else:
                path.append(parent)
    return lineages
