"""Alpino's XML, as in the Alpino and Lassy treebanks: nested ``<node>`` elements."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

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
from treegraft.pipeline.treebank.normalize import TOP

START = re.compile(r"<(?:\w+:)?alpino_ds(?:[\s>]|$)")


def read_alpino(lines: Lines, name: str, notes: Notes) -> Iterator[tuple[int, list[Tree]]]:
    """Each sentence's line and tree. Relations become function tags."""
    return read_xml(lines, name, notes, _Structures(notes))


class _Structures:
    """A node with only an ``index`` is a copy of another. It has no word, and so drops out."""

    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._line = 0  # of the outermost open node
        self._open: list[Node] = []
        self._words: dict[int, Node] = {}

    def open(self, tag: str, attributes: Mapping[str, str], line: int) -> None:
        if tag != "node":
            return
        parent = self._open[-1] if self._open else None
        if parent is None:
            self._line, self._words = line, {}
        elif not parent.label or parent.word is not None:
            raise InputError("this <node> is inside one that has no cat")
        node = Node("", function_tag(attributes.get("rel", "")), parent=parent)
        if "word" in attributes:
            self._add_word(node, attributes)
        elif parent is None and attributes.get("cat") == "top":
            node = Node(TOP)
        elif "cat" in attributes or "index" not in attributes:
            node.label = one_name(attribute(tag, attributes, "cat"))
        self._open.append(node)

    def _add_word(self, node: Node, attributes: Mapping[str, str]) -> None:
        node.word, begin = (attribute("node", attributes, name) for name in ("word", "begin"))
        # `pt` is from the tagset that Dutch corpora share. Older files have only `pos`.
        tag = attribute("node", attributes, "pt", "pos")
        node.label = escape_brackets("_".join(tag.split())) or "--"
        if not node.word:
            raise InputError("this <node> has an empty word")
        if not re.fullmatch("[0-9]{1,9}", begin):
            raise InputError(f"expected a number for begin, found {excerpt(begin)}")
        if self._words.setdefault(int(begin), node) is not node:
            raise InputError(f"two words begin at {begin}")

    def close(self, tag: str) -> tuple[int, Tree] | None:
        if tag != "node":
            return None
        self._open.pop()
        if self._open:
            return None
        try:
            return self._line, untangle(
                [self._words[at] for at in sorted(self._words)], self._notes
            )
        except InputError as error:
            raise error.at(None, self._line) from None
