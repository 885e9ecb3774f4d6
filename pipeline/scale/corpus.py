"""Parse a corpus into a folder of shards. The input alone decides the shards, so a job resumes."""

from __future__ import annotations

import os
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from treegraft.parser.support.errors import InputError, notify
from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.compat.shards import missing_shards
from treegraft.pipeline.models.saved import DESCRIPTION
from treegraft.pipeline.parsing.decoding import report_statuses
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.scale.documents import DocumentReader
from treegraft.pipeline.scale.shards import ERRORS, BadDocument, Found, Shard, summarize, write_card
from treegraft.pipeline.stages.hashes import hash_path, hash_value
from treegraft.pipeline.support.locks import locked
from treegraft.pipeline.support.progress import progress_bar
from treegraft.pipeline.support.records import read_record, write_record
from treegraft.pipeline.support.resources import BUNDLED_MODEL
from treegraft.pipeline.text.inputs import SPLITTING_VERSION, Sentence, read_sentences
from treegraft.pipeline.treebank.reader import find_files
from treegraft.pipeline.views.stream import Rendered

_FORMAT, _VERSION, _JOB = "treegraft-corpus", 2, ".job.json"
# The description of the model that release 0.1 bundled, by its hash. No later one has that model.
_FIRST_BUNDLED = "90a8ab51f550222437dd5dd08539771881c2fffbcedc1bdefa3c212a3a7d96ef"
# What an earlier release's record does not say had its default.
_UNSAID = {"keep_tags": False, "abbreviations": [], **asdict(ParseOptions())}

Renderer = Callable[[Iterable[list[Sentence]]], Iterable[Rendered]]


@dataclass(frozen=True)
class CorpusJob:
    """What decides the shards, besides the files and the model."""

    reader: DocumentReader
    input_format: str
    shard_words: int
    keep_tags: bool
    abbreviations: list[str]
    options: ParseOptions


def corpus_files(source: str, folder: Path) -> dict[str, str]:
    """The files to parse, by their names within the corpus."""
    files = [
        file for file in find_files(source) if folder.resolve() not in Path(file).resolve().parents
    ]
    if not files:
        raise InputError("every file here is in the output folder; choose another", source)
    whole = [Path(source).expanduser()] if Path(source).expanduser().is_dir() else []
    root = os.path.commonpath([*whole, *(Path(file).parent for file in files)])
    names = (Path(os.path.relpath(file, root or ".")).as_posix() for file in files)
    return {
        name.encode(errors="backslashreplace").decode(): file
        for name, file in zip(names, files, strict=True)
    }


def parse_corpus(
    files: dict[str, str],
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
        if splitting == SPLITTING_VERSION or job.input_format not in ("text", "lines"):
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
            waiting.popleft().write(folder, text, job.options)
            statuses += counted
            bar.update(counted.total())
        sentences, errors = summarize(folder)
    report_statuses(statuses)
    earlier = sentences - statuses.total()
    notify(
        f"{folder}: {sentences:,} sentences"
        + (f", {earlier:,} of them from an earlier run" if earlier else "")
        + (f"; {errors:,} bad document(s) are listed in {ERRORS}" if errors else "")
    )


def _claim(folder: Path, job: CorpusJob, files: dict[str, str], model: Path) -> int:
    """Record the job, and give the version of the splitting that its first shards had."""
    settings = asdict(job)
    settings |= settings.pop("options")
    record: dict[str, Any] = {
        "settings": settings,
        "model": hash_path(model / DESCRIPTION),
        "input": hash_value({name: _fingerprint(file) for name, file in files.items()}),
    }
    splitting = SPLITTING_VERSION
    if (folder / _JOB).exists() and any(folder.glob("*.parquet")):
        earlier = read_record(folder / _JOB, _FORMAT, _VERSION)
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


def _read(
    files: dict[str, str], job: CorpusJob, pipeline: Pipeline
) -> Iterator[Found | BadDocument]:
    for name, file in files.items():
        for document in job.reader.read(file, name):
            chunks = read_sentences(
                document.blocks,
                job.input_format,
                pipeline.conventions,
                document.id,
                keep_tags=job.keep_tags,
                check_tag=pipeline.check_tag,
            )
            sentences = (each for chunk in chunks for each in chunk if each.words)
            try:
                for number, sentence in enumerate(sentences):
                    yield Found(document.id, number, sentence)
            except InputError as error:
                yield {
                    "document": document.id,
                    "file": name,
                    "line": error.line,
                    "cause": error.cause,
                }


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
