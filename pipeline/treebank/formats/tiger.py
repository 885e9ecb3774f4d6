"""TIGER-XML: each sentence lists its words, and then its phrases with their edges."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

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
from treegraft.pipeline.treebank.formats.xml_stream import attribute, read_xml

START = re.compile(r"<(?:\w+:)?(?:graph|terminals|subcorpus)(?:[\s>]|$)")


class _Edge(NamedTuple):
    line: int
    parent: Node
    label: str
    child: str


def read_tiger(lines: Lines, name: str, notes: Notes) -> Iterator[tuple[int, list[Tree]]]:
    """Each sentence's line and tree."""
    return read_xml(lines, name, notes, _Graphs(notes))


class _Graphs:
    """Makes a tree of each ``<graph>``, from its ``<t>``, ``<nt>`` and ``<edge>`` elements."""

    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._line = 0  # of the open graph
        self._nodes: dict[str, Node] = {}
        self._edges: list[_Edge] = []
        self._phrase: Node | None = None

    def open(self, tag: str, attributes: Mapping[str, str], line: int) -> None:
        value = partial(attribute, tag, attributes)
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

    def close(self, tag: str) -> tuple[int, Tree] | None:
        if tag == "nt":
            self._phrase = None
        if tag != "graph":
            return None
        sentence, self._line = (self._line, self._tree()), 0
        return sentence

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
