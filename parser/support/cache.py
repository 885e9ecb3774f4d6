"""Where Treegraft keeps what it can make again."""

from __future__ import annotations

import os
import sys
from pathlib import Path


def cache_folder(name: str) -> Path:
    """The user's cache folder for one kind of file. It may not exist yet, or be writable.

    It lies in ``TREEGRAFT_CACHE`` if that is set, and otherwise in ``treegraft`` under
    ``XDG_CACHE_HOME`` or the system's own place for caches.
    """
    if own := os.environ.get("TREEGRAFT_CACHE"):
        return Path(os.path.expanduser(own), name)
    # The XDG specification says to ignore a relative path.
    if os.path.isabs(xdg := os.environ.get("XDG_CACHE_HOME", "")):
        return Path(xdg, "treegraft", name)
    usual = {
        "darwin": "~/Library/Caches",
        "win32": os.environ.get("LOCALAPPDATA") or "~/AppData/Local",
    }.get(sys.platform, "~/.cache")
    if (base := os.path.expanduser(usual)).startswith("~"):
        # A container's user may have no home. Nothing can be made under the null device.
        base = os.devnull
    return Path(base, "treegraft", name)
