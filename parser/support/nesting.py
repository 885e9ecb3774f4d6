"""The limit on nesting, for the readers that call themselves."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_NESTING


class NestingReader(ABC):
    """Counts the levels that it is in, and refuses one too many."""

    _depth = 0

    @abstractmethod
    def error(self, cause: str) -> InputError:
        """An error at the place that is being read."""

    @contextmanager
    def nested(self) -> Iterator[None]:
        """One level deeper."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self.error(f"this is nested deeper than the limit of {MAX_NESTING} levels")
        yield
        self._depth -= 1
