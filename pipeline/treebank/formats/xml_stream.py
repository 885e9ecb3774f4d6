"""XML that is read a line at a time: one file often holds a whole treebank."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Protocol
from xml.parsers import expat

from treegraft.parser.formats.xml_elements import STANDS_ALONE
from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.treebank.formats.graph import Lines, Notes

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*>")
_UNDEFINED = expat.errors.codes[expat.errors.XML_ERROR_UNDEFINED_ENTITY]
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)[^\s#&;]+;")
_LINES_KEPT = 200  # to find an entity again


class Sentences(Protocol):
    """Makes trees of a format's elements."""

    def open(self, tag: str, attributes: Mapping[str, str], line: int) -> None:
        """Take note of an element's start."""

    def close(self, tag: str) -> tuple[int, Tree] | None:
        """Take note of its end. If it is a sentence, give its first line and its tree."""


def attribute(tag: str, attributes: Mapping[str, str], *names: str) -> str:
    """The first of some attributes that an element has, with its spaces tidied."""
    found = next((attributes[name] for name in names if name in attributes), None)
    if found is None:
        raise InputError(f"<{tag}> has no {names[0]}")
    return re.sub(r"[ \t\n\r]+", " ", found).strip()


def read_xml(
    lines: Lines, name: str, notes: Notes, sentences: Sentences
) -> Iterator[tuple[int, list[Tree]]]:
    """Each sentence's line and tree. Entities are refused, and no other file is read.

    One document may follow another, as when files are joined.
    """
    document: _Document | None = None
    for number, line in lines:
        if document is None or (document.is_whole and _DECLARATION.match(line)):
            yield from document.read("", is_last=True) if document else ()
            document = _Document(name, number, notes, sentences)
        yield from document.read(_DECLARATION.sub("", line) + "\n")
    yield from document.read("", is_last=True) if document else ()


class _Document:
    def __init__(self, name: str, first: int, notes: Notes, sentences: Sentences) -> None:
        self._name, self._first, self._notes, self._sentences = name, first, notes, sentences
        self._finished: list[tuple[int, list[Tree]]] = []
        self._recent: deque[tuple[int, str]] = deque(maxlen=_LINES_KEPT)
        self._depth, self.is_whole = 0, False
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.EntityDeclHandler = self._declare
        parser.Parse(STANDS_ALONE, False)

    @property
    def _line(self) -> int:
        return self._first - 1 + self._parser.CurrentLineNumber

    def read(self, text: str, is_last: bool = False) -> Iterator[tuple[int, list[Tree]]]:
        self._recent.append((self._recent[-1][0] + 1 if self._recent else self._first, text))
        failure = None
        try:
            self._parser.Parse(text, is_last)
        except expat.ExpatError as error:
            failure = self._explained(error)
        except InputError as error:
            failure = error.at(self._name, self._line)
        yield from self._finished
        self._finished = []
        if failure:
            raise failure

    def _explained(self, error: expat.ExpatError) -> InputError:
        line = self._first - 1 + error.lineno
        for number, text in self._recent if error.code == _UNDEFINED else ():
            if number >= line and (entity := _ENTITY.search(text)):
                cause = f"the entity {entity[0]} is not XML's own, and no DTD is read"
                return InputError(f"{cause}; write the character itself", self._name, number)
        return InputError(f"bad XML: {expat.ErrorString(error.code)}", self._name, line)

    def _open(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._depth += 1
        tag, line = tag.rpartition(":")[2], self._line
        if other := attributes.get({"subcorpus": "external", "include": "href"}.get(tag, "")):
            self._notes.included_files += 1
            cure = "give it too, or a folder that has both"
            note = f"note: the included file {other.removeprefix('file:')} is not followed; {cure}"
            notify(str(InputError(note, self._name, line)))
        try:
            self._sentences.open(tag, attributes, line)
        except InputError as error:
            raise error.at(None, line) from None

    def _close(self, tag: str) -> None:
        self._depth -= 1
        self.is_whole = not self._depth
        if sentence := self._sentences.close(tag.rpartition(":")[2]):
            self._finished.append((sentence[0], [sentence[1]]))

    def _declare(self, entity: str, *_: object) -> None:
        raise InputError(f"entity declarations are not read, and this declares {entity}")
