"""What all tables share: which column has the text, and which the id."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.limits import MAX_CELL

SAMPLE = 200  # rows, by which the columns are chosen
SAMPLE_SIZE = 1 << 20  # characters, after which fewer rows will do
TOO_LARGE = f"a row is over the limit of {MAX_CELL:,} characters"
_LISTED = 30  # columns, in a message

# Its line, or its place from 1 where rows are not lines; and its cells, or what is wrong with it.
Row = tuple[int, Mapping[str, object] | InputError]


class Columns(NamedTuple):
    """The names of the text's column and, if there is one, of the id's."""

    text: str
    id: str | None


def sample_rows(rows: Iterator[Row]) -> list[Row]:
    """Take the first rows. A fault that ends the table among them becomes the last."""
    sample: list[Row] = []
    size = 0
    try:
        for row in islice(rows, SAMPLE):
            sample.append(row)
            cells = () if isinstance(row[1], InputError) else row[1].values()
            if (size := size + sum(len(c) for c in cells if isinstance(c, str))) > SAMPLE_SIZE:
                break
    except InputError as error:
        if not sample or not error.line:
            raise
        sample.append((error.line, error))
    return sample


def choose_columns(
    names: Sequence[str],
    sample: Sequence[Mapping[str, object]],
    text_field: str | None,
    id_field: str | None,
) -> Columns:
    """Take the columns asked for; or else ``text`` and ``id``; or else the only one of prose.

    Raises:
        InputError: That leaves no column, or several.
    """
    id = find_column(names, id_field or "id")
    text = find_column(names, text_field or "text")
    for flag, asked, found in (("--text-field", text_field, text), ("--id-field", id_field, id)):
        if asked and found is None:
            raise InputError(f"{flag} names {excerpt(asked)}, but the fields are {_list(names)}")
    if text and 1 < len(sample) < SAMPLE and all(row.get(text) == "" for row in sample):
        raise InputError(f"{excerpt(text)} is empty in every row; the fields are {_list(names)}")
    if text is not None:
        return Columns(text, id)
    others = [name for name in names if name != id]
    prose = [name for name in others if is_prose(row.get(name) for row in sample)]
    if not prose and len(others) == 1 and any(_has_words(row.get(others[0])) for row in sample):
        prose = others
    if len(prose) != 1:
        cause = f"{len(prose)} fields hold prose" if prose else "no field seems to hold prose"
        names = [*prose, *(name for name in names if name not in prose)]
        raise InputError(f"{cause}; give --text-field with one of {_list(names)}")
    return Columns(prose[0], id)


def find_column(names: Sequence[str], wanted: str) -> str | None:
    """The column of that name, or else of that name in another case."""
    if wanted in names:
        return wanted
    return next((name for name in names if name.strip().lower() == wanted.strip().lower()), None)


def is_prose(cells: Iterable[object]) -> bool:
    """Whether a column's cells are more like sentences than like names, labels or dates."""
    texts = [cell[:200] for cell in cells if isinstance(cell, str) and cell.strip()]
    return 3 * sum(map(is_sentence, texts)) >= max(len(texts), 1)


def is_sentence(text: str) -> bool:
    """Whether a text has several words, and is no name in capitals or date."""
    words = [word for word in text.split() if word.strip("\"'“”‘’(),.;:?!")[:1].isalpha()]
    plain = sum(not word.istitle() and not word.isupper() for word in words)
    has_end = text.rstrip("\"'”’) ").endswith((".", "?", "!"))
    return (len(words) > 1 and plain > 0 and has_end) or plain > 2 or len(words) > 5


def flatten(fields: Mapping[str, object], depth: int = 3) -> Mapping[str, object]:
    """A row's fields, with those of inner objects under names such as ``review.body``."""
    if not depth or dict not in map(type, fields.values()):
        return fields
    flat: dict[str, object] = {}
    for name, value in fields.items():
        if isinstance(value, dict):
            flat |= {f"{name}.{key}": each for key, each in flatten(value, depth - 1).items()}
    return flat | dict(fields)


def _has_words(cell: object) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))


def _list(names: Sequence[str]) -> str:
    more = f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else ""
    return (", ".join(excerpt(name, 200) for name in names[:_LISTED]) or "none") + more
