"""Fingerprints of what a stage reads and writes."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path

from treegraft.parser.support.errors import InputError

MANIFEST = "stage.json"


def hash_value(value: object) -> str:
    """The SHA-256 of a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def hash_path(path: Path | str, pattern: str = "*") -> str:
    """The SHA-256 of a file, or one over the names and contents of a folder's files."""
    path = Path(path).expanduser()
    if path.is_dir():
        return hash_value(hash_files(path, pattern))
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def hash_files(folder: Path, pattern: str = "*") -> dict[str, str]:
    """The hash of each file under a folder, but for its manifest and hidden files."""
    names = sorted(
        file.relative_to(folder).as_posix() for file in folder.rglob(pattern) if file.is_file()
    )
    return {
        name: hash_path(folder / name)
        for name in names
        if name != MANIFEST and "/." not in f"/{name}"
    }


def hash_earlier(run: Path, names: list[str], stage: str, pattern: str = "*") -> dict[str, str]:
    """The hashes of an earlier stage's results."""
    for name in names:
        if not (run / name).exists():
            raise InputError(f"this is missing; run the {stage} stage first", str(run / name))
    return {name: hash_path(run / name, pattern) for name in names}


def hash_splits(run: Path, splits: list[str]) -> dict[str, str]:
    """The hashes of extracted splits."""
    return hash_earlier(run, [f"extract/{split}" for split in splits], "extract", "*.arrow")


def scored_splits(run: Path) -> list[str]:
    """The splits that are tagged, parsed and scored."""
    return ["dev", "test"] if (run / "extract" / "test").exists() else ["dev"]


def has_dependencies(run: Path) -> bool:
    """Whether the run's treebank is one of dependencies."""
    return (run / "extract" / "dev.conllu").exists()
