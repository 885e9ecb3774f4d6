"""CSV for spreadsheets and data frames, in which a user's text stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable

# A spreadsheet runs a cell that starts so, even in quotes. Some take the full-width signs too.
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
# Where commas are decimal points, a spreadsheet splits at semicolons.
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')


def csv_row(cells: Iterable[str | float | None]) -> str:
    """One line. None is an empty cell, and text that looks like a formula gets a ``'`` in front."""
    return ",".join(map(_cell, cells)) + "\n"


def _cell(value: str | float | None) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = "'" + value if _FORMULA.match(value) else value
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
