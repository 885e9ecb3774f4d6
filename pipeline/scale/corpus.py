"""Parse a corpus into a folder of shards. The input alone decides the shards, so a job resumes."""

from __future__ import annotations

import json
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from treegraft.parser.support.errors import InputError, notify
from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.compat.shards import missing_shards
from treegraft.pipeline.documents.reader import DocumentReader
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.models.saved import DESCRIPTION
from treegraft.pipeline.parsing.decoding import report_statuses
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.scale.shards import (
    ERRORS,
    BadDocument,
    Found,
    Shard,
    has_rows,
    stored_shards,
    summarize,
    write_card,
)
from treegraft.pipeline.stages.hashes import hash_path, hash_value
from treegraft.pipeline.support.locks import locked
from treegraft.pipeline.support.progress import progress_bar
from treegraft.pipeline.support.records import read_json, read_record, write_record
from treegraft.pipeline.support.resources import BUNDLED_MODEL
from treegraft.pipeline.text.foreign import LanguageCheck
from treegraft.pipeline.text.inputs import SPLITTING_VERSION, Sentence
from treegraft.pipeline.views.stream import Rendered

_FORMAT, _VERSION, _JOB = "treegraft-corpus", 3, ".job.json"
# The description of the model that release 0.1 bundled, by its hash. No later one has that model.
_FIRST_BUNDLED = "90a8ab51f550222437dd5dd08539771881c2fffbcedc1bdefa3c212a3a7d96ef"
# What an earlier release's record does not say had its default.
_UNSAID = {"keep_tags": False, "abbreviations": [], **asdict(ParseOptions())}
_ALREADY_SPLIT = ("tokens", "tagged", "conllu")

Renderer = Callable[[Iterable[list[Sentence]]], Iterable[Rendered]]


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


def resumed_reader(reader: DocumentReader, folder: Path) -> DocumentReader:
    """The reader for a folder. A job that an earlier release began keeps that release's documents,
    since its shards' names and offsets point into them."""
    if _earlier_record(folder) is None or read_json(folder / _JOB)["version"] >= 3:
        return reader
    return replace(
        reader,
        input_format="text" if reader.input_format == "auto" else reader.input_format,
        text_field=reader.text_field or "text",
        id_field=reader.id_field or "id",
        as_released=True,
    )


def parse_corpus(
    files: list[Source],
    folder: Path,
    job: CorpusJob,
    model: Path,
    pipeline: Pipeline,
    render: Renderer,
) -> None:
    """Write the shards that ``folder`` still lacks. ``render`` gives chunks' JSON lines."""
    waiting: deque[Shard] = deque()
    statuses: Counter[str] = Counter()

    def unfinished(splitting: int) -> Iterator[list[Sentence]]:
        found = _read(files, job, pipeline)
        if splitting == SPLITTING_VERSION or job.reader.input_format in _ALREADY_SPLIT:
            shards = _shards(found, job.shard_words)
        else:
            shards = missing_shards(folder, found, job.shard_words)
        for shard in shards:
            if not shard.path(folder).exists():
                sentences, shard.sentences = shard.sentences, []
                waiting.append(shard)
                yield sentences

    if folder.is_dir() and not (folder / _JOB).exists() and any(folder.glob("[!.]*")):
        raise InputError("the output folder is not empty; choose another", str(folder))
    with locked(folder), progress_bar("parse", "sentences") as bar:
        splitting = _claim(folder, job, files, model)
        for text, counted in render(unfinished(splitting)):
            waiting.popleft().write(folder, text, job.options, pipeline.has_relations)
            statuses += counted
            bar.update(counted.total())
        sentences, errors = summarize(folder)
    report_statuses(statuses)
    if errors and not sentences:
        raise _first_fault(folder)
    earlier = sentences - statuses.total()
    notify(
        f"{folder}: {sentences:,} sentences"
        + (f", {earlier:,} of them from an earlier run" if earlier else "")
        + (f"; {errors:,} bad document(s) are listed in {ERRORS}" if errors else "")
    )


def _first_fault(folder: Path) -> InputError:
    with open(folder / ERRORS, encoding="utf-8") as errors:
        first = json.loads(next(errors))
    return InputError(first["cause"], first["file"], first["line"])


def _earlier_record(folder: Path) -> dict[str, Any] | None:
    """The record of the job whose shards are here, if any has a sentence."""
    if (folder / _JOB).exists() and any(map(has_rows, stored_shards(folder).values())):
        return read_record(folder / _JOB, _FORMAT, _VERSION)
    return None


def _claim(folder: Path, job: CorpusJob, files: list[Source], model: Path) -> int:
    """Record the job, and give the version of the splitting that its first shards had."""
    record: dict[str, Any] = {
        "settings": job.settings(),
        "model": hash_path(model / DESCRIPTION),
        "input": hash_value({file.name: _fingerprint(file.path) for file in files}),
    }
    splitting = SPLITTING_VERSION
    if earlier := _earlier_record(folder):
        splitting = earlier.get("splitting", 1)
        if isinstance(earlier.get("settings"), dict):
            earlier["settings"] = _UNSAID | earlier["settings"]
        if model == BUNDLED_MODEL and earlier.get("model") == _FIRST_BUNDLED != record["model"]:
            notify(f"{folder}: its shards are from an older bundled model; new ones use today's")
            record["model"] = _FIRST_BUNDLED
        for key in record:
            if earlier.get(key) != record[key]:
                cause = f"these shards come from a job with different {key}; choose another folder"
                raise InputError(cause, str(folder))
    else:
        for empty in stored_shards(folder).values():  # of a job that could read nothing
            empty.unlink()
        write_record(folder / _JOB, _FORMAT, _VERSION, record | {"splitting": splitting})
    write_card(folder)
    for abandoned in folder.glob(".*.partial"):
        abandoned.unlink()
    return splitting


def _fingerprint(file: str) -> str | None:
    try:
        return hash_path(file)
    except OSError:
        return None  # it will be listed as a bad document


def _read(files: list[Source], job: CorpusJob, pipeline: Pipeline) -> Iterator[Found | BadDocument]:
    language, noted = LanguageCheck(pipeline.conventions), set[str]()
    for file in files:
        for document in job.reader.read(file):
            number = count()
            try:
                for chunk in document.sentences(pipeline.conventions, pipeline.check_tag, noted):
                    language.look_at(chunk, file.path)
                    yield from (Found(document.id, next(number), s) for s in chunk if s.words)
            except InputError as error:
                yield {
                    "document": document.id,
                    "file": file.name,
                    "line": error.line,
                    "cause": error.cause,
                }
    language.judge()


def _shards(found: Iterable[Found | BadDocument], shard_words: int) -> Iterator[Shard]:
    shard, words = Shard(0), 0
    for item in found:
        if not isinstance(item, Found):
            shard.errors.append(item)
            continue
        if words >= shard_words:
            yield shard
            shard, words = Shard(shard.number + 1), 0
        shard.add(item)
        words += len(item.sentence.words)
    yield shard
