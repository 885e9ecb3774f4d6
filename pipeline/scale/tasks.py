"""What runs on a cluster's workers. Any of it may be run again, and gives the same again."""

from __future__ import annotations

import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from treegraft.parser.support.errors import InputError
from treegraft.pipeline import __version__
from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.documents.reader import DocumentReader
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.documents.stream import Splitter
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.scale.folders import Folder
from treegraft.pipeline.scale.notes import collected_notes
from treegraft.pipeline.scale.parcels import Fault, Item, Parcel, fingerprint, parcels
from treegraft.pipeline.scale.planning import Plan, Written, carry_out, sizes_of
from treegraft.pipeline.scale.shards import Found
from treegraft.pipeline.tagger.process import tune_process
from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.views.stream import render


@dataclass(frozen=True)
class Job:
    """What every task needs to know.

    Attributes:
        model: A reference to the model's files. A pretrained encoder that lies outside them is too
            large to send, so each node reads or downloads its own.
        encoder: Its folder, in place of the hub.
        device: ``cpu`` or ``cuda``.
        conventions: The model's, with the user's abbreviations.
        options: Those of each parse.
        reader: How files are read.
        has_several: Whether the input is more than one file.
        directory: Where the files' paths start from.
    """

    model: Any
    encoder: str | None
    device: str
    conventions: Conventions
    options: ParseOptions
    reader: DocumentReader
    has_several: bool
    directory: str


class File(NamedTuple):
    """An input file, with what tells it from another that a node has at the same path."""

    source: Source
    size: int
    modified: int

    @classmethod
    def of(cls, source: Source) -> File | None:
        """None unless it is an ordinary file that this process can read."""
        if not (os.path.isfile(source.path) and os.access(source.path, os.R_OK)):
            return None
        status = os.stat(source.path)
        return cls(source, status.st_size, status.st_mtime_ns)


class Tally(NamedTuple):
    """All that the driver learns of a parcel; ``sizes`` are those of a `Batch`."""

    sizes: list[int]
    faults: list[Fault]
    continues: bool
    notes: list[str]


def probe(job: Job, files: Sequence[File]) -> tuple[str, bool]:
    """This node's release of Treegraft, and whether it sees these very files."""
    return __version__, not _unseen(job, files)


def fingerprints(job: Job, files: Sequence[File]) -> list[str | None]:
    """The files' hashes."""
    return list(map(fingerprint, _seen(job, files)))


class LargeFiles:
    """Reads a file from its start to its end, as gzip, quoted cells and encodings require."""

    def __init__(self) -> None:
        self._next: tuple[File, int] | None = None
        self._parcels: Iterator[Parcel] = iter(())

    def parcel(
        self, job: Job, file: File, size: int, number: int
    ) -> tuple[Parcel | None, tuple[bool, list[str]]]:
        """One of a file's parcels; and apart from it, whether there is one, and the notes."""
        if self._next != (file, number):  # a new file, or this process replaces one that died
            found = parcels(job.reader, _seen(job, [file]), size, job.conventions)
            self._parcels = islice(found, number, None)
        self._next = file, number + 1
        with collected_notes() as notes:
            parcel = next(self._parcels, None)
        return parcel, (parcel is not None, notes)


def split(job: Job, given: Parcel | list[File]) -> tuple[list[Item], Tally]:
    """Split a parcel, or read and split some small files."""

    def check_tag(tag: str) -> None:  # most input has no tags, and so needs no model yet
        _pipeline(job.model, job.encoder, "cpu").check_tag(tag)

    with collected_notes() as notes:
        if isinstance(given, list):
            whole = parcels(job.reader, _seen(job, given), sys.maxsize, job.conventions)
            given = next(whole, Parcel())
        items = given.split(Splitter(job.conventions, check_tag, has_several=job.has_several))
    faults = [item for item in items if isinstance(item, Fault)]
    return items, Tally(sizes_of(items), faults, given.continues, notes)


def parse_shard(
    job: Job, folder: Folder, token: str, plan: Plan, *items: list[Item]
) -> tuple[Written, bytes | None, list[str]]:
    """Write a shard if this node sees the driver's ``token`` in the folder, or else give it."""
    with collected_notes() as notes:
        pipeline = _pipeline(job.model, job.encoder, job.device)
        written, content = carry_out(plan._replace(items=list(items)), pipeline, job.options)
    is_stored = folder.has(token) and _wrote(folder, written.name, content)
    return written, None if is_stored else content, notes


def parse_batch(
    job: Job, output_format: str, items: list[Item], before: int, earlier: int
) -> tuple[str, Counter[str], list[str]]:
    """The output for sentences that have ``before`` others before them; see `Batch.earlier`."""
    sentences = [item.sentence for item in items if isinstance(item, Found)]
    for number, sentence in enumerate(sentences, before + 1):
        sentence.number, sentence.index = number, sentence.index + earlier
    with collected_notes() as notes:
        pipeline = _pipeline(job.model, job.encoder, job.device)
        text, statuses = render(pipeline, sentences, output_format, job.options)
    return text, statuses, notes


def _wrote(folder: Folder, name: str, content: bytes) -> bool:
    """A node may be allowed only to read. If the disk is full, the driver will find that too."""
    with suppress(OSError, InputError):
        with folder.writing(name) as path:
            path.write_bytes(content)
        return True
    return False


def _unseen(job: Job, files: Sequence[File]) -> list[File]:
    with suppress(OSError):  # absolute paths may still hold
        os.chdir(job.directory)
    return [file for file in files if File.of(file.source) != file]


def _seen(job: Job, files: Sequence[File]) -> list[Source]:
    for file in _unseen(job, files):
        cause = "this has changed, or a node does not see it as the driver does; run again"
        raise InputError(cause, file.source.path)
    return [file.source for file in files]


@cache  # Ray keeps a worker's process from task to task
def _pipeline(model: Any, encoder: str | None, device: str) -> Pipeline:
    import ray

    with tempfile.TemporaryDirectory() as folder:
        for name, content in ray.get(model).items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(content)
        pipeline = Pipeline.load(folder, device=device, encoder=encoder)
    tune_process(threads=1)
    return pipeline
