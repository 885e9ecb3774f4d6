"""The trees of all the input. A file that holds none is text, and is parsed."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, groupby
from typing import TYPE_CHECKING

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import display_name
from treegraft.parser.support.threads import ordered_map
from treegraft.pipeline.documents.reader import AUTO, DocumentReader, Opened
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.queries.entries import Entry, Origin, batches
from treegraft.pipeline.queries.stored import StoredTrees, with_longer_start

if TYPE_CHECKING:
    from treegraft.pipeline.api import Pipeline
    from treegraft.pipeline.documents.stream import SentenceStream
    from treegraft.pipeline.text.sentence import Sentence

TREES = "trees"  # the input format that needs no look at the content
_Share = list[tuple[Origin, "Sentence | None"]]


class TreeStream:
    """Batches of entries, in the order of the files.

    Args:
        reader: Reads the files of text.
        sources: The files.
        load: Gives the pipeline; it is called only if there is text.
        jobs: The threads that parse.
        functions: Whether parses get function tags.
        root: Their root's label.
    """

    def __init__(
        self,
        reader: DocumentReader,
        sources: Sequence[Source],
        load: Callable[[], Pipeline],
        jobs: int = 1,
        functions: bool = False,
        root: str | None = None,
    ) -> None:
        self._reader, self._load, self._jobs = reader, load, jobs
        self._sources = [each for each in sources if not _is_beside_shards(each)]
        self._functions, self._root = functions, root
        self._stored = StoredTrees()
        self._pipeline: Pipeline | None = None
        self._streams: list[SentenceStream] = []
        self._statuses: Counter[str] = Counter()

    @property
    def has_parsed(self) -> bool:
        """Whether some of the input was text."""
        return bool(self._streams)

    def __iter__(self) -> Iterator[list[Entry]]:
        files = map(self._trees_or_text, self._sources)
        for is_text, run in groupby(files, lambda each: isinstance(each, Source | Opened)):
            if is_text:
                yield from self._parsed([each for each in run if isinstance(each, Source | Opened)])
            else:
                yield from batches(chain.from_iterable(e for e in run if isinstance(e, Iterator)))

    def finish(self) -> None:
        """Give the last notes. Raises InputError if a document of text was bad."""
        if self._streams:
            from treegraft.pipeline.parsing.decoding import report_statuses

            report_statuses(self._statuses)
        for stream in self._streams:
            stream.finish()

    def _trees_or_text(self, source: Source) -> Iterator[Entry] | Source | Opened:
        reader = self._reader
        is_told = reader.input_format == TREES
        if reader.input_format not in (AUTO, TREES) or reader.text_field or reader.id_field:
            return source
        try:
            # As `text`, a file is opened with no guess at its format, and so with no note.
            opened = with_longer_start(
                DocumentReader("text", encoding=reader.encoding).open(source)
            )
        except InputError:
            if is_told or not os.path.isfile(source.path):
                raise
            return source  # which is reported among the bad documents
        if trees := self._stored.read(opened, is_told):
            return trees
        if is_told:
            raise InputError("this file has no trees", display_name(source.path))
        if os.path.isfile(source.path):
            return source
        return opened._replace(format=AUTO) if opened.format == "text" else opened

    def _parsed(self, sources: list[Source | Opened]) -> Iterator[list[Entry]]:
        from treegraft.pipeline.documents.stream import SentenceStream
        from treegraft.pipeline.parsing.phrases import Wording

        pipeline = self._pipeline = self._pipeline or self._load()
        stream = SentenceStream(self._reader, sources, pipeline.conventions, pipeline.check_tag)
        self._streams.append(stream)

        def parse(share: _Share) -> tuple[list[Entry], list[str]]:
            sentences = [sentence for _, sentence in share if sentence]
            parses = pipeline.parse_sentences(sentences, functions=self._functions, root=self._root)
            trees = iter([each.brackets for each in parses])
            entries = [
                Entry(origin, next(trees), None, Wording(each.text, each.tokens))
                if each
                else Entry(origin)
                for origin, each in share
            ]
            return entries, [each.status for each in parses]

        for entries, statuses in ordered_map(parse, _shares(stream, sources), self._jobs):
            self._statuses.update(statuses)
            yield entries


def _shares(stream: SentenceStream, sources: Iterable[Source | Opened]) -> Iterator[_Share]:
    """Work for threads, across documents. None waits for a pipe, which may be slow to go on."""
    from treegraft.pipeline.parsing.texts import SHARE_WORDS

    files = [each if isinstance(each, Source) else each.source for each in sources]
    paths = {each.name: each.path for each in files}
    pipes = {each.name for each in files if not os.path.isfile(each.path)}
    share: _Share = []
    words = 0
    for document, chunks in stream.documents():
        origin = Origin(display_name(paths[document.file]), document.id)
        share.append((origin, None))
        for chunk in chunks:
            for sentence in chunk:
                share += [(origin, sentence)] if sentence.words else []
                words += len(sentence.words)
                if words >= SHARE_WORDS or (sentence is chunk[-1] and document.file in pipes):
                    yield share
                    share, words = [], 0
    yield share


def _is_beside_shards(source: Source) -> bool:
    """Whether a file is a parsed corpus's list of bad documents."""
    folder, name = os.path.split(source.path)
    is_list = source.in_folder and name == "errors.jsonl"
    return is_list and os.path.exists(os.path.join(folder, "part-0000000.parquet"))
