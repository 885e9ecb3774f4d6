"""Runs stages in a folder: each only if it is out of date, and none by halves."""

from __future__ import annotations

import importlib
import os
import platform
import re
import shutil
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from treegraft.parser.support.errors import InputError, notify
from treegraft.pipeline import __version__
from treegraft.pipeline.config.schema import STAGES, Settings
from treegraft.pipeline.stages.evaluate import METRICS
from treegraft.pipeline.stages.hashes import MANIFEST, hash_files, hash_value
from treegraft.pipeline.stages.report import REPORT, TIMES, write_report
from treegraft.pipeline.support.locks import locked
from treegraft.pipeline.support.records import read_json, read_record, write_json, write_record

_FORMAT, _VERSION = "treegraft-stage", 1
_PACKAGES = ("torch", "transformers", "datasets", "numpy", "safetensors", "hydra-core")
_SECONDS = ".seconds.json"


def run_stages(settings: Settings, store: Path | None = None) -> dict[str, Any] | None:
    """Bring the chosen stages up to date, and give the scores if evaluate is among them.

    Runs with one ``store`` build each distinct result there, once, and link to its files.
    """
    run = Path(settings.run_dir).expanduser()
    with locked(run):
        for name in STAGES:
            if name in (*settings.stages, *settings.force) and (
                name != "label" or settings.distill.teacher
            ):
                _update(name, settings, run, store)
        write_record(run / "config.json", "treegraft-run", 1, asdict(settings))
        if "evaluate" not in (*settings.stages, *settings.force):
            return None
        metrics: dict[str, Any] = read_json(run / "evaluate" / METRICS)
        write_json(run / METRICS, metrics)
        if not (run / REPORT).exists():
            write_report(settings, run)
        return metrics


def _update(name: str, settings: Settings, run: Path, store: Path | None) -> None:
    stage = importlib.import_module(f"treegraft.pipeline.stages.{name}")
    final = run / stage.FOLDER
    occupied = final.is_file() or (final.exists() and any(final.iterdir()))
    if occupied and not (final / MANIFEST).exists():
        cause = f"the {name} stage would replace this, which no run wrote; move it"
        raise InputError(cause, str(final))
    recipe = {"config": stage.settings_of(settings), "inputs": stage.inputs_of(settings, run)}
    key = hash_value(recipe)
    if name not in settings.force and _is_current(final, key):
        notify(f"{name}: up to date{_note_on_age(name, final)}")
        return
    manifest = {"stage": name, "key": key, "seed": settings.seed, **recipe}
    # The folder outlives an interrupted attempt, so that training can go on from its checkpoint.
    work = run / f".{name}-{key[:16]}.partial"
    if store is None:
        _build(lambda: stage.build(settings, run, work), manifest, work, final)
    else:
        with locked(store / f"{name}-{key[:16]}", wait=True):
            shared = store / f"{name}-{key[:16]}" / stage.FOLDER
            _build(lambda: stage.build(settings, run, shared), manifest, shared, final)
            shutil.rmtree(work, ignore_errors=True)
            shutil.copytree(shared, work, copy_function=_link)
    # Times are kept apart from the results, which must not differ between reruns.
    times = read_json(run / TIMES) if (run / TIMES).exists() else {}
    if (work / _SECONDS).exists():
        write_json(run / TIMES, {**times, name: read_json(work / _SECONDS)})
    (run / REPORT).unlink(missing_ok=True)
    _install(work, final)
    for abandoned in run.glob(f".{name}-*.partial"):
        shutil.rmtree(abandoned)


def forget_stages(store: Path, names: Iterable[str]) -> None:
    """Remove these stages' results from a sweep's store, so that each is built again, once."""
    for name in names:
        for folder in store.glob(f"{name}-*"):
            shutil.rmtree(folder)


def _note_on_age(name: str, folder: Path) -> str:
    """A later release may do a stage better, but hours of training are the user's to spend."""
    made_by = read_record(folder / MANIFEST, _FORMAT, _VERSION).get("packages", {}).get("treegraft")
    if not made_by or _numbers(made_by) >= _numbers(__version__):
        return ""
    return f", though an older release ({made_by}) made it; force=[{name}] does it again"


def _numbers(version: str) -> list[int]:
    return list(map(int, re.findall(r"\d+", version)))


def _build(build: Callable[[], None], manifest: dict[str, Any], work: Path, final: Path) -> None:
    if _is_current(work, manifest["key"]):
        notify(f"{manifest['stage']}: already built")
        return
    _clear(work)
    started = time.monotonic()
    try:
        build()
        seconds = time.monotonic() - started
        write_json(work / _SECONDS, round(seconds, 2))
        manifest = manifest | {"packages": _versions(), "outputs": hash_files(work)}
        write_record(work / MANIFEST, _FORMAT, _VERSION, manifest)
    except BaseException as error:
        _clear(work)
        with suppress(OSError):
            work.rmdir()
        if isinstance(error, OSError) and not error.filename:
            error.filename = str(final)
        raise
    for checkpoint in work.glob(".*.safetensors"):
        checkpoint.unlink()
    notify(f"{manifest['stage']}: done in {seconds:.1f} s")


def _link(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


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


def _versions() -> dict[str, str]:
    return {
        "python": platform.python_version(),
        "treegraft": __version__,
        **{name: metadata.version(name) for name in _PACKAGES},
    }
