"""Parse a corpus into a folder of shards. The input alone decides the shards, so a job resumes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from treegraft.parser.support.errors import InputError, notify
from treegraft.pipeline.compat.bundled import replaces
from treegraft.pipeline.compat.shards import missing_shards
from treegraft.pipeline.documents.reader import DocumentReader
from treegraft.pipeline.models.finding import DESCRIPTION
from treegraft.pipeline.parsing.decoding import report_statuses
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.scale.folders import Folder
from treegraft.pipeline.scale.parcels import Fault
from treegraft.pipeline.scale.planning import Batch, Plan, Written, plans
from treegraft.pipeline.scale.shards import (
    ERRORS,
    stored_contents,
    stored_shards,
    summarize,
    write_card,
)
from treegraft.pipeline.scale.threads import Threads
from treegraft.pipeline.stages.hashes import hash_path, hash_value
from treegraft.pipeline.support.progress import progress_bar
from treegraft.pipeline.support.records import read_json, read_record, write_record
from treegraft.pipeline.text.inputs import SPLITTING_VERSION

_FORMAT, _VERSION, _JOB = "treegraft-corpus", 3, ".job.json"
# What an earlier release's record does not say had its default.
_UNSAID = {"keep_tags": False, "abbreviations": [], **asdict(ParseOptions())}
_ALREADY_SPLIT = ("tokens", "tagged", "conllu")


class Workers(Protocol):
    """What does a job's work: this process's threads, or a cluster."""

    def fingerprints(self) -> Iterable[str | None]:
        """The hash of each input file."""

    def batches(self, shard_words: int) -> Iterator[Batch]:
        """All the input's sentences and faults."""

    def write(self, plans: Iterable[Plan], folder: Folder) -> Iterator[Written]:
        """Parse shards, and write them."""


@dataclass(frozen=True)
class CorpusJob:
    """What decides the shards, besides the files and the model."""

    reader: DocumentReader
    shard_words: int
    abbreviations: list[str]
    options: ParseOptions

    def settings(self) -> dict[str, Any]:
        """As the folder's record has them."""
        settings = asdict(self)
        reader = settings["reader"]
        settings |= {name: reader.pop(name) for name in ("input_format", "keep_tags")}
        del reader["as_released"]  # which the record's version says
        options = settings.pop("options")
        return {**settings, **options}


def resumed_reader(reader: DocumentReader, folder: Folder) -> DocumentReader:
    """The reader for a folder. A job that an earlier release began keeps that release's documents,
    since its shards' names and offsets point into them."""
    earlier = _earlier_record(folder)
    if earlier is None or earlier["version"] >= 3:
        return reader
    return replace(
        reader,
        input_format="text" if reader.input_format == "auto" else reader.input_format,
        text_field=reader.text_field or "text",
        id_field=reader.id_field or "id",
        as_released=True,
    )


def parse_corpus(
    folder: Folder,
    job: CorpusJob,
    model: Path,
    here: Threads,
    start_workers: AbstractContextManager[Workers],
) -> None:
    """Write the shards that ``folder`` still lacks."""
    names = folder.names()
    if _JOB not in names and not all(name.startswith(".") for name in names):
        raise InputError("the output folder is not empty; choose another", folder.name)
    statuses: Counter[str] = Counter()
    faultless: dict[str, int] = {}
    with folder.held():
        with start_workers as workers, progress_bar("parse", "sentences") as bar:
            files = [source.name for source in here.sources]
            splitting = _claim(
                folder, job, dict(zip(files, workers.fingerprints(), strict=True)), model
            )
            if splitting == SPLITTING_VERSION or job.reader.input_format in _ALREADY_SPLIT:
                planned = plans(workers.batches(job.shard_words), job.shard_words)
            else:
                planned = _migrating_plans(folder, here, job.shard_words)
            stored = stored_shards(folder)
            missing = (plan for plan in planned if plan.shard.number not in stored)
            for name, counted, errors in workers.write(missing, folder):
                statuses += counted
                bar.update(counted.total())
                if not errors:
                    faultless[name] = counted.total()
        _sweep(folder)
        sentences, errors, first = summarize(folder, faultless)
    report_statuses(statuses)
    if first and not sentences:
        raise InputError(first["cause"], first["file"], first["line"])
    earlier = sentences - statuses.total()
    notify(
        f"{folder.name}: {sentences:,} sentences"
        + (f", {earlier:,} of them from an earlier run" if earlier else "")
        + (f"; {errors:,} bad document(s) are listed in {ERRORS}" if errors else "")
    )


def _migrating_plans(folder: Folder, here: Threads, shard_words: int) -> Iterator[Plan]:
    """These depend on each sentence's offsets, so this process does all the splitting."""
    items = (item for batch in here.batches(shard_words) for item in batch.items)
    found = (
        item.listed() if isinstance(item, Fault) else item
        for item in items
        if isinstance(item, Fault) or item.sentence.words
    )
    return (Plan(shard, [], []) for shard in missing_shards(folder, found, shard_words))


def _earlier_record(folder: Folder) -> dict[str, Any] | None:
    """The record of the job whose shards are here, if any has a sentence."""
    shards = stored_shards(folder).values()
    if not folder.has(_JOB) or not any(stored_contents(folder, name)[0] for name in shards):
        return None
    with folder.copied(_JOB) as path:
        return read_record(path, _FORMAT, _VERSION) | {"version": read_json(path)["version"]}


def _claim(folder: Folder, job: CorpusJob, hashes: dict[str, str | None], model: Path) -> int:
    """Record the job, and give the version of the splitting that its first shards had."""
    record: dict[str, Any] = {
        "settings": job.settings(),
        "model": hash_path(model / DESCRIPTION),
        "input": hash_value(hashes),
    }
    splitting = SPLITTING_VERSION
    if earlier := _earlier_record(folder):
        splitting = earlier.get("splitting", 1)
        if isinstance(earlier.get("settings"), dict):
            earlier["settings"] = _UNSAID | earlier["settings"]
        if earlier.get("model") != record["model"] and replaces(model, earlier.get("model")):
            note = "its shards are from an older bundled model; new ones use today's"
            notify(f"{folder.name}: {note}")
            record["model"] = earlier["model"]
        for key in record:
            if earlier.get(key) != record[key]:
                cause = f"these shards come from a job with different {key}; choose another folder"
                raise InputError(cause, folder.name)
    else:
        for empty in stored_shards(folder).values():  # of a job that could read nothing
            folder.remove(empty)
        with folder.writing(_JOB) as path:
            write_record(path, _FORMAT, _VERSION, record | {"splitting": splitting})
    write_card(folder)
    _sweep(folder)
    return splitting


def _sweep(folder: Folder) -> None:
    """Remove what was being written when its process ended."""
    for name in folder.names():
        if name.startswith(".") and name.endswith(".partial"):
            folder.remove(name)
