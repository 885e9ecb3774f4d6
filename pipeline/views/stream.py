"""A chunk of sentences, parsed and written in one of the formats of ``parse``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace

from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.parsing.texts import SHARE_WORDS
from treegraft.pipeline.text.inputs import Sentence
from treegraft.pipeline.views.csv_rows import csv_row
from treegraft.pipeline.views.distributions import as_partage
from treegraft.pipeline.views.outputs import CSV_COLUMNS, WRITERS, no_sentence
from treegraft.pipeline.views.pages import page_around

Rendered = tuple[str, Counter[str]]


def frame(output_format: str, title: str) -> tuple[str, str]:
    """What comes before and after the sentences."""
    if output_format == "csv":
        return csv_row(CSV_COLUMNS), ""
    return page_around(f"Trees of {title}") if output_format == "html" else ("", "")


def shares(chunks: Iterable[list[Sentence]]) -> Iterator[list[Sentence]]:
    """Cut chunks into shares for threads. None waits for the next chunk, which may be long due."""
    for chunk in chunks:
        first = words = 0
        for end, sentence in enumerate(chunk, 1):
            words += len(sentence.words)
            if words >= SHARE_WORDS or end == len(chunk):
                yield chunk[first:end]
                first, words = end, 0


def render(
    pipeline: Pipeline, sentences: Sequence[Sentence], output_format: str, options: ParseOptions
) -> Rendered:
    """The output, and how many sentences have each status."""
    if output_format == "partage":
        return as_partage(pipeline, sentences), Counter()
    if output_format == "html":
        options = replace(options, confidence=True)
    parses = pipeline.parse_sentences(sentences, **asdict(options))
    written = map(WRITERS[output_format], parses, (each for each in sentences if each.words))
    ending = "\n" if options.k_best > 1 and output_format == "brackets" else ""
    text = "".join(
        [next(written) + ending if s.words else no_sentence(output_format, s) for s in sentences]
    )
    return text, Counter(parse.status for parse in parses)
