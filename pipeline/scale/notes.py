"""Notes to the user that arise on another machine than the user's."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Keep what is written to standard error. The list has its lines once the block has ended."""
    notes: list[str] = []
    with redirect_stderr(io.StringIO()) as written:
        yield notes
    notes += written.getvalue().splitlines()
