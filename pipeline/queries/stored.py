"""The trees that files already hold: treebanks, and tables such as ``parse`` writes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain
from typing import TYPE_CHECKING, Any

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.files import display_name
from treegraft.parser.trees.brackets import COMMENT, folded_lines
from treegraft.parser.trees.patterns.numbered import number_tree
from treegraft.pipeline.documents import detection
from treegraft.pipeline.documents.reader import DocumentReader, Opened
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.queries.entries import Entry, Origin
from treegraft.pipeline.treebank.formats.detection import is_treebank, read_as_written
from treegraft.pipeline.treebank.normalize import full_label

if TYPE_CHECKING:
    from treegraft.pipeline.parsing.phrases import Wording

_BESIDE_TREE = ("document", "sentence", "text", "tokens")  # in what `parse` writes
_ENOUGH = 4096  # characters to tell trees by
_Row = tuple[int, Any]


def with_longer_start(opened: Opened) -> Opened:
    """A pipe's first block may be one line. If that could start a treebank, wait for more."""
    if len(opened.start) >= _ENOUGH or os.path.isfile(opened.source.path):
        return opened
    blocks, start = iter(opened.blocks), ""
    for block in blocks:
        start += block
        text = start.lstrip()
        if len(start) >= _ENOUGH or (text and not text.startswith(("(", *COMMENT))):
            break
    return opened._replace(start=start, blocks=chain([start], blocks))


class StoredTrees:
    """Reads files in turn. A document of a parsed corpus may run on from one into the next."""

    def __init__(self) -> None:
        self._origin: Origin | None = None

    def read(self, opened: Opened, is_treebank_anyway: bool = False) -> Iterator[Entry] | None:
        """A file's trees; or None, with none of its blocks used, if it is not of trees."""
        # A web page's scripts may look like trees, and its tags like a treebank's headers.
        if not detection.is_page(opened.start) and is_treebank(opened.start):
            return _treebank(opened)
        if (table := _as_table(opened)) and (column := _column_of_trees(table)):
            rows = DocumentReader().rows(table, (column, *_BESIDE_TREE))
            return self._table(opened.source, rows, column)
        return _treebank(opened) if is_treebank_anyway and opened.format == "text" else None

    def _table(self, source: Source, rows: Iterable[_Row], column: str) -> Iterator[Entry]:
        file, origin = display_name(source.path), None
        for line, row in _placed(rows, file):
            if column not in row or not isinstance(trees := row[column] or "", str):
                raise InputError(f"this row has no tree in {excerpt(column)}", file, line)
            wording, document = _wording(row), str(row.get("document", source.name))
            if origin is None and wording and isinstance(row.get("sentence"), int):
                origin = self._origin
            if not origin or origin.document != document or (wording and row.get("sentence") == 0):
                self._origin = origin = Origin(file, document)
            yield Entry(origin, trees, line, wording)


def _as_table(opened: Opened) -> Opened | None:
    source, start = opened.source, opened.start
    if opened.format != "text":
        return opened if opened.format == "parquet" and os.path.isfile(source.path) else None
    if "(" not in start or (format := detection.text_format(source, start)) not in detection.TABLES:
        return None
    is_json = format in ("json", "jsonl")
    return opened._replace(format=detection.json_format(format, start) if is_json else format)


def _column_of_trees(table: Opened) -> str | None:
    """Judged by the first row. A fault is left for the reader of documents to report."""
    with suppress(InputError):
        for _, row in DocumentReader().rows(table._replace(blocks=[table.start])):
            cells = {} if isinstance(row, InputError) else row
            if {"tree", "tokens"} <= cells.keys() and cells["tree"] is None:
                return "tree"  # the parse of a blank line
            return next((name for name, cell in cells.items() if _is_tree(cell)), None)
    return None


def _is_tree(cell: object) -> bool:
    return isinstance(cell, str) and cell.rstrip().endswith("))") and is_treebank(cell)


def _wording(row: Mapping[str, Any]) -> Wording | None:
    """The text and its tokens, if the row has them as ``parse`` writes them."""
    from treegraft.pipeline.parsing.phrases import Wording
    from treegraft.pipeline.text.tokens import Token

    with suppress(KeyError, TypeError):
        tokens = [Token(each["text"], each["start"], each["end"]) for each in row["tokens"]]
        if all(isinstance(each, str) for each in (row["text"], *(each.text for each in tokens))):
            return Wording(row["text"], tokens)
    return None


def _placed(rows: Iterable[_Row], file: str) -> Iterator[_Row]:
    try:
        for line, row in rows:
            if isinstance(row, InputError):
                raise row.at(file, line)
            yield line, row
    except InputError as error:
        raise error.at(file) from None


def _treebank(opened: Opened) -> Iterator[Entry]:
    origin = Origin(display_name(opened.source.path), opened.source.name)
    yield Entry(origin)
    for line, tree in read_as_written(folded_lines(_with_line_feeds(opened.blocks)), origin.file):
        yield Entry(origin, tree if isinstance(tree, str) else number_tree(tree, full_label), line)


def _with_line_feeds(blocks: Iterable[str]) -> Iterator[str]:
    after_return = False  # a block may end between the two characters of a Windows line end
    for block in blocks:
        text = block.removeprefix("\n") if after_return else block
        after_return = block.endswith("\r")
        if text:
            yield text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
