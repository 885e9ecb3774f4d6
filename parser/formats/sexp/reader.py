"""Read a grammar in s-expressions."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import pairwise
from typing import Any

from treegraft.parser.formats.scanning import Scanner
from treegraft.parser.formats.sexp.lexicon import Words
from treegraft.parser.formats.sexp.notation import BARE, NUMBER, OPERATOR_KEYS, TOKEN, VERSION
from treegraft.parser.grammar.features import Equation
from treegraft.parser.grammar.model import (
    ANCHOR,
    COANCHOR,
    EMPTY,
    FOOT,
    INNER,
    KINDS,
    SLOT,
    WORD,
    Choice,
    Entry,
    Grammar,
    GrammarTree,
    Node,
    closed_order,
)
from treegraft.parser.supertag import AUXILIARY, INITIAL
from treegraft.parser.support.errors import excerpt, nearest

_KEYWORD = re.compile(r":[a-z-]+")
_ANNOTATION = re.compile(r"@\w+")
_COANCHOR = re.compile(r"<[^\s<>()]*>")
_OR = re.compile(r"or\b")
_FORMS = (*KINDS, "word", "start", "family", "hide", "version")
_TREE_KEYS = (":name", ":family", ":classes", ":hypertag", ":weight", ":p")
_ENTRY_KEYS = (
    ":lemma",
    ":category",
    ":trees",
    ":features",
    ":top",
    ":hypertag",
    ":coanchor",
    ":node",
    ":weight",
    ":p",
)
_ANNOTATIONS = (
    "@NA",
    "@OA",
    "@SA",
    "@name",
    "@top",
    "@bottom",
    "@optional",
    "@repeat",
    "@present",
    "@absent",
    "@before",
)
_UNMARKED = "unmarked"  # a bare leaf: a word, a slot or the foot
_PLAIN_RULE = re.compile(
    rf"\(initial :name (\w+) :weight ({NUMBER}) \(({TOKEN})((?: {TOKEN}!)+)\)\)\n"
)


@lru_cache(1 << 12)
def _slot(token: str) -> Node:
    return Node(SLOT, token[:-1].strip('"'))


def _skim_rules(scanner: Scanner, grammar: Grammar) -> bool:
    """Read the plain rules that come next, and say whether there were any."""
    line = first = scanner.line
    while (found := _PLAIN_RULE.match(scanner.text, scanner.position)) and found[3] not in KINDS:
        name, weight, label, slots = found.groups()
        root = Node(INNER, label.strip('"'), tuple(map(_slot, slots.split())))
        grammar.trees.append(
            GrammarTree(name, INITIAL, root, float(weight), file=scanner.name, line=line)
        )
        scanner.position, line = found.end(), line + 1
    return line > first


def read_sexp(text: str, name: str) -> Grammar:
    """Read a grammar, or a lexicon alone."""
    scanner, grammar = Scanner(text, name, r"[;#].*"), Grammar()
    words = Words(name)
    while not scanner.at_end():
        if words.skim(scanner) or _skim_rules(scanner, grammar):
            continue
        line = scanner.line
        scanner.expect("(")
        form = scanner.word("a keyword", BARE)
        if form in KINDS:
            _read_trees(scanner, form, grammar)
        elif form == "word":
            word = scanner.word("a word", BARE)
            words.add(Entry(word, **_options(scanner, _ENTRY_KEYS), file=name, line=line))
        elif form not in _FORMS:
            raise scanner.error(f"there is no form {excerpt(form)}; {nearest(form, _FORMS)}", line)
        else:
            _declare(scanner, form, grammar)
        if not scanner.accept(")"):
            raise (
                scanner.error("a closing bracket is missing", line)
                if scanner.at_end()
                else scanner.unexpected("')'")
            )
    grammar.lexicon = words.lexicon()
    return grammar


def _declare(scanner: Scanner, form: str, grammar: Grammar) -> None:
    names: list[str] = []
    while not names or not scanner.sees(")"):
        names.append(scanner.word("a name or ')'" if names else "a name", BARE))
        if form == "start" and scanner.sees("["):
            grammar.start_features[names[-1]] = scanner.term()
    if form == "start":
        grammar.start += names
    elif form == "hide":
        grammar.hidden.update(names)
    elif form == "family":
        grammar.families.setdefault(names[0], []).extend(names[1:])
    elif names != [VERSION]:
        raise scanner.error(
            f"this release reads grammars of version {VERSION} only; upgrade Treegraft"
        )


def _names(scanner: Scanner) -> tuple[str, ...]:
    if not scanner.accept("("):
        return (scanner.word("a name", BARE),)
    names = []
    while not scanner.accept(")"):
        names.append(scanner.word("a name or ')'", BARE))
    return tuple(names)


def _options(scanner: Scanner, known: tuple[str, ...]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    while key := scanner.match(_KEYWORD):
        if key not in known:
            raise scanner.error(f"there is no option {key} here; {nearest(key, known)}")
        if key in (":weight", ":p"):
            options["weight"] = scanner.weight(key == ":p")
        elif key in (":hypertag", ":features", ":top"):
            options["bottom" if key == ":features" else key[1:]] = scanner.term()
        elif key == ":coanchor":
            pair = (scanner.word("a co-anchor's name", BARE), _names(scanner))
            options["coanchors"] = (*options.get("coanchors", ()), pair)
        elif key == ":node":
            sides = (scanner.word("a node's name", BARE), scanner.term(), scanner.term())
            options["equations"] = (*options.get("equations", ()), sides)
        else:
            options[key[1:]] = (
                _names(scanner) if key in (":trees", ":classes") else scanner.word("a name", BARE)
            )
    return options


def _read_trees(scanner: Scanner, kind: str, grammar: Grammar) -> None:
    """Options belong to the tree after them."""
    while True:
        line = scanner.line
        options = {"name": f"{kind}-{len(grammar.trees) + 1}", **_options(scanner, _TREE_KEYS)}
        if not scanner.sees("("):
            raise scanner.unexpected("a tree")
        root = _node(scanner, line)
        if root.label in KINDS:
            raise scanner.error("a closing bracket is missing before this line", line)
        marked = any(node.kind == FOOT for node in root.walk())
        root = _settled(root, root.label if kind == AUXILIARY and not marked else None)
        grammar.trees.append(
            GrammarTree(kind=kind, root=root, file=scanner.name, line=line, **options)
        )
        if not scanner.sees("(", ":"):
            return


def _settled(node: Node, foot: str | None) -> Node:
    if node.kind == _UNMARKED:
        return node._replace(
            kind=FOOT if node.label == foot else SLOT if node.label[0].isupper() else WORD
        )
    return node._replace(children=tuple(_settled(child, foot) for child in node.children))


def _node(scanner: Scanner, line: int) -> Node:
    if scanner.at_end():
        raise scanner.error("a closing bracket is missing", line)
    if not scanner.accept("("):
        return _annotated(scanner, _leaf(scanner))
    if keyword := scanner.match(_KEYWORD):
        if keyword not in OPERATOR_KEYS:
            raise scanner.error(
                f"there is no operator {keyword}; {nearest(keyword, OPERATOR_KEYS)}"
            )
        node = Node(OPERATOR_KEYS[keyword])
    else:
        label = scanner.word("a label", BARE)
        node = Node(FOOT if scanner.accept("*") else INNER, label)
    node, children = _annotated(scanner, node), []
    with scanner.nested():
        while not scanner.accept(")"):
            children.append(_node(scanner, line))
    if node.kind == FOOT and children:
        raise scanner.error(f"the foot {node.label} has children", line)
    # As in Partage, `(NP)` is a slot.
    return (
        node._replace(kind=SLOT)
        if node.kind == INNER and not children
        else node._replace(children=tuple(children))
    )


def _leaf(scanner: Scanner) -> Node:
    if name := scanner.match(_COANCHOR):
        return Node(ANCHOR) if name == "<>" else Node(COANCHOR, name=name[1:-1])
    is_quoted = scanner.sees('"', "'")
    label = scanner.word("a node or ')'", BARE)
    marker = scanner.text[scanner.position : scanner.position + 1]
    if marker in ("!", "*") and scanner.accept(marker):
        return Node(SLOT if marker == "!" else FOOT, label)
    if label in (("",) if is_quoted else ("-NONE-", "ε")):
        return Node(EMPTY)
    return Node(WORD if is_quoted else _UNMARKED, label)


def _annotated(scanner: Scanner, node: Node) -> Node:
    structures = ["top", "bottom"]
    while True:
        if scanner.sees("[") and structures:
            node = node._replace(**{structures.pop(0): scanner.term()})  # type: ignore[arg-type]
        elif (key := scanner.match(_ANNOTATION)) is None:
            return node
        elif key not in _ANNOTATIONS:
            raise scanner.error(f"there is no annotation {key}; {nearest(key, _ANNOTATIONS)}")
        else:
            node = node._replace(**_annotation(scanner, key, node))


def _annotation(scanner: Scanner, key: str, node: Node) -> dict[str, Any]:
    if key in ("@NA", "@OA", "@optional", "@repeat"):
        flags = {"@OA": "obligatory", "@optional": "optional", "@repeat": "repeated"}
        return {flags[key]: True} if key in flags else {"adjoins": frozenset()}
    if key in ("@present", "@absent"):
        return {key[1:]: (*getattr(node, key[1:]), _choice(scanner))}
    scanner.expect("=")
    if key in ("@top", "@bottom"):
        return {key[1:]: scanner.term()}
    names = _names(scanner)
    if key != "@before":
        return {"adjoins": frozenset(names)} if key == "@SA" else {"name": "".join(names)}
    if not all(name.isdecimal() and len(name) < 5 for name in names):
        raise scanner.error("@before takes the numbers of children, from 1")
    places = [int(name) - 1 for name in names]
    return {"before": closed_order([*node.before, *pairwise(places)])}


def _choice(scanner: Scanner) -> Choice:
    scanner.expect("{")
    alternatives: list[list[Equation]] = [] if scanner.sees("}") else [[]]
    while not scanner.accept("}"):
        left = scanner.term()
        scanner.expect("=")
        alternatives[-1].append((left, scanner.term()))
        if scanner.match(_OR):
            alternatives.append([])
        elif not scanner.sees("}"):
            scanner.expect(",")
    return tuple(map(tuple, alternatives))
