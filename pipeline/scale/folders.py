"""The folder of a parsed corpus, on a disk or in an object store. Files appear only whole."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import replacing
from treegraft.pipeline.support.locks import locked

_URL = re.compile(r"(\w{2,})://(?:[^@]*@)?([^?]*)")  # without credentials and options
_STORES = ("s3", "gs")


def output_folder(given: str) -> Folder:
    """The folder that a path or an object store's URL names."""
    url = _URL.match(given)
    if not url:
        return DiskFolder(Path(given).expanduser())
    if url[1] not in _STORES:
        raise InputError("the output is a folder, s3://BUCKET/PATH or gs://BUCKET/PATH", url[1])
    return StoreFolder(given, f"{url[1]}://{url[2].rstrip('/')}")


class DiskFolder:
    """Other processes know it by its absolute path."""

    def __init__(self, path: Path) -> None:
        self.name, self.path = str(path), path.absolute()

    def names(self) -> list[str]:
        """What it holds; nothing if it is not there yet."""
        return os.listdir(self.path) if self.path.is_dir() else []

    def has(self, name: str) -> bool:
        """Whether this machine sees such a file in it."""
        return os.path.exists(self.path / name)

    def reading(self, name: str) -> AbstractContextManager[IO[bytes]]:
        """Open a file."""
        return open(self.path / name, "rb")

    def copied(self, name: str) -> AbstractContextManager[Path]:
        """A path on this machine that has a file's content."""
        return nullcontext(Path(self.name, name))

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """A path to write a file's content to."""
        with replacing(self.path / name) as temporary:
            yield Path(temporary)

    def remove(self, name: str) -> None:
        """Delete a file."""
        (self.path / name).unlink(missing_ok=True)

    def held(self) -> AbstractContextManager[None]:
        """Make the folder, and keep other jobs out of it."""
        return locked(Path(self.name))


class StoreFolder:
    """A prefix in S3 or Google Cloud Storage, with the methods of `DiskFolder`.

    Each process finds its own credentials, where the store's tools would.
    """

    path = None

    def __init__(self, url: str, name: str) -> None:
        self._url, self.name = url, name

    def __reduce__(self) -> tuple[type[StoreFolder], tuple[str, str]]:
        return StoreFolder, (self._url, self.name)

    def names(self) -> list[str]:
        """What it holds."""
        from pyarrow.fs import FileSelector

        with self._asking() as store:
            listed = store.get_file_info(FileSelector("", allow_not_found=True))
        return [each.base_name for each in listed]

    def has(self, name: str) -> bool:
        """Whether this machine sees such a file in it."""
        try:
            with self._asking() as store:
                return bool(store.get_file_info(name).is_file)
        except InputError:
            return False

    @contextmanager
    def reading(self, name: str) -> Iterator[IO[bytes]]:
        """Open a file. Only what is read of it is fetched."""
        with self._asking() as store, store.open_input_file(name) as stream:
            yield stream

    @contextmanager
    def copied(self, name: str) -> Iterator[Path]:
        """A path on this machine that has a file's content."""
        with tempfile.TemporaryDirectory() as folder:
            with self.reading(name) as stream:
                Path(folder, name).write_bytes(stream.read())
            try:
                yield Path(folder, name)
            except InputError as error:
                raise InputError(error.cause, f"{self.name}/{name}", error.line) from None

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """A path to write a file's content to."""
        from pyarrow import fs

        with tempfile.TemporaryDirectory() as folder:
            yield Path(folder, name)
            # This runs to its end in C++. A stream that Ctrl-C closed would be stored as it stood.
            with self._asking() as store:
                source = os.path.join(folder, name)
                fs.copy_files(source, name, destination_filesystem=store, use_threads=False)

    def remove(self, name: str) -> None:
        """Delete a file."""
        with self._asking() as store:
            store.delete_file(name)

    def held(self) -> AbstractContextManager[None]:
        """A store has no locks. Two runs of one job would write the same bytes."""
        return nullcontext()

    @cached_property
    def _store(self) -> Any:
        from pyarrow import fs

        store, prefix = fs.FileSystem.from_uri(self._url)
        return fs.SubTreeFileSystem(prefix, store)

    @contextmanager
    def _asking(self) -> Iterator[Any]:
        import pyarrow

        try:
            yield self._store
        except (OSError, pyarrow.ArrowException) as error:
            cause = str(error).replace(self._url, self.name).strip().partition("\n")[0]
            raise InputError(f"cannot use this store: {cause}", self.name) from None


Folder = DiskFolder | StoreFolder
