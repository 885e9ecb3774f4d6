"""SMG, the language of metagrammars (docs/metagrammars.md)."""

from __future__ import annotations

import re

from treegraft.parser.formats.scanning import Scanner
from treegraft.parser.grammar.features import Term
from treegraft.parser.metagrammar.smg.classes import (
    ABSENT,
    DESC,
    FATHER,
    HOLDS,
    NODE,
    PRESENT,
    VALUE,
    Class,
    Options,
    Side,
    Statement,
)
from treegraft.parser.support.errors import nearest
from treegraft.parser.support.limits import MAX_ALTERNATIVES

PROPERTIES = ("cat", "type", "top", "bot", "lex", "optional", "star", "rank", "adj", "id")
_NAME = re.compile(r"(?:\w+::)*\w+")
_FEATURE = re.compile(r"\w[\w-]*")
_KEYWORD = re.compile(r"(?:class|disable)\b")
_DECLARATION = re.compile(r"node\s+(?=\w)")
_BASE = re.compile(r"(?:node|father)\s*\(|desc\b")
_RELATION = re.compile(r">>\+|>>|<(?!:)|=(?!>)")
_STARTS_EQUATION = re.compile(r"(?:node|father|value)\s*\(|desc\b|[$?]")
_COMMENT = r"%%.*|[#].*|/\*[\s\S]*?\*/"


def read_smg(text: str, name: str) -> dict[str, Class]:
    """The classes by name."""
    scanner = Scanner(text, name, _COMMENT)
    classes: dict[str, Class] = {}
    disabled = {}
    while not scanner.at_end():
        scanner.context = ""
        line, keyword = scanner.line, scanner.match(_KEYWORD)
        if keyword is None:
            raise scanner.unexpected("a class")
        own = Class(scanner.word("a class's name", _NAME), line)
        if keyword == "disable":
            disabled[own.name] = line
            scanner.accept(";")
            continue
        scanner.context = f"class {own.name}: "
        if classes.setdefault(own.name, own) is not own:
            raise scanner.error(f"it is already defined on line {classes[own.name].line}", line)
        scanner.expect("{")
        while not scanner.accept("}"):
            if scanner.at_end():
                raise scanner.error("a closing brace is missing", line)
            _statement(scanner, own)
            if not scanner.sees("}"):
                scanner.expect(";")
    scanner.context = ""
    for each, line in disabled.items():
        if each not in classes:
            raise scanner.error(f"there is no class {each} to disable", line)
        classes[each].disabled = True
    return classes


def _statement(scanner: Scanner, own: Class) -> None:
    line, start = scanner.line, scanner.position
    for mark, names in (("<:", own.parents), ("+", own.provides), ("-", own.requires)):
        if scanner.accept(mark):
            names[scanner.word("a name", _NAME)] = line
            return
    found: list[tuple[str, tuple[str, ...], Options]] = []
    if scanner.match(_DECLARATION):
        node = scanner.word("a node's name", _NAME)
        value = scanner.term() if scanner.accept(":") else Term()
        for key, _ in value.features:
            _check_property(scanner, key)
        found.append((HOLDS, (), (((Side(NODE, node), Side(VALUE, value=value)),),)))
    elif _STARTS_EQUATION.match(scanner.text, start):
        found.append((HOLDS, (), ((_equation(scanner),),)))
    else:
        is_negated, node = scanner.accept("~"), scanner.word("a statement", _NAME)
        if scanner.accept("=>"):
            found.append((ABSENT if is_negated else PRESENT, (node,), _disjunction(scanner)))
        while not is_negated and (relation := scanner.match(_RELATION)):
            left, node = node, scanner.word("a node's name", _NAME)
            found.append((relation, (left, node), ()))
        if not found:
            raise scanner.unexpected("=>" if is_negated else "one of >> >>+ < = =>")
    text = " ".join(re.sub(_COMMENT, "", scanner.text[start : scanner.position]).split())
    own.statements += [Statement(*each, text, own.name, line) for each in found]


def _check_property(scanner: Scanner, key: str) -> None:
    if key not in PROPERTIES:
        raise scanner.error(f"a node has no property {key}; {nearest(key, PROPERTIES)}")


def _side(scanner: Scanner) -> Side:
    if base := scanner.match(_BASE):
        side = Side(DESC)
        if base != DESC:
            side = Side(
                NODE if base.startswith(NODE) else FATHER, scanner.word("a node's name", _NAME)
            )
            scanner.expect(")")
    else:
        side = Side(VALUE, value=scanner.term_part(alone=True))
    path = []
    while scanner.accept("."):
        path.append(scanner.word("a feature", _FEATURE))
    if side.node and path:
        _check_property(scanner, path[0])
    return side._replace(path=tuple(path))


def _equation(scanner: Scanner) -> tuple[Side, Side]:
    left = _side(scanner)
    scanner.expect("=")
    return left, _side(scanner)


def _disjunction(scanner: Scanner) -> Options:
    options = _conjunction(scanner)
    while scanner.accept("|"):
        options += _conjunction(scanner)
    return options


def _conjunction(scanner: Scanner) -> Options:
    options: Options = ((),)
    while True:
        if scanner.accept("("):
            with scanner.nested():
                more = _disjunction(scanner)
            scanner.expect(")")
        else:
            more = ((_equation(scanner),),)
        if len(options) * len(more) > MAX_ALTERNATIVES:
            raise scanner.error(f"the guard is over the limit of {MAX_ALTERNATIVES:,} alternatives")
        options = tuple(before + after for before in options for after in more)
        if not scanner.accept(","):
            return options
