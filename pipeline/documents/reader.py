"""The one way from files to documents, for every command that reads text."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import IO, NamedTuple

from treegraft.parser.support.errors import InputError, excerpt, notify
from treegraft.parser.support.files import STDIN, display_name, read_blocks
from treegraft.parser.support.limits import MAX_CELL
from treegraft.pipeline.documents import detection
from treegraft.pipeline.documents.detection import BINARY, MARKUP, NAMES, TABLES
from treegraft.pipeline.documents.document import Document
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.documents.tables import TOO_LARGE, Columns, Row, choose_columns, sample_rows
from treegraft.pipeline.text.patterns import pattern

__all__ = ["Document", "DocumentReader", "Opened"]

AUTO = "auto"
_RELEASED_TABLES = {"parquet": "parquet", "jsonl": "jsonl", "ndjson": "jsonl", "json": "jsonl"}
_NOT_TEXT = pattern("[\0\ud800-\udfff]")
_BLOCK = pattern(r"(?s).{1,200000}[^\r\n]*[\r\n]*")


class Opened(NamedTuple):
    """A file whose format is known, and of which nothing has been used up.

    Attributes:
        source: The file.
        format: One of ``--input-format``; ``auto`` is running text.
        start: Its first block of text; empty if it is binary.
        blocks: All its text, with the line ends that it has.
    """

    source: Source
    format: str
    start: str = ""
    blocks: Iterable[str] = ()


@dataclass(frozen=True)
class DocumentReader:
    """Reads files as documents, with one note for each way in which it chose to read one.

    Attributes:
        input_format: ``auto``; or how every file is read; or, for a format of text, how the cells
            of those files are read that can only be tables.
        text_field: The column of the text, if it is not to be chosen.
        id_field: The column of the id, if it is not ``id``.
        encoding: That of text files, if it is not to be detected.
        keep_tags: Whether CoNLL-U's XPOS column gives the words' tags.
        as_released: Read as corpus mode did up to release 0.2, so that its jobs can be finished.
    """

    input_format: str = AUTO
    text_field: str | None = None
    id_field: str | None = None
    encoding: str | None = None
    keep_tags: bool = False
    as_released: bool = False

    def open(self, source: Source) -> Opened:
        """Tell a file's format.

        Raises:
            InputError: It cannot be read, or is of a kind that must first be converted.
        """
        if source not in self._pipes:
            opened = self._open(source)
            if source.path != STDIN and os.path.isfile(source.path):
                return opened
            self._pipes[source] = opened  # which cannot be opened again
        return self._pipes[source]

    def read(self, source: Source | Opened) -> Iterator[Document]:
        """A file's documents. A fault is not raised here, but by the document that has it."""
        file = source if isinstance(source, Source) else source.source
        if self._skips(file):
            return
        try:
            opened = self.open(source) if isinstance(source, Source) else source
            self._pipes.pop(file, None)
            if opened.format in TABLES:
                columns, rows = self._table(opened)
                yield from (self._row(file, columns, *row) for row in rows)
            else:
                yield self._whole(opened)
        except InputError as error:
            yield Document(file.name, file.name, fault=error.at(display_name(file.path)))

    def __reduce__(self) -> tuple[type[DocumentReader], tuple[object, ...]]:
        return DocumentReader, tuple(getattr(self, name) for name in self.__dataclass_fields__)

    @cached_property
    def _pipes(self) -> dict[Source, Opened]:
        return {}

    @cached_property
    def _noted(self) -> set[str]:
        return set()

    def _note(self, source: Source, note: str) -> None:
        if note not in self._noted and not self.as_released:
            self._noted.add(note)
            notify(f"{display_name(source.path)}: {note}")

    def _skips(self, source: Source) -> bool:
        if self.as_released or not detection.is_asset(source):
            return False
        self._note(source, "passed over, as are all images, scripts, style sheets and lock files")
        return True

    def _open(self, source: Source) -> Opened:
        asked = self.input_format
        if self.as_released:
            format = _RELEASED_TABLES.get(source.extension, asked)
        else:
            format = detection.binary_format(source) or asked
            if format != asked and asked in (*TABLES, "docx"):
                raise InputError(f"this is {NAMES[format]}, not {NAMES[asked]}", source.path)
            named = detection.by_extension(source)
            if format == AUTO and named in BINARY and not _is_empty(source):
                format = named
        if format in BINARY:
            return Opened(source, format)
        start, blocks = self._text(source, format)
        if not self.as_released and format not in TABLES:
            format = self._format(source, start)
        if format in ("json", "jsonl") and not self.as_released:
            format = detection.json_format(format, start)
        return Opened(source, format, start, blocks)

    def _text(self, source: Source, format: str) -> tuple[str, Iterator[str]]:
        named = format if format in TABLES or self.as_released else detection.by_extension(source)
        # A bad byte spoils only its row, and an array may be one endless line.
        is_json = named in ("json", "jsonl") and (format != "text" or bool(self.text_field))
        blocks = read_blocks(
            source.path,
            self.encoding,
            keep_line_ends=True,
            lenient=is_json,
            long_lines=is_json and named == "json" and not self.as_released,
        )
        start = next(blocks, "")
        return start, chain([start], blocks)

    def _format(self, source: Source, start: str) -> str:
        """The format of a text file, unless a table's was asked for."""
        asked, wants_rows = self.input_format, self.text_field or self.id_field
        if asked == "text" and not wants_rows:
            return asked
        found = detection.text_format(source, start)
        if wants_rows and found not in TABLES:
            found = detection.delimited_format(start, wants_rows) or found
        if wants_rows and found in TABLES:
            return found
        if asked != AUTO:
            is_json = found in ("json", "jsonl") and found == detection.by_extension(source)
            return found if found and is_json else asked
        if source.path == STDIN and found:
            hint = f"to read it so, give --input-format {found}"
            self._note(source, f"read as running text, though it looks like {NAMES[found]}; {hint}")
            return asked
        if not found and detection.is_xml(start):
            self._note(source, "read as running text; --input-format html would drop its XML tags")
        return found or asked

    def _whole(self, opened: Opened) -> Document:
        source, format = opened.source, opened.format
        if format not in (self.input_format, AUTO):
            self._note(source, f"read as {NAMES[format]} (--input-format overrides)")
        if format != "docx":
            return self._document(source.name, source, opened.blocks, format)
        from treegraft.pipeline.documents.word import read_word

        form = self.input_format if self.input_format in ("lines", "tokens", "tagged") else "text"
        return replace(
            self._document(source.name, source, read_word(_binary(source)), form), verbatim=True
        )

    def _document(
        self, id: str, source: Source, blocks: Iterable[str], form: str, row: int | None = None
    ) -> Document:
        verbatim = self.as_released or self.input_format == "text"
        form = "text" if form == AUTO else form
        return Document(id, source.name, blocks, form, verbatim, self.keep_tags, row)

    def _table(self, opened: Opened) -> tuple[Columns, Iterator[Row]]:
        source, text_field = opened.source, self.text_field
        if self.as_released:
            columns = Columns(text_field or "text", self.id_field or "id")
            is_parquet = opened.format == "parquet"
            return columns, _parquet_rows(
                source, (columns.text, columns.id)
            ) if is_parquet else self.rows(opened)
        rows = self.rows(opened)
        sample = sample_rows(rows)
        good = [cells for _, cells in sample if not isinstance(cells, InputError)]
        if not good:
            return Columns("text", None), chain(sample, rows)
        names = list(dict.fromkeys(chain.from_iterable(good)))
        if opened.format in ("json", "jsonl") and os.path.isfile(source.path):
            names += self._later_fields(source, names)
        columns = choose_columns(names, good, text_field, self.id_field)
        if opened.format != self.input_format or not text_field:
            how = f"read as {NAMES[opened.format]}, with the text in {excerpt(columns.text)}"
            ids = "" if columns.id else "; --id-field names a column of ids"
            self._note(source, f"{how} (--input-format and --text-field override){ids}")
        if opened.format == "parquet" and os.path.isfile(source.path):
            return columns, _parquet_rows(source, (columns.text, columns.id))
        return columns, chain(sample, rows)

    def _later_fields(self, source: Source, names: Sequence[str]) -> list[str]:
        """The fields that were asked for, and that only rows after the first ones have."""
        missing = {each for each in (self.text_field, self.id_field) if each and each not in names}
        missing -= {each for each in missing if each.lower() in map(str.lower, names)}
        found: list[str] = []
        for _, cells in self.rows(self._open(source)) if missing else ():
            found += [] if isinstance(cells, InputError) else missing.intersection(cells)
            if not (missing := missing.difference(found)):
                break
        return found

    def rows(self, opened: Opened, names: Sequence[str] | None = None) -> Iterator[Row]:
        """A table's rows. Of Parquet, only the columns in ``names`` are read, if it is given."""
        if opened.format == "parquet":
            return _parquet_rows(opened.source, names)
        if opened.format in ("csv", "tsv"):
            from treegraft.pipeline.documents.delimited import read_delimited

            return read_delimited(opened.blocks, opened.format == "tsv", self.text_field)
        from treegraft.pipeline.documents.json_rows import read_json, read_json_lines

        if opened.format == "json":
            return read_json(opened.blocks, self.text_field)
        return read_json_lines(opened.blocks, strings=not self.as_released)

    def _row(self, source: Source, columns: Columns, number: int, cells: object) -> Document:
        id, text = f"{source.name}:{number}", None
        if isinstance(cells, dict):
            given, text = cells.get(columns.id), cells.get(columns.text)
            if given is not None and (given != "" or self.as_released):
                id = _NOT_TEXT.sub("\ufffd", str(given))
        if isinstance(text, bytes) and not self.as_released:  # as older writers of Parquet store it
            text = text.decode(errors="surrogateescape")
        if isinstance(cells, InputError):
            cause = cells.cause
        elif not isinstance(text, str):
            cause = f"no text in the field {columns.text!r}; see --text-field"
        elif len(text) > MAX_CELL:
            cause = TOO_LARGE
        elif _NOT_TEXT.search(text):
            cause = "the text has binary data or invalid Unicode"
        else:
            form = AUTO if self.input_format in (*TABLES, "docx") else self.input_format
            form = "html" if form == AUTO and detection.is_page(text) else form
            blocks = _BLOCK.findall(text) if form not in MARKUP else [text]
            return self._document(id, source, blocks, form, number)
        fault = InputError(cause, display_name(source.path), number)
        is_blank = isinstance(cells, dict) and (text is None or text != text)  # null, or NaN
        return Document(id, source.name, row=number, fault=fault, is_blank=is_blank)


def _is_empty(source: Source) -> bool:
    return os.path.isfile(source.path) and not os.path.getsize(source.path)


def _binary(source: Source) -> str | IO[bytes]:
    """A file in which its reader can seek."""
    if source.path == STDIN:
        return io.BytesIO(sys.stdin.buffer.read())
    return source.path


def _parquet_rows(source: Source, names: Iterable[str | None] | None = None) -> Iterator[Row]:
    try:
        from treegraft.pipeline.documents.parquet import read_parquet
    except ModuleNotFoundError:
        raise InputError("reading Parquet needs pyarrow: pip install pyarrow") from None
    return read_parquet(_binary(source), None if names is None else list(filter(None, names)))
