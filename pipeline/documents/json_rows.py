"""The rows of JSON Lines, and of JSON in the shapes that programs give to a table."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from itertools import chain

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_CELL
from treegraft.pipeline.documents.tables import TOO_LARGE, Row, find_column, flatten
from treegraft.pipeline.text.patterns import pattern

_SPACE = pattern(r"\s*+")
_LINE_END = pattern(r"\r\n?|\n")
_DECODER = json.JSONDecoder()
_TOO_DEEP = "it is nested too deeply"


def read_json_lines(blocks: Iterable[str], strings: bool = True) -> Iterator[Row]:
    """A row for each line that is not blank; with ``strings``, a bare string is a row's text."""
    number, after_return = 0, False
    for block in blocks:
        # A block may end between the two characters of a Windows line end.
        text = block.removeprefix("\n") if after_return else block
        lines = _LINE_END.split(text) if "\r" in text else text.split("\n")
        after_return = block.endswith("\r")
        for line in lines if lines[-1] else lines[:-1]:
            number += 1
            if not line.strip():
                continue
            try:
                value = json.loads(line)
                yield _row(number, value if strings or isinstance(value, dict) else None)
            except (ValueError, RecursionError) as error:
                yield number, InputError(f"the line is not JSON: {_cause(error)}")


def read_json(blocks: Iterable[str], text_field: str | None) -> Iterator[Row]:
    """The rows of an array, which is streamed; or of objects that follow each other.

    Raises:
        InputError: The JSON is damaged. The rows before that place have been yielded.
    """
    values = _Values(blocks)
    rows = chain.from_iterable(
        values.elements() if opening == "[" else _table(values.next(), text_field or "text")
        for opening in iter(values.peek, "")
    )
    return (_row(number, value) for number, value in enumerate(rows, 1))


def _row(number: int, value: object) -> Row:
    if isinstance(value, list):
        value = {str(place): cell for place, cell in enumerate(value, 1)}
    return number, flatten(value) if isinstance(value, dict) else {"text": value}


def _table(value: object, text_field: str) -> list[object]:
    """The rows that one value holds. Most often it is a row itself."""
    if not isinstance(value, dict) or not value:
        return [value]
    fields = flatten(value)
    if isinstance(fields.get(find_column(list(fields), text_field) or ""), str):
        return [value]
    cells = list(value.values())
    if isinstance(names := value.get("columns"), list) and isinstance(value.get("data"), list):
        named = list(map(str, names))  # pandas' "split"
        return [dict(zip(named, r, strict=False)) for r in value["data"] if isinstance(r, list)]
    tables = [c for c in cells if isinstance(c, list) and c and isinstance(c[0], dict)]
    if len(tables) == 1:  # {"data": [...]}
        return tables[0]
    if all(isinstance(cell, list) and len(cell) == len(cells[0]) for cell in cells):
        return [dict(zip(value, row, strict=True)) for row in zip(*cells, strict=True)]
    if all(isinstance(cell, dict) for cell in cells):
        keys = list(cells[0])
        is_by_column = all(map(str.isdigit, keys)) or find_column(list(value), text_field)
        if is_by_column:  # pandas' default
            return [{name: column.get(key) for name, column in value.items()} for key in keys]
        return [{"id": key} | row for key, row in value.items()]
    return [value]


def _cause(error: Exception) -> str:
    if isinstance(error, RecursionError):
        return _TOO_DEEP
    return str(getattr(error, "msg", "a number is too long")).removesuffix(" at").lower()


class _Values:
    """Decodes one value at a time, holding little more of the text than that value."""

    def __init__(self, blocks: Iterable[str]) -> None:
        self._blocks = iter(blocks)
        self._text, self._place, self._line = "", 0, 1

    def peek(self) -> str:
        """The next character that is no space; the empty string at the end."""
        while True:
            space = _SPACE.match(self._text, self._place)
            self._place = space.end() if space else self._place
            if self._place < len(self._text) or not self._read_more():
                return self._text[self._place : self._place + 1]

    def next(self) -> object:
        """The value that starts here."""
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._place)
            except json.JSONDecodeError as error:
                # Only a string's fault is reported far from where the text was cut.
                is_cut = error.pos > len(self._text) - 10 or error.msg.startswith("Unterminated")
                if not is_cut or not self._read_more():
                    raise self._fault(_cause(error), error.pos) from None
            except (ValueError, RecursionError) as error:
                raise self._fault(_cause(error), self._place) from None
            else:
                if end < len(self._text) - 2 or not self._read_more():  # a number may go on
                    self._place = end
                    return value

    def elements(self) -> Iterator[object]:
        """The values of the array that starts here."""
        self._place += 1
        while self.peek() != "]":
            yield self.next()
            if self.peek() not in (",", "]"):
                raise self._fault("expecting ',' or ']'", self._place)
            self._place += self.peek() == ","
        self._place += 1

    def _read_more(self) -> bool:
        """Double the unread text, so that a long value is decoded only a few times."""
        unread = len(self._text) - self._place
        if unread > MAX_CELL:
            cause = f"{TOO_LARGE}; a larger table must be an array, or JSON Lines"
            raise InputError(cause, line=self._line_at(self._place))
        more, size = [], 0
        while size <= min(unread, MAX_CELL - unread) and (block := next(self._blocks, None)):
            more.append(block)
            size += len(block)
        if more:
            self._line = self._line_at(self._place)
            self._text, self._place = "".join([self._text[self._place :], *more]), 0
        return bool(more)

    def _line_at(self, place: int) -> int:
        return self._line + self._text.count("\n", 0, place)

    def _fault(self, cause: str, place: int) -> InputError:
        return InputError(f"this is not JSON: {cause}", line=self._line_at(place))
