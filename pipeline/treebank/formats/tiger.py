"""TIGER-XML, read a sentence at a time: one file often holds a whole treebank."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from xml.parsers import expat

from treegraft.parser.supertag import EMPTY
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.trees.tree import Tree, escape_brackets
from treegraft.pipeline.treebank.formats.graph import (
    Lines,
    Node,
    Notes,
    function_tag,
    one_name,
    untangle,
)

START = re.compile(r"<(?:\w+:)?(?:graph|terminals)[\s>]|<(?:graph|terminals)$")
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")


class _Edge(NamedTuple):
    line: int
    parent: Node
    label: str
    child: str


def read_tiger(lines: Lines, name: str, notes: Notes) -> Iterator[tuple[int, list[Tree]]]:
    """Each sentence's line and tree. Entities are refused, and no other file is read."""
    graphs = _Graphs(notes)
    parser = expat.ParserCreate()

    def entity(*_: object) -> None:
        raise InputError("entity declarations are not read")

    parser.StartElementHandler = lambda tag, attributes: graphs.open(
        tag.rpartition(":")[2], attributes, parser.CurrentLineNumber
    )
    parser.EndElementHandler = lambda tag: graphs.close(tag.rpartition(":")[2])
    parser.EntityDeclHandler = entity
    try:
        for _, line in lines:
            # The text is decoded already, whatever its declaration says.
            parser.Parse(_DECLARATION.sub("", line) + "\n", False)
            yield from graphs.take()
        parser.Parse("", True)
    except expat.ExpatError as error:
        yield from graphs.take()
        raise InputError(f"bad XML: {expat.ErrorString(error.code)}", name, error.lineno) from None
    except InputError as error:
        raise error.at(name, parser.CurrentLineNumber) from None
    yield from graphs.take()


class _Graphs:
    """Makes a tree of each ``<graph>``, from its ``<t>``, ``<nt>`` and ``<edge>`` elements."""

    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._finished: list[tuple[int, list[Tree]]] = []
        self._line = 0  # of the open graph
        self._nodes: dict[str, Node] = {}
        self._edges: list[_Edge] = []
        self._phrase: Node | None = None

    def take(self) -> list[tuple[int, list[Tree]]]:
        finished, self._finished = self._finished, []
        return finished

    def open(self, tag: str, attributes: Mapping[str, str], line: int) -> None:
        def value(*names: str) -> str:
            found = next((attributes[name] for name in names if name in attributes), None)
            if found is None:
                raise InputError(f"<{tag}> has no {names[0]}", line=line)
            return re.sub(r"[ \t\n\r]+", " ", found).strip()

        if tag == "graph":
            if self._line:
                raise InputError("a <graph> is inside another", line=line)
            self._line, self._nodes, self._edges = line, {}, []
        elif tag in ("t", "nt") and self._line:
            if tag == "nt":
                node = self._phrase = Node(one_name(value("cat")))
            elif word := value("word", "form"):
                label = "_".join(value("pos", "tag", "cat").split()) or "--"
                node = Node(escape_brackets(label), word=word)
            else:
                node = Node(EMPTY, word="*")
            if self._nodes.setdefault(value("id"), node) is not node:
                raise InputError(f"two nodes have the id {excerpt(value('id'))}", line=line)
        elif tag == "edge" and self._phrase:
            label = attributes.get("label", "")
            self._edges.append(_Edge(line, self._phrase, label, value("idref")))

    def close(self, tag: str) -> None:
        if tag == "nt":
            self._phrase = None
        elif tag == "graph":
            self._finished.append((self._line, [self._tree()]))
            self._line = 0

    def _tree(self) -> Tree:
        for edge in self._edges:
            child = self._nodes.get(edge.child)
            if child is None:
                raise InputError(f"this sentence has no node {excerpt(edge.child)}", line=edge.line)
            if child.parent not in (None, edge.parent):
                cause = f"{excerpt(edge.child)} has two parents; one of them needs a <secedge>"
                raise InputError(cause, line=edge.line)
            child.parent, child.functions = edge.parent, function_tag(edge.label)
        try:
            return untangle([node for node in self._nodes.values() if node.word], self._notes)
        except InputError as error:
            raise error.at(None, self._line) from None
