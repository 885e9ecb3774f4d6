"""The files that a command is given, and their names within the input."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import STDIN, display_name


@dataclass(frozen=True)
class Source:
    """A file to read.

    Attributes:
        path: Where it is; ``-`` is standard input.
        name: Its path below the folder that holds all the input. Documents are called after it.
        in_folder: Whether it was found in a folder, rather than named or matched by a glob.
    """

    path: str
    name: str
    in_folder: bool = False

    @property
    def extension(self) -> str:
        """In lower case, without its dot or a ``.gz`` after it."""
        return os.path.splitext(self.path.lower().removesuffix(".gz"))[1][1:]


def find_sources(paths: Iterable[str], output: Path | None = None) -> list[Source]:
    """The files that names, folders and globs stand for, each once, but for those in ``output``.

    Raises:
        InputError: One of them stands for no file.
    """
    in_folder: dict[str, bool] = {}
    roots: list[str] = []
    for given in paths:
        path = os.path.expanduser(given)
        files, is_folder = _files(given), os.path.isdir(path)
        if output is not None:
            files = [file for file in files if output.resolve() not in Path(file).resolve().parents]
            if not files:
                raise InputError("every file here is in the output folder; choose another", given)
        in_folder |= {file: is_folder and in_folder.get(file, True) for file in files}
        roots += [path] if is_folder else [os.path.dirname(file) for file in files if file != STDIN]
    root = os.path.commonpath(list(map(os.path.abspath, roots or ["."])))
    return [Source(file, _name(file, root), found) for file, found in in_folder.items()]


def _files(given: str) -> list[str]:
    if given == STDIN or os.path.isfile(given):
        return [str(Path(given)) if given != "./-" else given]
    from treegraft.pipeline.treebank.reader import find_files  # which is slow to import

    return find_files(given)


def _name(file: str, root: str) -> str:
    name = display_name(file) if file == STDIN else Path(os.path.relpath(file, root)).as_posix()
    return name.encode(errors="backslashreplace").decode()
