"""Runs stages in a folder: each only if it is out of date, and none by halves."""

from __future__ import annotations

import importlib
import platform
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

import filelock

from parser.errors import InputError, notify
from pipeline.records import read_json, read_record, write_json, write_record
from pipeline.settings import STAGES, Settings
from pipeline.stages.evaluate import METRICS
from pipeline.stages.hashes import MANIFEST, hash_files, hash_value

_FORMAT, _VERSION = "treegraft-stage", 1
_PACKAGES = ("treegraft", "torch", "transformers", "datasets", "numpy", "safetensors", "hydra-core")
TIMES = "times.json"


def run_stages(settings: Settings) -> dict[str, Any] | None:
    """Bring the chosen stages up to date, and give the scores if evaluate is among them."""
    run = Path(settings.run_dir).expanduser()
    run.mkdir(parents=True, exist_ok=True)
    with _locked(run):
        for name in STAGES:
            if name in settings.stages:
                _update(name, settings, run)
        write_record(run / "config.json", "treegraft-run", 1, asdict(settings))
        if "evaluate" not in settings.stages:
            return None
        metrics: dict[str, Any] = read_json(run / "evaluate" / METRICS)
        write_json(run / METRICS, metrics)
        return metrics


@contextmanager
def _locked(run: Path) -> Iterator[None]:
    # The system releases the lock when its holder dies, however that happens.
    lock = filelock.FileLock(run / ".lock", timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError("another run is using this folder", str(run)) from None
    try:
        yield
    finally:
        lock.release()


def _update(name: str, settings: Settings, run: Path) -> None:
    stage = importlib.import_module(f"pipeline.stages.{name}")
    final = run / stage.FOLDER
    if (
        final.exists()
        and not (final / MANIFEST).exists()
        and (final.is_file() or any(final.iterdir()))
    ):
        raise InputError(
            f"the {name} stage would replace this, which no run wrote; move it", str(final)
        )
    recipe = {"config": stage.settings_of(settings), "inputs": stage.inputs_of(settings, run)}
    key = hash_value(recipe)
    if _is_current(final, key):
        notify(f"{name}: up to date")
        return
    # The folder outlives an interrupted attempt, so that training can go on from its checkpoint.
    work = run / f".{name}-{key[:16]}.partial"
    if not _is_current(work, key):
        _clear(work)
        started = time.monotonic()
        try:
            stage.build(settings, run, work)
            manifest = {"stage": name, "key": key, "seed": settings.seed, **recipe}
            manifest |= {"packages": _versions(), "outputs": hash_files(work)}
            write_record(work / MANIFEST, _FORMAT, _VERSION, manifest)
        except BaseException as error:
            _clear(work)
            with suppress(OSError):
                work.rmdir()
            if isinstance(error, OSError) and not error.filename:
                error.filename = str(final)
            raise
        _note_time(run, name, time.monotonic() - started)
    _install(work, final)
    for abandoned in run.glob(f".{name}-*.partial"):
        shutil.rmtree(abandoned)


def _is_current(folder: Path, key: str) -> bool:
    if not (folder / MANIFEST).exists():
        return False
    manifest = read_record(folder / MANIFEST, _FORMAT, _VERSION)
    outputs = hash_files(folder)
    return manifest.get("key") == key and manifest.get("outputs", {}).items() <= outputs.items()


def _clear(work: Path) -> None:
    """Empty a folder of all but its checkpoint."""
    work.mkdir(exist_ok=True)
    for entry in work.iterdir():
        if entry.is_dir():
            shutil.rmtree(entry)
        elif not entry.name.startswith(".") or entry.suffix == ".partial":
            entry.unlink()


def _install(work: Path, final: Path) -> None:
    for hidden in work.glob(".*"):
        hidden.unlink()
    old = final.with_name(f".{final.name}.old")
    shutil.rmtree(old, ignore_errors=True)
    if final.exists():
        final.rename(old)
    work.rename(final)
    shutil.rmtree(old, ignore_errors=True)


def _note_time(run: Path, name: str, seconds: float) -> None:
    """Times are kept apart from the results, which must not differ between reruns."""
    times = read_json(run / TIMES) if (run / TIMES).exists() else {}
    write_json(run / TIMES, {**times, name: round(seconds, 2)})
    notify(f"{name}: done in {seconds:.1f} s")


def _versions() -> dict[str, str]:
    return {
        "python": platform.python_version(),
        **{name: metadata.version(name) for name in _PACKAGES},
    }
