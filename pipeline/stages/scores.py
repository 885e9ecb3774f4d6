"""The scores that a run gives its model when that is passed on."""

from __future__ import annotations

from pathlib import Path

from treegraft.pipeline.stages.hashes import MANIFEST, hash_path
from treegraft.pipeline.support.records import read_json

_HEADLINES = ("las", "uas", "f1")


def scores_of_run(run: Path) -> dict[str, float]:
    """The main scores, those on test first. There are none if they are of an earlier model."""
    if not all(_read_todays_files(run, stage) for stage in ("tag", "parse", "evaluate")):
        return {}
    metrics = read_json(run / "evaluate" / "metrics.json")
    return {
        f"{name.upper()} on {split}": metrics[split][name]
        for split in ("test", "dev")
        for name in _HEADLINES
        if name in metrics.get(split, ())
    }


def _read_todays_files(run: Path, stage: str) -> bool:
    if not (run / stage / MANIFEST).exists():
        return False
    return all(
        (run / name).is_file() and hash_path(run / name) == digest
        for name, digest in read_json(run / stage / MANIFEST)["inputs"].items()
        if name.startswith(("model/", "tag/", "parse/"))
    )
