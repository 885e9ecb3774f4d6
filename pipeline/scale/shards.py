"""A parsed corpus on disk: Parquet shards with a row a sentence, and the list of bad documents."""

from __future__ import annotations

import io
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.json
import pyarrow.parquet

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.scale.folders import Folder
from treegraft.pipeline.text.inputs import Sentence

ERRORS = "errors.jsonl"
_SHARD = re.compile(r"part-([0-9]{7})\.parquet")
_ERRORS_KEY = b"treegraft.errors"
_ANALYSIS = [
    ("tree", pa.string()),
    ("weight", pa.float64()),
    ("status", pa.string()),
    ("tags", pa.list_(pa.string())),
    ("supertags", pa.list_(pa.string())),
    ("heads", pa.list_(pa.int32())),
]
_DEPENDENCIES = [(name, pa.list_(pa.string())) for name in ("relations", "xpos", "features")]
_TOKEN = pa.struct([("text", pa.string()), ("start", pa.int64()), ("end", pa.int64())])
_CONSTITUENT = pa.struct(
    [
        ("label", pa.string()),
        ("start", pa.int32()),
        ("end", pa.int32()),
        ("probability", pa.float64()),
    ]
)
# This tells `datasets.load_dataset` which files are the data.
_CARD = """---
configs:
- config_name: default
  data_files: "part-*.parquet"
---
Sentences parsed by Treegraft. The trees are model-labelled.
"""

BadDocument = dict[str, Any]  # a line of ERRORS


class Found(NamedTuple):
    """A sentence of the input, with its document's id and its number there, from 0."""

    document: str
    number: int
    sentence: Sentence


@dataclass
class Shard:
    """Sentences, each with its document and its place there; and the bad documents among them."""

    number: int
    sentences: list[Sentence] = field(default_factory=list)
    places: list[tuple[str, int, int | None, int | None]] = field(default_factory=list)
    errors: list[BadDocument] = field(default_factory=list)

    def add(self, found: Found) -> None:
        """Append a sentence."""
        tokens = found.sentence.tokens
        found.sentence.document = None  # it has a column, so the parse need not name it
        self.sentences.append(found.sentence)
        self.places.append((found.document, found.number, tokens[0].start, tokens[-1].end))

    @property
    def name(self) -> str:
        """That of its file."""
        return f"part-{self.number:07}.parquet"

    def encode(self, parses: str, options: ParseOptions, has_relations: bool) -> bytes:
        """The content of its file, given its parses as JSON lines."""
        analysis = _ANALYSIS + [("constituents", pa.list_(_CONSTITUENT))] * options.confidence
        analysis += _DEPENDENCIES * has_relations
        fields = [("text", pa.string()), ("tokens", pa.list_(_TOKEN)), *analysis]
        fields += [("alternatives", pa.list_(pa.struct(analysis)))] * (options.k_best > 1)
        table, data = pa.schema(fields).empty_table(), parses.encode()
        if data:
            table = pyarrow.json.read_json(
                io.BytesIO(data),
                pyarrow.json.ReadOptions(use_threads=False, block_size=len(data) + 1),
                pyarrow.json.ParseOptions(explicit_schema=table.schema),
            )
        for column, name in enumerate(("document", "sentence", "start", "end")):
            values = [place[column] for place in self.places]
            kind = pa.int64() if column else pa.string()
            table = table.add_column(column, name, pa.array(values, kind))
        content = io.BytesIO()
        with pyarrow.parquet.ParquetWriter(content, table.schema, compression="zstd") as writer:
            if len(table):
                writer.write_table(table)
            # Kept in the shard, the errors are saved exactly when its sentences are.
            writer.add_key_value_metadata({_ERRORS_KEY: json.dumps(self.errors)})
        return content.getvalue()


def write_card(folder: Folder) -> None:
    """Make the folder a data set."""
    with folder.writing("README.md") as path:
        path.write_bytes(_CARD.encode())


def stored_shards(folder: Folder) -> dict[int, str]:
    """The names of the shards that are whole, by their numbers, in order."""
    matches = map(_SHARD.fullmatch, sorted(folder.names()))
    return {int(match[1]): match[0] for match in matches if match}


def stored_contents(folder: Folder, name: str) -> tuple[int, list[BadDocument]]:
    """The number of a shard's sentences, and the bad documents that it lists."""
    with folder.reading(name) as stream:
        try:
            footer = pyarrow.parquet.read_metadata(stream)
        except pa.ArrowInvalid:
            cause = "this shard is damaged; delete it, and run the same command again"
            raise InputError(cause, f"{folder.name}/{name}") from None
    return footer.num_rows, json.loads(footer.metadata[_ERRORS_KEY])


def summarize(folder: Folder, faultless: Mapping[str, int]) -> tuple[int, int, BadDocument | None]:
    """Gather the errors into one file. Give the counts of sentences and errors, and the first.

    ``faultless`` counts the sentences of shards that are known to list no error, and need no look.
    """
    sentences, errors, first = 0, 0, None
    with folder.writing(ERRORS) as path, open(path, "w", encoding="utf-8", newline="\n") as out:
        for name in stored_shards(folder).values():
            if name in faultless:
                sentences += faultless[name]
                continue
            rows, found = stored_contents(folder, name)
            out.writelines(json.dumps(error) + "\n" for error in found)
            sentences, errors = sentences + rows, errors + len(found)
            first = first or next(iter(found), None)
    return sentences, errors, first
