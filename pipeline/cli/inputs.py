"""The flags of every command that reads documents."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import STDIN, display_name
from treegraft.pipeline.cli.arguments import add_encoding
from treegraft.pipeline.config.schema import INPUT_FORMATS

if TYPE_CHECKING:
    from treegraft.pipeline.documents.reader import DocumentReader
    from treegraft.pipeline.documents.sources import Source


def add_inputs(parser: argparse.ArgumentParser, trees: bool = False) -> None:
    """The files, and the flags that say how to read them. Some commands read ``trees`` too."""
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="files, folders or globs (default: standard input)"
    )
    group = parser.add_argument_group("input")
    add = group.add_argument
    add(
        "--input-format",
        choices=(*INPUT_FORMATS, "trees") if trees else INPUT_FORMATS,
        default="auto",
        help="by default a file's extension and content choose, and standard input is running text."
        " text takes every character as it is; lines has a sentence a line; tokens is the same"
        " split at spaces; tagged is the same as word/TAG, with word/_ for any tag",
    )
    add(
        "--text-field",
        metavar="NAME",
        help="a table's column of text (default: text, or else the only one of prose)",
    )
    add("--id-field", metavar="NAME", help="the column that names its rows (default: id)")
    add(
        "--keep-tags",
        action="store_true",
        help="keep CoNLL-U's XPOS, or with a dependency model its UPOS",
    )
    add_encoding(parser)


def open_inputs(
    options: argparse.Namespace, output: Path | None = None
) -> tuple[DocumentReader, list[Source]]:
    """The reader and the files, but for those in the folder ``output``.

    Raises:
        InputError: A file is missing, the only one cannot be read, or a flag fits none of them.
    """
    reader, sources = find_inputs(options, output)
    check_inputs(reader, sources)
    return reader, sources


def find_inputs(
    options: argparse.Namespace, output: Path | None = None
) -> tuple[DocumentReader, list[Source]]:
    """As `open_inputs`, with no look into the files."""
    from treegraft.pipeline.documents.reader import DocumentReader
    from treegraft.pipeline.documents.sources import find_sources

    fields = options.text_field, options.id_field
    reader = DocumentReader(options.input_format, *fields, options.encoding, options.keep_tags)
    return reader, find_sources(options.files or [STDIN], output)


def check_inputs(reader: DocumentReader, sources: list[Source]) -> None:
    """Refuse a flag that would have no effect, and a lone file that cannot be read."""
    from treegraft.pipeline.documents.detection import BINARY, NAMES, TABLES

    texts = [each for each in INPUT_FORMATS if each not in BINARY]
    has_tags = reader.input_format in ("conllu", "tagged")
    flags = [
        (reader.text_field, TABLES, "--text-field needs a table"),
        (reader.id_field, TABLES, "--id-field needs a table"),
        (reader.encoding, texts, "--encoding needs a text file"),
        (reader.keep_tags and not has_tags, ["conllu"], "--keep-tags needs --input-format conllu"),
    ]
    unmet = [(formats, need) for given, formats, need in flags if given]
    if len(sources) == 1 and sources[0].path != STDIN:
        reader.open(sources[0])  # so that its fault does not wait for a model to load
    for source in sources:
        if not unmet:
            return
        try:
            opened = reader.open(source)
        except InputError:
            if len(sources) == 1:
                raise
            continue
        is_empty = opened.format not in BINARY and not opened.start
        unmet = [each for each in unmet if opened.format not in each[0] and not is_empty]
        if unmet and len(sources) == 1:
            kind = NAMES.get(opened.format, "plain text")
            raise InputError(f"{unmet[0][1]}, and this is {kind}", display_name(source.path))
    if unmet:
        raise InputError(f"{unmet[0][1]}, and none of the {len(sources):,} files is one")
