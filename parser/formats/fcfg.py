"""The categories of NLTK's feature grammars, such as ``VP[+AUX, AGR=[NUM=?n]]/NP``."""

from __future__ import annotations

import re
from dataclasses import replace

from treegraft.parser.grammar.categories import open_category, with_fixed_categories
from treegraft.parser.grammar.features import ANY, Term, atoms, structure, variable
from treegraft.parser.grammar.meanings import meaning
from treegraft.parser.grammar.model import INNER, SLOT, Grammar, Node
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.limits import MAX_NESTING

TYPE, SLASH = "*type*", "*slash*"  # NLTK's names for a category's label, and for what it lacks
_TRUE, _FALSE = "+", "-"
NO_SLASH = (SLASH, atoms(_FALSE))
_CONSTANTS = {"True": _TRUE, "False": _FALSE}

_CATEGORY = re.compile(r"\s*(?:\((\d+)\)\s*)?(\??(?:\w|-(?!-*>))+)?(\[)?")
_STRUCTURE = re.compile(r"(?:\(\d+\)\s*)?(?:\??[\w-]+)?\[")
_FEATURE = re.compile(r"""([+-]?)([^\s()<>"'\-=\[\],]+)\s*(?:(=)\s*|(?=->)|(?=[,\]]))""")
_REFERENCE = re.compile(r"->\s*\((\d+)\)")
_VARIABLE = re.compile(r"\?(\w+)")
_STRING = re.compile(r"""[uU]?[rR]?(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)")""")
_ATOM = re.compile(r"-?\w+")
_LOGIC = re.compile(r"<.*?(?<!-)>")
_SLASH_MARK = re.compile(r"\s*/")
_BLANK = re.compile(r"\s*")
_CLOSERS = {"(": ")", "{": "}"}


class CategoryReader:
    """Reads categories out of lines."""

    def __init__(self) -> None:
        self._line, self._at, self._category_start = "", 0, 0

    def read(self, line: str, at: int) -> tuple[str, Term, int]:
        """The label and the features of the category at a place, and the place after it.

        A label that is a variable keeps its question mark.
        """
        self._line, self._at, self._category_start = line, at, at
        label, features = self._category(0)
        if not label:
            raise self._unexpected("a category", at)
        return label, features, self._at

    def _category(self, depth: int) -> tuple[str, Term]:
        if depth > MAX_NESTING:
            raise InputError(f"this is nested deeper than the limit of {MAX_NESTING} levels")
        opening = self._match(_CATEGORY)
        assert opening is not None
        tag, label, bracket = opening.groups("")
        if not label and not bracket:
            raise self._unexpected("a category", self._at)
        features: list[tuple[str, Term]] = []
        while bracket and not self._accept("]"):
            features.append(self._feature(len(features), depth))
            if not self._accept(",") and not self._line.startswith("]", self._at):
                raise self._unexpected("',' or ']'", self._at)
        if self._match(_SLASH_MARK):
            features.append((SLASH, self._nested(depth)))
        return label, Term((self._tag(tag),) if tag else (), None, tuple(features))

    def _nested(self, depth: int) -> Term:
        """A category as a value, with its label among its features."""
        label, term = self._category(depth + 1)
        if not label:
            return term
        own = variable(label[1:]) if label[0] == "?" else atoms(label)
        return structure([(TYPE, own)]) & term

    def _feature(self, place: int, depth: int) -> tuple[str, Term]:
        """A feature and its value. The members of a list are named by their places."""
        start, found = self._at, self._match(_FEATURE)
        sign, name, equals = found.groups("") if found else ("", "", "")
        if sign and not equals and not name.isdecimal():
            return name, atoms(sign)
        if not equals and not (name and self._line.startswith("->", self._at)):
            self._at, name = start, str(place)
        return name, self._value(depth)

    def _value(self, depth: int) -> Term:
        if found := self._match(_REFERENCE):
            return variable(self._tag(found[1]))
        if _STRUCTURE.match(self._line, self._at):
            return self._nested(depth)
        if found := self._match(_VARIABLE):
            return variable(found[1])
        if found := self._match(_STRING):
            return atoms(re.sub(r"\\(.)", r"\1", found[1] or found[2] or ""))
        if found := self._match(_ATOM):
            return atoms(_CONSTANTS.get(found[0], found[0]))
        start = self._at
        if not self._match(_LOGIC):
            self._skip_collection()
        return meaning(self._line[start : self._at])

    def _skip_collection(self) -> None:
        """Pass over a tuple or a set, which NLTK's grammars use to gather meanings."""
        wanted: list[str] = []
        while True:
            letter = self._line[self._at : self._at + 1]
            if letter in _CLOSERS:
                wanted.append(_CLOSERS[letter])
            elif not wanted or not letter:
                raise self._unexpected(repr(wanted[-1]) if wanted else "a value", self._at)
            elif letter == wanted[-1]:
                wanted.pop()
            elif self._match(_LOGIC) or self._match(_STRING):
                continue
            self._at += 1
            if not wanted:
                return

    def _tag(self, number: str) -> str:
        """The variable for ``(1)``, which holds within one category of a rule."""
        return f"tag{number}_{self._category_start}"

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._line, self._at):
            self._at = found.end()
        return found

    def _accept(self, letter: str) -> bool:
        self._match(_BLANK)
        found = self._line.startswith(letter, self._at)
        self._at += found
        self._match(_BLANK)
        return found

    def _unexpected(self, wanted: str, at: int) -> InputError:
        rest = self._line[at:].split()
        found = excerpt(rest[0]) if rest else "the end of the line"
        return InputError(f"expected {wanted}, found {found}")


def complete_categories(grammar: Grammar) -> None:
    """Give variable labels their values, and say of a category without a slash that it lacks none.

    Other features that a category leaves out can have any value.
    """
    tops = (node.top for tree in grammar.trees for node in tree.root.walk())
    has_slashes = any(SLASH in dict(top.features) for top in tops)

    def complete(node: Node) -> Node:
        if node.kind not in (INNER, SLOT):
            return node
        top = _with_slash(node.top, True) if has_slashes else node.top
        node = node._replace(top=top, children=tuple(map(complete, node.children)))
        return open_category(node, variable(node.label[1:])) if node.label[:1] == "?" else node

    grammar.trees = with_fixed_categories(
        [replace(tree, root=complete(tree.root)) for tree in grammar.trees]
    )
    grammar.start_features = {
        label: _with_slash(term, True) if has_slashes else term
        for label, term in grammar.start_features.items()
        if has_slashes or term != ANY
    }


def _with_slash(term: Term, is_category: bool) -> Term:
    features = [(name, _with_slash(value, False)) for name, value in term.features]
    names = dict(features)
    if (is_category or TYPE in names) and SLASH not in names:
        features.append(NO_SLASH)
    return term._replace(features=tuple(features))
