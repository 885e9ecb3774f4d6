"""Parse text into trees."""

from __future__ import annotations

import argparse
from collections import Counter

from parser.files import STDIN, display_name, read_blocks
from parser.threads import ordered_map
from pipeline.cli.arguments import add_encoding, add_jobs, at_least, command, write_all


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command(
        "parse", __doc__, 'echo "Acid rains are grim." | treegraft parse --format jsonl'
    )
    parser.add_argument("file", nargs="?", default=STDIN, help="default: standard input")
    parser.add_argument("--model", metavar="DIR", help="default: the bundled English model")
    parser.add_argument(
        "--input-format",
        choices=("text", "lines", "tokens", "conllu"),
        default="text",
        help="running text (default); a sentence a line; the same split at spaces; or CoNLL-U",
    )
    parser.add_argument(
        "--format",
        choices=("brackets", "partage", "conllu", "jsonl"),
        default="brackets",
        help="partage is the tagger's distributions (default: brackets)",
    )
    parser.add_argument(
        "-k",
        "--k-best",
        type=at_least(1),
        default=1,
        metavar="K",
        help="trees a sentence (default: 1)",
    )
    parser.add_argument(
        "--device", default="auto", help="cpu, cuda or mps (default: what is present)"
    )
    add_jobs(parser)
    add_encoding(parser)
    _parse_stream(parser.parse_args(arguments))


def _parse_stream(options: argparse.Namespace) -> None:
    from itertools import chain, islice

    # A missing or unreadable file should not wait for torch to load.
    blocks = read_blocks(options.file, options.encoding, keep_line_ends=True)
    first = [] if options.file == STDIN else list(islice(blocks, 1))

    from pipeline.api import Pipeline
    from pipeline.decoding import report_statuses
    from pipeline.progress import progress_bar
    from pipeline.tagger.machine import tune_process
    from pipeline.text.inputs import Sentence, read_sentences
    from pipeline.views.stream import render

    tune_process(threads=1)
    pipeline = Pipeline.load(options.model, device=options.device)

    def work(sentences: list[Sentence]) -> tuple[str, Counter[str]]:
        return render(pipeline, sentences, options.format, options.k_best)

    name = display_name(options.file)
    chunks = read_sentences(chain(first, blocks), options.input_format, pipeline.conventions, name)
    statuses: Counter[str] = Counter()
    with progress_bar("parse", "sentences") as bar:
        for text, counted in ordered_map(work, chunks, options.jobs):
            bar.clear()
            write_all([text])
            statuses += counted
            bar.update(counted.total())
    report_statuses(statuses)
