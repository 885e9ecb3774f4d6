"""The one way of reporting bad input."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. It prints as one line: ``file:line: cause``.

    Args:
        cause: What is wrong. Like the other two, it is kept as an attribute.
        file: The input's name, if it has one.
        line: The line at fault, counted from 1, if it is known.
    """

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return " ".join((f"{place}: {self.cause}" if place else self.cause).splitlines())

    def at(self, file: str | None, line: int | None = None) -> InputError:
        """The same error, with whatever it does not yet know of its place filled in.

        Args:
            file: The input's name.
            line: The line, counted from 1.
        """
        return InputError(self.cause, self.file or file, self.line or line)


class OutOfBudgetError(RuntimeError):
    """A search used up its steps or its memory before it had the answer."""


def describe_failure(error: InputError | OSError) -> str:
    """The line that tells a user what went wrong."""
    if isinstance(error, OSError):
        cause = os.strerror(error.errno).lower() if error.errno else str(error)
        error = InputError(cause, str(error.filename or "treegraft"))
    return str(error)


def excerpt(text: str, length: int = 40) -> str:
    """Quote a user's text in a message: short, and with control characters made visible."""
    return repr(text if len(text) <= length else text[:length] + "...")


def notify(message: str) -> None:
    """Tell the user something without touching the results on standard output."""
    print(message, file=sys.stderr, flush=True)


def nearest(name: str, known: Iterable[str]) -> str:
    """A hint at the valid name that is closest to a wrong one."""
    from difflib import get_close_matches

    known = list(known)
    elsewhere = [each for each in known if each.endswith("." + name.rpartition(".")[2])]
    close = get_close_matches(name, known, 1, 0.8) or get_close_matches(
        name, elsewhere or known, 1, 0
    )
    return f"did you mean {close[0]}?"
