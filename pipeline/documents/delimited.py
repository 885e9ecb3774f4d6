"""CSV and TSV as spreadsheets save them: any delimiter, a title above the header, or no header."""

from __future__ import annotations

import csv
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_CSV_ROW
from treegraft.pipeline.documents.tables import (
    SAMPLE,
    SAMPLE_SIZE,
    Row,
    find_column,
    is_prose,
    is_sentence,
)
from treegraft.pipeline.text.patterns import pattern

_LINE = pattern(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]++")
_DECLARATION = pattern(r'(?i)"?sep=([^\r\n])"?[,;\t]*\s*')  # Excel's
_NUMBER = pattern(r"[-+]?\d[\d.,:/ -]*")
_DELIMITERS = ",;\t|"
_NO_DELIMITER = "\0"  # which no text has
_TITLE_ROWS = 20  # at most, above the header
_MOST_COLUMNS = 20_000
_MOST_LINES = 500_000  # of one row
_TOO_LARGE = f"a row is over the limit of {MAX_CSV_ROW:,} characters or {_MOST_LINES:,} lines"

Line = tuple[int, str]
Record = tuple[int, list[str] | InputError]


def read_delimited(blocks: Iterable[str], is_tsv: bool, text_field: str | None) -> Iterator[Row]:
    """The rows under the header. Without one, the columns are called ``1``, ``2`` and so on.

    Raises:
        InputError: The quotes are so damaged that no later row can be told.
    """
    lines = enumerate(_lines(blocks), 1)
    first = _first_lines(lines)
    wanted = text_field or "text"
    if first and (declared := _DECLARATION.fullmatch(first[0][1])) and declared[1] != '"':
        delimiter, first = declared[1], first[1:]
    else:
        candidates = "\t" * is_tsv + _DELIMITERS
        delimiter = max([_NO_DELIMITER, *candidates], key=lambda d: _fit(first, d, wanted))
    sample = _sample(first, delimiter)
    header_line, names = _header(sample, wanted)
    for number, cells in _records(chain(first, lines), delimiter):
        if number <= header_line:
            continue
        if isinstance(cells, InputError):
            yield number, cells
        elif any(map(str.strip, cells[len(names) :])):
            cause = f"this row has {len(cells)} cells, and the table {len(names)} columns"
            yield number, InputError(f"{cause}; a text with {delimiter!r} in it needs quotes")
        else:
            yield number, dict(zip(names, chain(cells, [""] * len(names)), strict=False))


def _lines(blocks: Iterable[str]) -> Iterator[str]:
    held = ""  # a block may end between the two characters of a Windows line end
    for block in blocks:
        lines = _LINE.findall(held + block)
        held = lines.pop() if block.endswith("\r") else ""
        yield from lines
    yield from filter(None, [held])


def _first_lines(lines: Iterator[Line]) -> list[Line]:
    first, size = [], 0
    for line in islice(lines, 5 * SAMPLE):
        first.append(line)
        if (size := size + len(line[1])) > SAMPLE_SIZE:
            break
    return first


def _records(lines: Iterable[Line], delimiter: str) -> Iterator[Record]:
    """The cells of each row that has any, with the line where it starts."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CSV_ROW))
    lines = iter(lines)
    again: deque[Line] = deque()
    has_quoting = True

    def following(taken: list[Line]) -> Iterator[str]:
        size = len(taken[0][1])
        yield taken[0][1]
        for line in lines:
            taken.append(line)
            if (size := size + len(line[1])) > MAX_CSV_ROW or len(taken) > _MOST_LINES:
                raise InputError(f"{_TOO_LARGE}, or a quote is never closed", line=taken[0][0])
            yield line[1]

    while line := again.popleft() if again else next(lines, None):
        number, text = line
        cells: list[str] | None = None
        if len(text) > MAX_CSV_ROW:
            raise InputError(_TOO_LARGE, line=number)
        if len(text) > _MOST_COLUMNS and '"' not in text and text.count(delimiter) > _MOST_COLUMNS:
            raise InputError(f"a row is over the limit of {_MOST_COLUMNS:,} cells", line=number)
        if has_quoting and '"' in text:
            taken = [line]
            cells = _quoted(following(taken), delimiter, spaces=f'{delimiter} "' in text)
            if cells is None and taken[-1][1].rstrip().endswith('"'):  # with blanks after it
                *first, last = (each for _, each in taken)
                cells = _quoted([*first, last.rstrip()], delimiter)
            # Most TSV has no quoting, and a text there may well begin with a quotation mark.
            if cells is None and len(taken) > 1 and delimiter in ("\t", _NO_DELIMITER):
                has_quoting = False
                again += taken[1:]
            elif cells is None and len(taken) > 1:
                cause = "a quoted cell starts here and does not end as it should"
                raise InputError(cause, line=number)
            elif cells is None and delimiter not in ("\t", _NO_DELIMITER):
                if '\\"' in text:
                    cells = _quoted([text], delimiter, escape="\\")
                if cells is None and (text.count('"') % 2 or f'"{delimiter}' in text):
                    yield number, InputError("the quotes of this row do not pair up")
                    continue
        cells = text.rstrip("\r\n").split(delimiter) if cells is None else cells
        if any(map(str.strip, cells)):
            yield number, cells


def _quoted(
    lines: Iterable[str], delimiter: str, *, escape: str | None = None, spaces: bool = False
) -> list[str] | None:
    """The first row of these lines by RFC 4180, or None if it breaks those rules."""
    rows = csv.reader(
        lines, delimiter=delimiter, escapechar=escape, skipinitialspace=spaces, strict=True
    )
    try:
        return next(rows)
    except csv.Error:
        return None


def _sample(lines: list[Line], delimiter: str) -> list[tuple[int, list[str]]]:
    sample = []
    try:
        for number, cells in islice(_records(lines, delimiter), SAMPLE):
            sample += [(number, cells)] if isinstance(cells, list) else []
    except InputError:
        pass  # the sample may end inside a cell; a real fault is met again
    return sample


def _fit(lines: list[Line], delimiter: str, wanted: str) -> tuple[bool, float]:
    """Whether a delimiter shows the text's column, and the share of rows that it cuts alike."""
    rows = [cells for _, cells in _sample(lines, delimiter)]
    is_named = any(find_column(cells, wanted) for cells in rows[:_TITLE_ROWS])
    if delimiter == _NO_DELIMITER:
        return is_named, 0.5
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if not widths or (is_named and any(cells == [wanted] for cells in rows[:1])):
        return False, 0
    # The commas of prose have a space after them, in the first row too.
    is_punctuation = delimiter in ",;" and all(
        cell.startswith(" ") for cells in rows for cell in cells[1:2]
    )
    if is_punctuation and not is_named and not _has_names(rows[0]):
        return False, 0
    return is_named, max(*widths.values(), len(rows) * 0.6 * _has_names(rows[0])) / len(rows)


def _has_names(cells: list[str]) -> bool:
    return len(cells) > 1 and all(len(cell.split()) <= 2 and "." not in cell for cell in cells)


def _header(sample: list[tuple[int, list[str]]], wanted: str) -> tuple[int, list[str]]:
    """The line after which the data start, and the columns' names."""
    if not sample:
        return 0, []
    filled = [sum(bool(cell.strip()) for cell in cells) for _, cells in sample]
    usual = Counter(filled).most_common(1)[0][0]
    # A title has fewer cells than the table under it.
    top = next(at for at, count in enumerate(filled) if count >= min(usual, 2))
    top = top if top < _TITLE_ROWS else 0
    named = (
        at
        for at, (_, cells) in enumerate(sample[:_TITLE_ROWS])
        if not wanted.isdigit() and find_column(cells, wanted)
        if at <= top or _is_header(cells, [row for _, row in sample[at + 1 :]])
        if at >= top or len(cells) > 1
    )
    place = next(named, None)
    line, cells = sample[top if place is None else place]
    if place is None and not _is_header(cells, [row for _, row in sample[top + 1 :]]):
        width = Counter(len(row) for _, row in sample).most_common(1)[0][0]
        return 0, [str(number) for number in range(1, width + 1)]
    names: dict[str, None] = {}
    for number, cell in enumerate(cells, 1):
        name = " ".join(cell.split()) or str(number)
        names[f"{name}.{number}" if name in names else name] = None
    return line, list(names)


def _is_header(cells: list[str], rows: list[list[str]]) -> bool:
    """Whether a row is unlike those under it. A survey's header may be its questions."""
    if len(cells) == 1:
        return not is_sentence(cells[0]) and not cells[0].rstrip().endswith((".", "!", "?"))
    is_like = is_unlike = False
    for at, cell in enumerate(map(str.strip, cells)):
        column = [row[at].strip() for row in rows if at < len(row) and row[at].strip()]
        if not cell or not column:
            continue
        if all(map(_NUMBER.fullmatch, column)):
            is_number = bool(_NUMBER.fullmatch(cell))
            is_like, is_unlike = is_like or is_number, is_unlike or not is_number
        elif is_prose(column):
            is_name = not is_sentence(cell)
            is_like, is_unlike = is_like or not (is_name or cell[-1] in "?:"), is_unlike or is_name
        else:
            is_like = is_like or cell in column
    return is_unlike or not is_like
