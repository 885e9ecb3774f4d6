"""The trees that files already hold: treebanks, and the rows that ``parse`` writes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import STDIN, display_name
from treegraft.parser.trees.brackets import folded_lines
from treegraft.parser.trees.patterns.numbered import number_tree
from treegraft.pipeline.documents.detection import is_page
from treegraft.pipeline.documents.reader import Opened
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.queries.entries import Entry, Origin
from treegraft.pipeline.treebank.formats.detection import is_treebank, read_as_written
from treegraft.pipeline.treebank.normalize import full_label

_COLUMNS = ("document", "sentence", "text", "tokens", "tree")
_Row = tuple[int, Any]


class StoredTrees:
    """Reads files in turn. A document of a parsed corpus may run on from one into the next."""

    def __init__(self) -> None:
        self._origin: Origin | None = None

    def read(self, opened: Opened, is_treebank_anyway: bool = False) -> Iterator[Entry] | None:
        """A file's trees; or None, with none of its blocks used, if it is not of trees."""
        source = opened.source
        if opened.format == "parquet":
            return self._parses(source, _shard_rows(source)) if _is_shard(source) else None
        if _starts_with_parse(opened.start):
            from treegraft.pipeline.documents.json_rows import read_json_lines

            self._origin = None
            return self._parses(source, read_json_lines(opened.blocks))
        # A web page's scripts may look like trees, and its tags like a treebank's headers.
        if is_treebank_anyway or (not is_page(opened.start) and is_treebank(opened.start)):
            return _treebank(opened)
        return None

    def _parses(self, source: Source, rows: Iterable[_Row]) -> Iterator[Entry]:
        from treegraft.pipeline.parsing.phrases import Wording
        from treegraft.pipeline.text.tokens import Token

        file = display_name(source.path)
        for line, row in _placed(rows, file):
            try:
                tree, text = row["tree"] or "", row["text"]
                tokens = [Token(each["text"], each["start"], each["end"]) for each in row["tokens"]]
                if not all(
                    isinstance(each, str) for each in (tree, text, *(t.text for t in tokens))
                ):
                    raise TypeError
            except (KeyError, TypeError):
                raise InputError("this row is no parse, as the first one was", file, line) from None
            document, last = str(row.get("document", source.name)), self._origin
            is_new = not last or last.document != document or row.get("sentence") == 0
            self._origin = origin = Origin(file, document) if is_new or not last else last
            yield Entry(origin, tree, line, Wording(text, tokens))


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


def _starts_with_parse(start: str) -> bool:
    if not start.lstrip().startswith("{"):
        return False
    import json

    with suppress(ValueError, RecursionError):
        return {"text", "tokens", "tree"} <= json.JSONDecoder().raw_decode(start.lstrip())[0].keys()
    return False


def _is_shard(source: Source) -> bool:
    if source.path == STDIN:
        return False
    with suppress(InputError, ModuleNotFoundError):  # the reader of documents will report these
        from treegraft.pipeline.documents.parquet import column_names

        return set(_COLUMNS) <= set(column_names(source.path))
    return False


def _shard_rows(source: Source) -> Iterator[_Row]:
    from treegraft.pipeline.documents.parquet import read_parquet

    return read_parquet(source.path, _COLUMNS)
