"""Parse text into trees: a stream to standard output, or a corpus to a folder of shards."""

from __future__ import annotations

import argparse
import os
import sys
from collections import Counter
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import partial
from typing import TYPE_CHECKING

from treegraft.parser.support.errors import notify
from treegraft.parser.support.files import STDIN
from treegraft.parser.support.threads import ordered_map
from treegraft.pipeline.cli.arguments import add_jobs, add_model, at_least, command, write_all
from treegraft.pipeline.cli.inputs import add_inputs, check_inputs, find_inputs, open_inputs
from treegraft.pipeline.cli.loading import load_pipeline
from treegraft.pipeline.cli.parse_flags import add_parse_options
from treegraft.pipeline.parsing.options import ParseOptions, options_in
from treegraft.pipeline.support.extras import require

if TYPE_CHECKING:
    from treegraft.pipeline.api import Pipeline
    from treegraft.pipeline.documents.reader import DocumentReader
    from treegraft.pipeline.documents.sources import Source
    from treegraft.pipeline.scale.workers import RayWorkers

_WITH_PROBABILITIES = ("jsonl", "csv", "ascii", "html")
_SHARD_WORDS = 50_000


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
    add_inputs(parser)
    add_model(parser)
    add(
        "--format",
        choices=("brackets", "partage", "conllu", "conllu-ud", "jsonl", "csv", "ascii", "html"),
        help="conllu-ud has only relations that UD allows; csv has a row a phrase;"
        " partage is the tagger's distributions (default: brackets)",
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
    add = parser.add_argument_group("corpus mode").add_argument
    add(
        "-o",
        "--output",
        metavar="DIR",
        help="write Parquet shards there, or to s3://BUCKET/PATH, and resume if stopped",
    )
    add("--shard-words", type=at_least(1), metavar="N", help=f"default: {_SHARD_WORDS}")
    options = parser.parse_intermixed_args(arguments)
    # In `--ray FILE`, the file is no address.
    given = options.ray not in (None, "local", "auto")
    if given and (os.path.exists(options.ray) or not (options.files or ":" in options.ray)):
        options.files, options.ray = [options.ray, *options.files], "local"
    if options.output and (options.format or STDIN in (options.files or [STDIN])):
        parser.error(
            "--output takes files, folders or globs and writes Parquet; leave out --format, "
            "or for one file of text use > FILE"
        )
    if options.shard_words and not options.output:
        parser.error("--shard-words needs --output")
    may_be_conllu = options.input_format == "auto" and options.files
    if options.keep_tags and not (may_be_conllu or options.input_format in ("conllu", "tagged")):
        parser.error("--keep-tags needs --input-format conllu")
    if options.confidence and not options.output and options.format not in _WITH_PROBABILITIES:
        notify(
            "this format has no place for probabilities; give --format jsonl, csv, ascii or html"
        )
        options.confidence = False
    if options.format == "partage" and options_in(options) != ParseOptions():
        notify("this format has no trees, so the flags that shape them change nothing")
    return options


def _load(options: argparse.Namespace) -> Pipeline:
    return load_pipeline(options, options.functions, runs_here=not options.ray)


def _ray_workers(
    options: argparse.Namespace, reader: DocumentReader, sources: list[Source], pipeline: Pipeline
) -> AbstractContextManager[RayWorkers]:
    from treegraft.pipeline.models.saved import model_folder
    from treegraft.pipeline.scale.workers import ray_workers

    return ray_workers(
        options.ray,
        reader,
        sources,
        pipeline.conventions,
        options_in(options),
        model=model_folder(options.model, options.encoder),
        encoder=options.encoder,
        device=options.device,
    )


def _parse_stream(options: argparse.Namespace) -> None:
    reader, sources = open_inputs(options)

    from treegraft.pipeline.documents.stream import SentenceStream
    from treegraft.pipeline.parsing.decoding import report_statuses
    from treegraft.pipeline.views.stream import frame, render, shares

    pipeline, kind = _load(options), options.format or "brackets"
    opening, closing = frame(kind, f"{len(sources):,} files" if sources[1:] else sources[0].name)
    statuses: Counter[str] = Counter()
    write_all([opening])
    out = sys.stdout  # which is not ours while Ray is connected
    stream: SentenceStream | RayWorkers
    with ExitStack() as stack:
        if options.ray:
            stream = stack.enter_context(_ray_workers(options, reader, sources, pipeline))
            rendered = stream.stream(kind)
        else:
            stream = SentenceStream(reader, sources, pipeline.conventions, pipeline.check_tag)
            work = partial(render, pipeline, output_format=kind, options=options_in(options))
            rendered = ordered_map(work, shares(stream), options.jobs)
        bar = None
        if sys.stderr.isatty():  # tqdm is slow to import
            from treegraft.pipeline.support.progress import progress_bar

            bar = stack.enter_context(progress_bar("parse", "sentences"))
        for text, counted in rendered:
            if bar is not None:
                bar.clear()
            write_all([text], out)
            statuses += counted
            if bar is not None:
                bar.update(counted.total())
    write_all([closing])
    report_statuses(statuses)
    stream.finish()


def _parse_corpus(options: argparse.Namespace) -> None:
    from treegraft.pipeline.models.saved import model_folder
    from treegraft.pipeline.scale.corpus import CorpusJob, parse_corpus, resumed_reader
    from treegraft.pipeline.scale.folders import output_folder
    from treegraft.pipeline.scale.threads import Threads

    folder = output_folder(options.output)
    reader, sources = find_inputs(options, folder.path)
    reader = resumed_reader(reader, folder)
    if not reader.as_released:
        check_inputs(reader, sources)
    pipeline = _load(options)
    shard_words = options.shard_words or _SHARD_WORDS
    job = CorpusJob(reader, shard_words, pipeline.conventions.abbreviations, options_in(options))
    here = Threads(reader, sources, pipeline, job.options, options.jobs)
    workers = _ray_workers(options, reader, sources, pipeline) if options.ray else nullcontext(here)
    parse_corpus(folder, job, model_folder(options.model, options.encoder), here, workers)
