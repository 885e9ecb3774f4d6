"""An encoder's rounded weights in the user's cache, from which later starts map them.

A file is the kernel's bytes and then their CRC-32. Its name is a hash of all that they depend on.
"""

from __future__ import annotations

import hashlib
import json
import mmap
import os
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from treegraft.parser.support.cache import cache_folder
from treegraft.parser.support.errors import notify
from treegraft.parser.support.files import replacing

_VERSION = 1  # raise it whenever the kernel rounds or lays out weights in another way
_KEPT_FILES = 8
_CHECK_BYTES = 4


def rounded_weights(recipe: object, make: Callable[[], Iterable[bytes]]) -> memoryview:
    """The bytes that ``make`` gives, which is called only if the cache does not have them whole.

    Two processes may both make them: they write the same bytes, and each under a name of its own.
    """
    key = hashlib.sha256(json.dumps(recipe).encode()).hexdigest()[:32]
    file = cache_folder("encoders") / f"{key}.v{_VERSION}"
    if found := _mapped(file):
        with suppress(OSError):
            os.utime(file)  # so that the files in use are the ones to stay
        return found
    parts = list(make())
    try:
        _write(file, parts)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        notify(
            f"cannot keep the encoder's 8-bit weights in {file.parent} ({cause}), so each start "
            "rounds them again; TREEGRAFT_CACHE names another folder"
        )
    return _mapped(file) or memoryview(b"".join(parts))


def _mapped(file: Path) -> memoryview | None:
    try:
        with open(file, "rb") as stream:
            whole = memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ))
    except (OSError, ValueError):  # the second is for an empty file
        return None
    weights = whole[:-_CHECK_BYTES]
    return weights if whole[-_CHECK_BYTES:] == _check(file, [weights]) else None


def _check(file: Path, parts: Iterable[bytes | memoryview]) -> bytes:
    """It covers the name too, so one model's file cannot pass for another's."""
    check = zlib.crc32(file.name.encode())
    for part in parts:
        check = zlib.crc32(part, check)
    return check.to_bytes(_CHECK_BYTES, "little")


def _write(file: Path, parts: list[bytes]) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    with replacing(file) as temporary, open(temporary, "wb") as out:
        out.writelines([*parts, _check(file, parts)])
    with suppress(OSError):  # another process may be tidying too
        ours = sorted(file.parent.glob(f"*{'[0-9a-f]' * 32}.v*"), key=os.path.getmtime)
        for old in ours[:-_KEPT_FILES]:
            old.unlink()
