"""Context-free rules as NLTK writes them, each an initial tree of depth one.

``S -> NP VP [0.9] | 'yes'`` has a probability, and ``S -> NP[NUM=?n] VP[NUM=?n]`` has features.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from treegraft.parser.formats.fcfg import CategoryReader, complete_categories
from treegraft.parser.formats.scanning import read_weight
from treegraft.parser.grammar.features import ANY, Term
from treegraft.parser.grammar.model import EMPTY, INNER, SLOT, WORD, Grammar, GrammarTree, Node
from treegraft.parser.supertag import INITIAL
from treegraft.parser.support.errors import InputError, excerpt

_ARROW = re.compile(r"-+>|→|::=")
_START = re.compile(r"%\s*start\b")
_SYMBOL = re.compile(r"(?:[^\s|\[\]'\"#:→-]|(?!-+>|::=)[:-])(?:[^\s|\[\]:→-]+|(?!-+>|::=)[:-])*")
_BLANK = re.compile(r"\s*(?:#.*)?")
# NLTK knows no escapes. A quote after a backslash ends the word unless more of a word follows.
_QUOTED = re.compile(r"""'[^']*'|"(?:[^"]|(?<=\\)"(?=[^\s|]))*\"""")
_PROBABILITY = re.compile(r"\[\s*([-+]?[\d.,]+(?:[eE][-+]?\d+)?)\s*\]")
_FEATURES = re.compile(r"""^[^'"#\n]*(?:\w\[\s*(?:[+-]?[^\W\d]|[*\]])|\w/\?)""", re.MULTILINE)
_NO_WORD = ("ε", "-NONE-")


class _Symbol(NamedTuple):
    text: str
    is_quoted: bool = False
    features: Term = ANY


class _Rule(NamedTuple):
    parent: _Symbol
    children: tuple[_Symbol, ...]
    weight: float
    line: int


def read_cfg(text: str, name: str) -> Grammar:
    """Read rules. An unquoted symbol is a word, unless it has rules or starts with a capital.

    With features, or in an ``.fcfg`` file, ``S/NP`` is an ``S`` that lacks an ``NP``, and every
    unquoted symbol is a category.
    """
    has_features = name.removesuffix(".gz").endswith(".fcfg") or (
        ("[" in text or "/?" in text) and _FEATURES.search(text)
    )
    reader = _Reader(CategoryReader() if has_features else None)
    for number, line in _joined_lines(text):
        try:
            reader.read(line, number)
        except InputError as error:
            raise error.at(name, number) from None
    grammar = Grammar(_trees(reader.rules, name, bool(has_features)))
    start = reader.start or [rule.parent for rule in reader.rules[:1]]
    grammar.start = [symbol.text for symbol in start]
    if has_features:
        grammar.start_features = {symbol.text: symbol.features for symbol in start}
        complete_categories(grammar)
    return grammar


def _joined_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not comments, each with those that a final backslash joins to it."""
    begun, first = "", 0
    for number, line in enumerate(text.split("\n"), 1):
        line = begun + line.strip()
        first = first if begun else number
        begun = line[:-1] + " " if line.endswith("\\") and line[0] != "#" else ""
        if line and not begun and line[0] != "#":
            yield first, line
    if begun.strip():
        yield first, begun


class _Reader:
    def __init__(self, categories: CategoryReader | None) -> None:
        self.categories = categories
        self.rules: list[_Rule] = []
        self.start: list[_Symbol] = []
        self._line, self._at = "", 0

    def read(self, line: str, number: int) -> None:
        self._line, self._at = line, 0
        if self._match(_START):
            self.start.append(self._symbol("a label"))
            if self._at < len(line):
                raise InputError(f"expected the end of the line, found {self._found()}")
            return
        if line[0] == "%" and not _ARROW.search(line):
            raise InputError(f"the only directive is % start, but this is {excerpt(line)}")
        if self.rules and line[0] == "|":
            parent = self.rules[-1].parent
        else:
            parent = self._symbol("a rule")
            if not self._match(_ARROW):
                raise InputError("expected a rule such as S -> NP VP")
            self._alternative(parent, number)
        while self._at < len(line):
            self._skip(self._at + 1)
            self._alternative(parent, number)

    def _alternative(self, parent: _Symbol, number: int) -> None:
        children, weight = [], 1.0
        while self._at < len(self._line) and self._line[self._at] != "|":
            if self._line[self._at] != "[":
                children.append(self._symbol("a symbol"))
            elif probability := self._match(_PROBABILITY):
                weight = read_weight(probability[1], is_probability=True)
            else:
                raise InputError(f"expected a probability such as [0.5], found {self._found()}")
        self.rules.append(_Rule(parent, tuple(children), weight, number))

    def _symbol(self, wanted: str) -> _Symbol:
        if self._line.startswith(("'", '"'), self._at):
            if quoted := self._match(_QUOTED):
                text = quoted[0][1:-1]
                return _Symbol(text.replace('\\"', '"') if quoted[0][0] == '"' else text, True)
            raise InputError(f"the closing quote of {self._found()} is missing")
        if self.categories:
            label, features, end = self.categories.read(self._line, self._at)
            self._skip(end)
            return _Symbol(label, False, features)
        if found := self._match(_SYMBOL):
            return _Symbol(found[0])
        raise InputError(f"expected {wanted}, found {self._found()}")

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._line, self._at):
            self._skip(found.end())
        return found

    def _skip(self, at: int) -> None:
        blank = _BLANK.match(self._line, at)
        assert blank is not None
        self._at = blank.end()

    def _found(self) -> str:
        rest = self._line[self._at :].split()
        return excerpt(rest[0]) if rest else "the end of the line"


def _trees(rules: list[_Rule], name: str, has_features: bool) -> list[GrammarTree]:
    """A rule that is written twice is one tree, with the better of its weights."""
    parents = {rule.parent.text for rule in rules}

    @cache
    def leaf(symbol: _Symbol) -> Node | None:
        text, is_quoted, features = symbol
        if is_quoted:
            return Node(WORD, text) if text else None
        if text in _NO_WORD and text not in parents:
            return None
        is_slot = has_features or text in parents or text[0].isupper()
        return Node(SLOT if is_slot else WORD, text, top=features)

    trees: dict[Node, GrammarTree] = {}
    for number, (parent, symbols, weight, line) in enumerate(rules, 1):
        children = tuple(filter(None, map(leaf, symbols))) or (Node(EMPTY),)
        root = Node(INNER, parent.text, children, parent.features)
        tree = GrammarTree(f"rule-{number}", INITIAL, root, weight, file=name, line=line)
        if (first := trees.setdefault(root, tree)).weight > weight:
            trees[root] = replace(first, weight=weight)
    return list(trees.values())
