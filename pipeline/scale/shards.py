"""A parsed corpus on disk: Parquet shards with a row a sentence, and the list of bad documents."""

from __future__ import annotations

import io
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.json
import pyarrow.parquet

from treegraft.parser.support.files import replacing, write_text
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.text.inputs import Sentence

ERRORS = "errors.jsonl"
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

BadDocument = dict[str, str | int | None]  # a line of ERRORS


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
        self.sentences.append(found.sentence)
        self.places.append((found.document, found.number, tokens[0].start, tokens[-1].end))

    def path(self, folder: Path) -> Path:
        """Where the shard lies once it is whole."""
        return folder / f"part-{self.number:07}.parquet"

    def write(
        self, folder: Path, parses: str, options: ParseOptions, has_relations: bool = False
    ) -> None:
        """Save the shard, given its parses as JSON lines."""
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
        with (
            replacing(self.path(folder)) as temporary,
            pyarrow.parquet.ParquetWriter(temporary, table.schema, compression="zstd") as writer,
        ):
            if len(table):
                writer.write_table(table)
            # Kept in the shard, the errors are saved exactly when its sentences are.
            writer.add_key_value_metadata({_ERRORS_KEY: json.dumps(self.errors)})


def write_card(folder: Path) -> None:
    """Make the folder a data set."""
    with write_text(folder / "README.md") as out:
        out.write(_CARD)


def stored_shards(folder: Path) -> dict[int, Path]:
    """The shards that are whole, by their numbers, in order."""
    paths = sorted(folder.glob("part-" + "[0-9]" * 7 + ".parquet"))
    return {int(path.stem.removeprefix("part-")): path for path in paths}


def has_rows(path: Path) -> bool:
    """Whether a shard has any sentence."""
    return bool(pyarrow.parquet.read_metadata(path).num_rows)


def stored_errors(path: Path) -> Any:
    """The bad documents that a shard lists."""
    return json.loads(pyarrow.parquet.read_metadata(path).metadata[_ERRORS_KEY])


def summarize(folder: Path) -> tuple[int, int]:
    """Gather the shards' errors into one file, and count the sentences and the errors."""
    sentences = errors = 0
    with write_text(folder / ERRORS) as out:
        for path in stored_shards(folder).values():
            found = stored_errors(path)
            out.writelines(json.dumps(error) + "\n" for error in found)
            sentences += pyarrow.parquet.read_metadata(path).num_rows
            errors += len(found)
    return sentences, errors
