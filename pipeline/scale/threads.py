"""A corpus's work in this process: one thread reads and splits, and some parse."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from treegraft.parser.support.threads import ordered_map
from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.documents.reader import DocumentReader
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.documents.stream import Splitter
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.scale.excerpts import Excerpt
from treegraft.pipeline.scale.folders import Folder
from treegraft.pipeline.scale.parcels import fingerprint, split
from treegraft.pipeline.scale.planning import Batch, Plan, Written, carry_out, sizes_of

_BATCH = 100  # sentences


@dataclass(frozen=True)
class Threads:
    """The `Workers` of a job that has no cluster."""

    reader: DocumentReader
    sources: Sequence[Source]
    pipeline: Pipeline
    options: ParseOptions
    jobs: int

    def fingerprints(self) -> Iterable[str | None]:
        """The hash of each input file."""
        return map(fingerprint, self.sources)

    def batches(self, shard_words: int) -> Iterator[Batch]:
        """All the input's sentences and faults. They stream, so no document needs cutting."""
        conventions, check_tag = self.pipeline.conventions, self.pipeline.check_tag
        splitter = Splitter(conventions, check_tag, has_several=len(self.sources) > 1)
        items = (
            item
            for source in self.sources
            for document in self.reader.read(source)
            for item in split(splitter, source, Excerpt(document))
        )
        while batch := list(islice(items, min(shard_words, _BATCH))):
            yield Batch(batch, sizes_of(batch))
        splitter.finish()

    def write(self, plans: Iterable[Plan], folder: Folder) -> Iterator[Written]:
        """Parse shards, and write them."""

        def write_one(plan: Plan) -> Written:
            written, content = carry_out(plan, self.pipeline, self.options)
            with folder.writing(plan.shard.name) as path:
                path.write_bytes(content)
            return written

        return ordered_map(write_one, plans, self.jobs)
