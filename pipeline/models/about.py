"""What a model says of itself, in about.json. That file is outside the model's checksum."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from pathlib import Path

from treegraft.parser.support.errors import InputError, excerpt, nearest
from treegraft.pipeline.models.finding import ABOUT
from treegraft.pipeline.models.saved import SavedModel
from treegraft.pipeline.support.records import read_record

_FORMAT, _VERSION = "treegraft-about", 1


@dataclass(frozen=True)
class About:
    """Each text is empty if it is not known. ``release`` is the version of the model's wheel."""

    summary: str = ""
    language: str = ""
    licence: str = ""
    release: str = ""
    scores: dict[str, float] = field(default_factory=dict)

    def record(self) -> dict[str, object]:
        """The content of about.json."""
        return {"format": _FORMAT, "version": _VERSION, **asdict(self)}


def read_about(model: SavedModel) -> About:
    """A model's about.json, if it has one; its language is else that of its conventions."""
    path = next(iter(papers(model.folder, ABOUT)), None)
    record = read_record(path, _FORMAT, _VERSION) if path else {}
    known = [each.name for each in fields(About)]
    for key, value in record.items():
        if key not in known:
            raise InputError(f"there is no key {excerpt(key)}; {nearest(key, known)}", str(path))
        if key != "scores" and not isinstance(value, str):
            raise InputError(f"{key} must be text, in quotes", str(path))
    scores = record.pop("scores", {})
    if not isinstance(scores, dict) or any(type(n) not in (int, float) for n in scores.values()):
        raise InputError('scores must be numbers by name, as {"F1 on test": 90.1}', str(path))
    with model.blamed():
        record["language"] = record.get("language") or model.conventions.language or ""
    texts = {key: one_line(text) for key, text in record.items()}
    return About(**texts, scores={one_line(name): score for name, score in scores.items()})


def papers(folder: Path, pattern: str) -> list[Path]:
    """The files that go with a model, such as its card.

    They may lie in its run's folder instead, since a run would take a file that is added to
    model/ for a change to the model, and train it again.
    """
    for place in filter(None, (folder, run_of(folder))):
        if found := sorted(file for file in place.glob(pattern) if file.is_file()):
            return found
    return []


def run_of(folder: Path) -> Path | None:
    """The run that a model's folder belongs to, if any."""
    folder = folder.resolve()
    is_stage = folder.name == "model" and (folder.parent / "extract").is_dir()
    return folder.parent if is_stage else None


def outside_encoder(model: SavedModel) -> str:
    """The name of the pretrained encoder that the model needs and does not hold, if any."""
    with model.blamed():
        encoder = model.description["encoder"]
        return "" if encoder["kind"] == "transformer" else one_line(encoder.get("name") or "")


def one_line(text: str) -> str:
    """Text that cannot break out of a table's row or a header, nor steer a terminal."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())
