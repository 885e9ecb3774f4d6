"""Parse text into trees: a stream to standard output, or a corpus to a folder of shards."""

from __future__ import annotations

import argparse
import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.support.files import STDIN, display_name, read_blocks
from treegraft.parser.support.threads import ordered_map
from treegraft.pipeline.cli.arguments import (
    add_encoding,
    add_jobs,
    add_model,
    at_least,
    command,
    write_all,
)
from treegraft.pipeline.cli.parse_flags import add_parse_options
from treegraft.pipeline.parsing.options import options_in
from treegraft.pipeline.support.extras import require

if TYPE_CHECKING:
    from treegraft.pipeline.api import Pipeline
    from treegraft.pipeline.text.inputs import Sentence
    from treegraft.pipeline.views.stream import Rendered

_WITH_PROBABILITIES = ("jsonl", "ascii", "html")


def main(arguments: list[str]) -> None:
    """Run the command."""
    options = _options(arguments)
    if options.ray:
        require("ray", "--ray")
    (_parse_corpus if options.output else _parse_stream)(options)


def _options(arguments: list[str]) -> argparse.Namespace:
    example = 'echo "Acid rains are grim." | treegraft parse --format ascii'
    parser = command("parse", __doc__, example)
    add = parser.add_argument
    add("file", nargs="?", default=STDIN, help="default: standard input")
    add_model(parser)
    add(
        "--input-format",
        choices=("text", "lines", "tokens", "tagged", "conllu"),
        default="text",
        help="running text (default); a sentence a line; the same split at spaces; the same as"
        " word/TAG, with word/_ for any tag; or CoNLL-U",
    )
    add(
        "--keep-tags", action="store_true", help="keep the parts of speech in CoNLL-U's XPOS column"
    )
    add(
        "--format",
        choices=("brackets", "partage", "conllu", "jsonl", "ascii", "html"),
        help="partage is the tagger's distributions (default: brackets)",
    )
    add_parse_options(parser)
    add_jobs(parser)
    add(
        "--ray",
        nargs="?",
        const="local",
        metavar="ADDRESS",
        help="use the Ray cluster at HOST:PORT or auto; by default start a local instance",
    )
    add_encoding(parser)
    add = parser.add_argument_group("corpus mode, for text, JSONL and Parquet files").add_argument
    add("-o", "--output", metavar="DIR", help="write shards there; FILE may be a folder or glob")
    add("--text-field", default="text", metavar="NAME", help="default: text")
    add("--id-field", default="id", metavar="NAME", help="default: id")
    add("--shard-words", type=at_least(1), default=50_000, metavar="N", help="default: 50000")
    options = parser.parse_args(arguments)
    # In `--ray FILE`, the file is no address.
    given = options.ray not in (None, "local", "auto") and options.file == STDIN
    if given and (os.path.exists(options.ray) or ":" not in options.ray):
        options.file, options.ray = options.ray, "local"
    if options.output and (options.format or options.file == STDIN):
        parser.error(
            "--output takes a file, folder or glob and writes Parquet; leave out --format, "
            "or for one file of text use > FILE"
        )
    if options.keep_tags and options.input_format not in ("conllu", "tagged"):
        parser.error("--keep-tags needs --input-format conllu")
    if options.confidence and not options.output and options.format not in _WITH_PROBABILITIES:
        notify("this format has no place for probabilities; give --format jsonl, ascii or html")
        options.confidence = False
    if options.format == "partage" and (options.functions or options.consensus):
        notify("this format has no trees, so --functions and --consensus change nothing")
    return options


def _load(options: argparse.Namespace) -> Pipeline:
    from treegraft.pipeline.api import Pipeline
    from treegraft.pipeline.tagger.process import tune_process

    pipeline = Pipeline.load(
        options.model,
        device="cpu" if options.ray else options.device,
        encoder=options.encoder,
        abbreviations=options.abbreviations or (),
    )
    if options.functions:
        pipeline.check_functions()
    tune_process(threads=1, runs_network=not options.ray)
    return pipeline


def _render(
    pipeline: Pipeline, chunks: Iterable[list[Sentence]], kind: str, options: argparse.Namespace
) -> Iterator[Rendered]:
    from treegraft.pipeline.models.saved import model_folder
    from treegraft.pipeline.views.stream import render

    wanted = options_in(options)
    if not options.ray:
        return ordered_map(lambda each: render(pipeline, each, kind, wanted), chunks, options.jobs)
    from treegraft.pipeline.scale.workers import render_on_ray

    return render_on_ray(
        chunks,
        kind,
        wanted,
        address=options.ray,
        model=model_folder(options.model),
        encoder=options.encoder,
        device=options.device,
    )


def _parse_stream(options: argparse.Namespace) -> None:
    if os.path.isdir(options.file):
        raise InputError("this is a directory; to parse a corpus give --output DIR", options.file)
    # A missing or unreadable file should not wait for a model to load.
    blocks = read_blocks(options.file, options.encoding, keep_line_ends=True)
    first = [] if options.file == STDIN else list(islice(blocks, 1))

    from treegraft.pipeline.parsing.decoding import report_statuses
    from treegraft.pipeline.text.inputs import read_sentences
    from treegraft.pipeline.views.stream import frame, shares

    pipeline, name, kind = _load(options), display_name(options.file), options.format or "brackets"
    chunks = read_sentences(
        chain(first, blocks),
        options.input_format,
        pipeline.conventions,
        name,
        keep_tags=options.keep_tags,
        check_tag=pipeline.check_tag,
    )
    work = filter(None, chunks) if options.ray else shares(chunks)  # a Ray task is slow to start
    opening, closing = frame(kind, os.path.basename(name))
    statuses: Counter[str] = Counter()
    write_all([opening])
    out = sys.stdout  # which is not ours while Ray is connected
    with ExitStack() as stack:
        bar = None
        if sys.stderr.isatty():  # tqdm is slow to import
            from treegraft.pipeline.support.progress import progress_bar

            bar = stack.enter_context(progress_bar("parse", "sentences"))
        for text, counted in _render(pipeline, work, kind, options):
            if bar is not None:
                bar.clear()
            write_all([text], out)
            statuses += counted
            if bar is not None:
                bar.update(counted.total())
    write_all([closing])
    report_statuses(statuses)


def _parse_corpus(options: argparse.Namespace) -> None:
    from treegraft.pipeline.models.saved import model_folder
    from treegraft.pipeline.scale.corpus import CorpusJob, corpus_files, parse_corpus
    from treegraft.pipeline.scale.documents import DocumentReader

    folder = Path(options.output).expanduser()
    files = corpus_files(options.file, folder)
    reader = DocumentReader(options.text_field, options.id_field, options.encoding)
    pipeline = _load(options)
    parse_corpus(
        files,
        folder,
        CorpusJob(
            reader,
            options.input_format,
            options.shard_words,
            options.keep_tags,
            pipeline.conventions.abbreviations,
            options_in(options),
        ),
        model_folder(options.model),
        pipeline,
        lambda chunks: _render(pipeline, chunks, "jsonl", options),
    )
