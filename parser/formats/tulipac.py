"""Alto's tulipac format."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from treegraft.parser.formats.scanning import Scanner
from treegraft.parser.grammar.features import ANY, Term
from treegraft.parser.grammar.model import (
    ANCHOR,
    FOOT,
    INNER,
    SLOT,
    Entry,
    Grammar,
    GrammarTree,
    Node,
)
from treegraft.parser.supertag import AUXILIARY, INITIAL
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_blocks
from treegraft.parser.support.limits import MAX_NESTING

_NAME = re.compile(r"\w+")
_KEYWORD = re.compile(r"(?:tree|family|word|lemma|#include)\b")
_WORD = re.compile(r"word\b")
_MARK = re.compile(r"[!*+]|@\w+")


def read_tulipac(text: str, name: str) -> Grammar:
    """Read a grammar, with the files that it includes."""
    grammar = Grammar()
    _read(text, name, grammar, {Path(name).resolve()})
    return grammar


def _read(text: str, name: str, grammar: Grammar, included: set[Path]) -> None:
    scanner = Scanner(text, name, r"//.*|/\*[\s\S]*?\*/")
    while not scanner.at_end():
        line, keyword = scanner.line, scanner.match(_KEYWORD)
        if keyword is None:
            raise scanner.unexpected("tree, family, word, lemma or #include")
        subject = scanner.word("a name", _NAME)
        if keyword == "#include":
            _include(scanner, Path(name).parent / subject, line, grammar, included)
            continue
        scanner.expect(":")
        if keyword == "tree":
            root = _node(scanner)
            kind = AUXILIARY if root.range_of(FOOT)[1] else INITIAL
            grammar.trees.append(GrammarTree(subject, kind, root, file=name, line=line))
        elif keyword == "family":
            scanner.expect("{")
            members = grammar.families[subject] = [scanner.word("a tree's name", _NAME)]
            while scanner.accept(","):
                members.append(scanner.word("a tree's name", _NAME))
            scanner.expect("}")
        else:
            is_family = scanner.accept("<")
            trees = (scanner.word("a tree or family", _NAME),)
            if is_family:
                scanner.expect(">")
            entry = Entry(
                subject, subject, trees=trees, bottom=_features(scanner), file=name, line=line
            )
            grammar.lexicon += [entry] if keyword == "word" else _forms(scanner, entry)


def _include(
    scanner: Scanner, path: Path, line: int, grammar: Grammar, included: set[Path]
) -> None:
    if len(included) > MAX_NESTING:
        raise scanner.error(f"this is over the limit of {MAX_NESTING} included files", line)
    if path.resolve() not in included:
        included.add(path.resolve())
        try:
            text = "".join(read_blocks(path))
        except InputError as error:
            raise scanner.error(f"cannot include {error}", line) from None
        _read(text, str(path), grammar, included)


def _features(scanner: Scanner) -> Term:
    return scanner.term() if scanner.sees("[") else ANY


def _forms(scanner: Scanner, lemma: Entry) -> list[Entry]:
    forms = []
    scanner.expect("{")
    while not scanner.accept("}"):
        if not scanner.match(_WORD):
            raise scanner.unexpected("word or '}'")
        word = scanner.word("a word", _NAME)
        own = _features(scanner) if scanner.accept(":") else ANY
        forms.append(replace(lemma, word=word, bottom=lemma.bottom & own))
    return forms


def _node(scanner: Scanner) -> Node:
    line, label = scanner.line, scanner.word("a node's label", _NAME)
    marks = set(iter(lambda: scanner.match(_MARK), None))
    if unknown := marks - {"!", "*", "+", "@NA", "@OA"}:
        raise scanner.error(f"there is no annotation {min(unknown)}; there are @NA and @OA", line)
    top, bottom = _features(scanner), _features(scanner)
    children = []
    if scanner.accept("{"):
        with scanner.nested():
            while not scanner.accept("}"):
                children.append(_node(scanner))
    if len(marks & set("!*+")) + bool(children) != 1:
        raise scanner.error(
            f"the node {label} needs either children or one of the marks ! * +", line
        )
    return Node(
        SLOT if "!" in marks else FOOT if "*" in marks else INNER,
        label,
        (Node(ANCHOR),) if "+" in marks else tuple(children),
        top,
        bottom,
        adjoins=frozenset() if "@NA" in marks else None,
        obligatory="@OA" in marks,
    )
