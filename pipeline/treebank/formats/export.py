"""NEGRA's export format, versions 3 and 4: a row for each word and each phrase."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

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

START = re.compile(r"#(?:BOS|BOT|FORMAT)[ \t]+\S")
_NUMBER = re.compile(r"[0-9]{1,9}")
_PHRASE = re.compile(r"#[5-9][0-9][0-9]")  # the format numbers phrases from 500 to 999
_ROOT = "0"
_PARENT_COLUMNS = (4, 5)  # version 4 has a lemma after the word


class _Row(NamedTuple):
    line: int
    name: str  # a word, or `#` and a phrase's number
    label: str
    edge: str
    parent: str
    parent_column: int


def read_export(lines: Lines, name: str, notes: Notes) -> Iterator[tuple[int, list[Tree]]]:
    """Each sentence's line and tree. Lemmas, morphology and secondary edges are passed over."""
    rows: list[_Row] = []
    start = 0  # the line of the open #BOS
    in_table = False
    for number, line in lines:
        text = line.strip(" \t")
        keyword = "".join(text.split(None, 1)[:1])
        try:
            if not keyword or text.startswith("%%"):
                notes.comment_lines += bool(keyword)
            elif keyword == "#BOS":
                if start:
                    raise InputError("this sentence has no #EOS", name, start)
                rows, start, in_table = [], number, False
            elif start and keyword == "#EOS":
                yield start, [_tree(rows, name, start, notes)]
                start = 0
            elif start:
                rows.append(_row(text, number))
            elif keyword in ("#BOT", "#EOT"):
                in_table = keyword == "#BOT"
            elif keyword == "#EOS" or not (in_table or text.startswith("#")):
                raise InputError(f"expected #BOS, found {excerpt(text)}")
        except InputError as error:
            raise error.at(name, number) from None
    if start:
        raise InputError("this sentence has no #EOS", name, start)


def _row(text: str, line: int) -> _Row:
    text = re.split(r"[ \t]%%", text)[0]
    # Tabs come first, since a word between tabs may have a space in it.
    for separator in ("\t", "[ \t]"):
        fields = [field for part in re.split(separator, text) if (field := part.strip(" "))]
        for column in _PARENT_COLUMNS:
            if len(fields) > column and _NUMBER.fullmatch(fields[column]):
                label, _, edge, parent = fields[column - 3 : column + 1]
                return _Row(line, fields[0], label, edge, parent, column)
    raise InputError("expected a word, its tag, morphology, edge label and parent's number")


def _tree(rows: list[_Row], name: str, start: int, notes: Notes) -> Tree:
    parents = {f"#{row.parent}" for row in rows if row.parent != _ROOT}
    phrases: dict[str, Node] = {}
    nodes = []
    for row in rows:
        if row.parent_column != rows[0].parent_column:
            raise InputError(f"the columns are not those of line {rows[0].line}", name, row.line)
        if row.name in phrases:
            raise InputError(f"there are two phrases {row.name}", name, row.line)
        if row.name in parents or _PHRASE.fullmatch(row.name):
            node = phrases[row.name] = Node(one_name(row.label), function_tag(row.edge))
        else:
            tag = escape_brackets("_".join(row.label.split()) or "_")
            node = Node(tag, function_tag(row.edge), row.name)
        nodes.append(node)
    for row, node in zip(rows, nodes, strict=True):
        node.parent = phrases.get(f"#{row.parent}")
        if node.parent is None and row.parent != _ROOT:
            raise InputError(f"this sentence has no phrase #{row.parent}", name, row.line)
    try:
        return untangle([node for node in nodes if node.word is not None], notes)
    except InputError as error:
        raise error.at(name, start) from None
