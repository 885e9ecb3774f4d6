"""Head and argument rules, and the tables that hold them (docs/formats.md)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.files import FilePath, display_name, read_lines
from treegraft.pipeline.treebank.normalize import category, split_label

_SIDES = ("left", "right")
_LISTS = ("punctuation", "coordinator", "modifier")
_VERSION = "1"


@dataclass
class Rules:
    """Decides which child heads a phrase, and which of the others are its arguments."""

    heads: dict[str, list[tuple[str, frozenset[str]]]] = field(default_factory=dict)
    arguments: dict[tuple[str, str], set[str]] = field(default_factory=dict)
    punctuation: set[str] = field(default_factory=set)
    coordinator: set[str] = field(default_factory=set)
    modifier: set[str] = field(default_factory=set)

    def first_conjunct_end(self, children: Sequence[str]) -> int:
        """The index of the first coordinator between two conjuncts, or the number of children."""
        content = [i for i, label in enumerate(children) if category(label) not in self.punctuation]
        return next(
            (i for i in content[1:-1] if category(children[i]) in self.coordinator), len(children)
        )

    def head(self, parent: str, children: Sequence[str]) -> int:
        """The index of the head among the children's labels."""
        side = "left"
        labels = [category(label) for label in children[: self.first_conjunct_end(children)]]
        order = {"left": range(len(labels)), "right": range(len(labels) - 1, -1, -1)}
        for side, wanted in self.heads.get(parent, ()):
            for index in order[side]:
                if labels[index] in wanted or split_label(children[index])[1] & wanted:
                    return index
        return min(
            order[side],
            key=lambda i: (labels[i] in self.punctuation, labels[i] in self.coordinator),
        )

    def is_argument(self, parent: str, child: str, side: str) -> bool:
        """Whether a child on that side of the head is substituted, not sister-adjoined."""
        label, functions = split_label(child)
        wanted = self.arguments.get((parent, side), set())
        return not functions & self.modifier and (label in wanted or bool(functions & wanted))

    def __str__(self) -> str:
        lines = [f"version {_VERSION}"]
        lines += [
            f"{name} {_listed(getattr(self, name))}" for name in _LISTS if getattr(self, name)
        ]
        for parent, searches in sorted(self.heads.items()):
            lines += [f"head {parent} {side} {_listed(labels)}" for side, labels in searches]
        for (parent, side), wanted in sorted(self.arguments.items()):
            lines.append(f"argument {parent} {side} {_listed(wanted)}")
        return "".join(line.rstrip() + "\n" for line in lines)


def _listed(labels: set[str] | frozenset[str]) -> str:
    return " ".join(sorted(labels))


def read_rules(path: FilePath) -> Rules:
    """Read a head table."""
    rules = Rules()
    for number, line in read_lines(path):
        if line.strip() and not line.lstrip().startswith("#"):
            try:
                _add(rules, *line.split())
            except InputError as error:
                raise error.at(display_name(path), number) from None
    if rules == Rules():
        raise InputError("the head table has no rules", display_name(path))
    return rules


def _add(rules: Rules, keyword: str, *fields: str) -> None:
    if keyword == "version":
        if fields != (_VERSION,):
            raise InputError(f"this release reads head tables of version {_VERSION} only")
    elif keyword in _LISTS:
        getattr(rules, keyword).update(fields)
    elif keyword not in ("head", "argument"):
        known = ", ".join(("head", "argument", *_LISTS))
        raise InputError(f"a rule starts with one of {known}; found {excerpt(keyword)}")
    elif len(fields) < 2 or fields[1] not in _SIDES:
        raise InputError(f"expected '{keyword} PARENT left|right LABELS'")
    else:
        parents, side, *labels = fields
        for parent in parents.split(",") if parents.strip(",") else [parents]:
            if keyword == "argument":
                rules.arguments.setdefault((parent, side), set()).update(labels)
                continue
            searches = [frozenset(group.split()) for group in " ".join(labels).split(" > ")]
            rules.heads.setdefault(parent, []).extend((side, wanted) for wanted in searches)
