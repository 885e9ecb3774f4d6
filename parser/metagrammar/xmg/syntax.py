"""What a ``.mg`` file says, reduced to equations, relations, calls and choices.

Every value is a feature structure. A node is one with the features ``PROPERTIES`` and
``FEATURES``, and an instance of a class is one with a feature for each export. The variable
``SHARED`` is the same in all the classes of a description, and holds its interface or its entry.
The brackets in these names keep them apart from those of a user.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from treegraft.parser.grammar.features import Term
from treegraft.parser.support.errors import InputError

SHARED = "(shared)"
INTERFACE, LEMMA, MORPHO = "(interface)", "(lemma)", "(morpho)"
FILTER, EQUATIONS, COANCHORS = "(filter)", "(equations)", "(coanchors)"
PROPERTIES, FEATURES = "(properties)", "(features)"

PARENT, FIRST_CHILD, LAST_CHILD, ABOVE, ABOVE_OR_SAME = "->", "-L>", "-R>", "->+", "->*"
NEXT, BEFORE, BEFORE_OR_SAME = ">>", ">>+", ">>*"
PARENTHOOD = (PARENT, FIRST_CHILD, LAST_CHILD)
DOMINANCE = (*PARENTHOOD, ABOVE, ABOVE_OR_SAME)
PRECEDENCE = (NEXT, BEFORE, BEFORE_OR_SAME)
REFLEXIVE = (ABOVE_OR_SAME, BEFORE_OR_SAME)


class Place(NamedTuple):
    """A line of a file."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"

    def error(self, cause: str) -> InputError:
        """An error or a warning about this line."""
        return InputError(cause, self.file, self.line)


class Equation(NamedTuple):
    """Two values are one. If ``node`` names a variable, that is a node of the description."""

    left: Term
    right: Term
    text: str
    place: Place
    node: str = ""


class Relation(NamedTuple):
    """A dominance or a precedence between the nodes that two variables stand for."""

    operator: str
    left: str
    right: str
    text: str
    place: Place


@dataclass(eq=False)
class Call:
    """A class's content, with variables of the caller as its arguments.

    The variable ``result``, if any, gets the instance. ``imported`` gives the caller's name for
    each export that an import brings into scope; it is None until linking, if they all come.
    """

    name: str
    arguments: tuple[str, ...]
    place: Place
    result: str = ""
    imported: dict[str, str] | None = field(default_factory=dict)


class Choice(NamedTuple):
    """One of some conjunctions."""

    options: tuple[tuple[Statement, ...], ...]


Statement = Equation | Relation | Call | Choice


class Use(NamedTuple):
    """A feature or property with the names that are written as its value, for checking types."""

    kind: str
    name: str
    values: tuple[str, ...]
    place: Place


@dataclass(eq=False)
class Class:
    """One definition of a class.

    ``calls`` has all the calls in it, imports too. ``names`` has the names that stand as values,
    and ``marked`` those of them that can only be meant as variables. ``selections`` has the two
    sides of each dot, and ``instances`` the classes whose instances a variable is equated with.
    ``has_ignored`` says that it has a dimension such as ``<sem>``. Linking finds
    which names are ``atoms``.
    """

    name: str
    place: Place
    parameters: list[str] = field(default_factory=list)
    imports: list[Call] = field(default_factory=list)
    exports: list[str] = field(default_factory=list)
    declared: list[tuple[str, Place]] = field(default_factory=list)
    constants: list[str] = field(default_factory=list)
    body: tuple[Statement, ...] = ()
    calls: list[Call] = field(default_factory=list)
    has_choice: bool = False
    has_ignored: bool = False
    names: set[str] = field(default_factory=set)
    marked: dict[str, Place] = field(default_factory=dict)
    selections: list[tuple[str, str, Place]] = field(default_factory=list)
    instances: dict[str, list[str]] = field(default_factory=dict)
    uses: list[Use] = field(default_factory=list)
    atoms: set[str] = field(default_factory=set)


class Principle(NamedTuple):
    """A ``use`` line: a principle's name, and its (attribute, value) arguments."""

    name: str
    arguments: tuple[tuple[str, str], ...]
    place: Place

    def __str__(self) -> str:
        arguments = ", ".join(f"{name}={value}" for name, value in self.arguments)
        return f"use {self.name}{f' with ({arguments})' * bool(arguments)} ({self.place})"


@dataclass
class Metagrammar:
    """A file with all that it includes.

    ``types`` has the atoms of each type that lists them. ``declarations`` has the type of each
    (``feature`` or ``property``, name), and ``dimensions`` those that some class speaks of.
    """

    file: str
    classes: dict[str, list[Class]] = field(default_factory=dict)
    values: list[tuple[str, Place]] = field(default_factory=list)
    principles: list[Principle] = field(default_factory=list)
    mutexes: dict[str, dict[str, Place]] = field(default_factory=dict)
    types: dict[str, set[str] | range] = field(default_factory=dict)
    declarations: dict[tuple[str, str], str] = field(default_factory=dict)
    abbreviations: dict[str, tuple[str, str]] = field(default_factory=dict)
    dimensions: set[str] = field(default_factory=set)
    warnings: list[InputError] = field(default_factory=list)
