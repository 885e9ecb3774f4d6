"""Keep Python's garbage collector out of the loading of a grammar."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def no_collection() -> Iterator[None]:
    """A grammar is many small objects and no garbage, which the collector would search in vain."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():
            # This makes them old at once, where growing old would take two searches.
            gc.freeze()
            gc.unfreeze()
        if enabled:
            gc.enable()
