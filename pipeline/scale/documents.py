"""The documents of a corpus: text files, and the rows of JSONL and Parquet files."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow
import pyarrow.parquet

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_blocks, read_lines

_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_BLOCK = re.compile(r".{1,200000}[^\r\n]*[\r\n]*", re.DOTALL)


class Document(NamedTuple):
    """``blocks`` is the text, in whole lines; reading it raises the document's fault, if any."""

    id: str
    blocks: Iterable[str]


@dataclass(frozen=True)
class DocumentReader:
    """Knows which fields of a row hold the text and the id."""

    text_field: str
    id_field: str
    encoding: str | None

    def read(self, file: str, name: str) -> Iterator[Document]:
        """A file's documents; those without an id are called after ``name``."""
        kind = file.lower().removesuffix(".gz").rpartition(".")[2]
        try:
            if kind == "parquet":
                yield from (self._document(row, file, name, n) for n, row in self._rows(file))
            elif kind in ("jsonl", "ndjson", "json"):
                yield from self._lines(file, name)
            else:
                yield Document(name, read_blocks(file, self.encoding, keep_line_ends=True))
        except InputError as error:
            yield Document(name, _raising(error))

    def _lines(self, file: str, name: str) -> Iterator[Document]:
        for number, line in read_lines(file, self.encoding, lenient=True):
            if not line.strip():
                continue
            try:
                row = json.loads(line)
            except (ValueError, RecursionError) as error:
                cause = f"the line is not JSON: {getattr(error, 'msg', 'it is too large')}"
                yield Document(f"{name}:{number}", _raising(InputError(cause, file, number)))
            else:
                yield self._document(row, file, name, number)

    def _rows(self, file: str) -> Iterator[tuple[int, object]]:
        try:
            with pyarrow.parquet.ParquetFile(file) as table:
                fields = {self.text_field, self.id_field} & set(table.schema_arrow.names)
                if self.text_field not in fields:
                    raise InputError(f"no column {self.text_field!r}; see --text-field", file)
                batches = table.iter_batches(64, columns=sorted(fields))
                yield from enumerate((row for batch in batches for row in batch.to_pylist()), 1)
        except (pyarrow.ArrowException, OSError, UnicodeError) as error:
            cause = str(error).strip().partition("\n")[0]
            raise InputError(f"cannot read this as Parquet: {cause}", file) from None

    def _document(self, row: object, file: str, name: str, number: int) -> Document:
        fields = row if isinstance(row, dict) else {}
        given, text = fields.get(self.id_field), fields.get(self.text_field)
        id = f"{name}:{number}" if given is None else _NOT_TEXT.sub("\ufffd", str(given))
        if not isinstance(text, str):
            cause = f"no text in the field {self.text_field!r}; see --text-field"
        elif _NOT_TEXT.search(text):
            cause = "the text has binary data or invalid Unicode"
        else:
            return Document(id, (match[0] for match in _BLOCK.finditer(text)))
        return Document(id, _raising(InputError(cause, file, number)))


def _raising(error: InputError) -> Iterator[str]:
    yield from ()
    raise error
