"""label: a teacher and raw text in; the teacher's labels out, in shards that survive a kill."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from treegraft.parser.support.errors import InputError, notify
from treegraft.pipeline.config.schema import DistillSettings, Settings
from treegraft.pipeline.documents.detection import by_extension
from treegraft.pipeline.documents.reader import DocumentReader
from treegraft.pipeline.documents.sources import Source, find_sources
from treegraft.pipeline.models.finding import DESCRIPTION, model_folder
from treegraft.pipeline.models.saved import read_model
from treegraft.pipeline.stages.hashes import hash_path
from treegraft.pipeline.support.progress import progress_bar
from treegraft.pipeline.text.conventions import Conventions

FOLDER = "label"


def settings_of(settings: Settings) -> dict[str, object]:
    """What the labels depend on."""
    names = ("input_format", "max_words", "max_length", "shard_words")
    chosen = {name: getattr(settings.distill, name) for name in names}
    # Earlier releases called the default "text". Their labels of plain files are still up to date.
    if chosen["input_format"] == "auto" and not any(map(by_extension, _files(settings.distill))):
        chosen["input_format"] = "text"
    chosen |= {
        name: on for name in ("text_field", "plain") if (on := getattr(settings.distill, name))
    }
    return {"distill": chosen, "precision": settings.train.precision}


def inputs_of(settings: Settings, run: Path) -> dict[str, str]:
    """The hashes of the text, and of the teacher, whose description has its weights' checksum."""
    teacher = read_model(model_folder(settings.distill.teacher, settings.encoder_dir)).folder
    texts = {f"text {n}": hash_path(f.path) for n, f in enumerate(_files(settings.distill), 1)}
    return {"teacher": hash_path(teacher / DESCRIPTION), **texts}


def build(settings: Settings, run: Path, out: Path) -> None:
    """Label the shards that an earlier attempt did not finish."""
    from treegraft.pipeline.tagger.process import tune_process
    from treegraft.pipeline.training.labels import write_index, write_shard
    from treegraft.pipeline.training.teacher import Teacher

    teacher = Teacher(settings)
    tune_process(settings.threads)
    names = []
    with progress_bar("label", "words", settings.distill.max_words) as bar:
        for number, sentences in enumerate(text_shards(settings.distill, teacher.conventions)):
            names.append(f"{number:05}.safetensors")
            # The runner keeps hidden files from one attempt to the next.
            if not (hidden := out / f".{names[-1]}").exists():
                write_shard(hidden, teacher.label(sentences), teacher.supertags)
            bar.update(sum(map(len, sentences)))
    if not names:
        raise InputError("there is no sentence here to label", _files(settings.distill)[0].path)
    write_index(out, names, teacher.supertags)
    for name in names:
        (out / f".{name}").rename(out / name)


def text_shards(options: DistillSettings, conventions: Conventions) -> Iterator[list[list[str]]]:
    """The text's sentences, in shards, up to ``max_words``."""
    shard: list[list[str]] = []
    total = in_shard = too_long = 0
    for words in _sentences(options, conventions):
        if len(words) > options.max_length:
            too_long += 1
            continue
        shard.append(words)
        total, in_shard = total + len(words), in_shard + len(words)
        if options.max_words and total >= options.max_words:
            break
        if in_shard >= options.shard_words:
            yield shard
            shard, in_shard = [], 0
    if shard:
        yield shard
    notify(f"label: {total:,} words; skipped {too_long:,} sentences over distill.max_length")


def _sentences(options: DistillSettings, conventions: Conventions) -> Iterator[list[str]]:
    reader, noted = DocumentReader(options.input_format, options.text_field), set[str]()
    for file in _files(options):
        for document in reader.read(file):
            if document.is_blank:
                continue
            try:
                for chunk in document.sentences(conventions, None, noted):
                    yield from (sentence.words for sentence in chunk if sentence.words)
            except InputError as error:
                raise error.at(file.path) from None


def _files(options: DistillSettings) -> list[Source]:
    """A file that is named twice is labelled twice."""
    return [file for path in options.text for file in find_sources([path])]
