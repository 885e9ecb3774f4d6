"""Ranges of a file's lines that can be read apart from the rest."""

from __future__ import annotations

import codecs

from treegraft.parser.support.errors import InputError, describe_failure
from treegraft.parser.support.limits import MAX_LINE

_BLOCK = 1 << 20


def line_ranges(path: str, size: int) -> list[tuple[int, int, int]]:
    """The first byte, the end and the first line's number of each run of about ``size`` bytes.

    There is none unless the file is UTF-8: how another is decoded depends on its start.
    """
    ranges = []
    start, end, first_line, line = 0, 0, 1, 1
    with open(path, "rb") as stream:
        while block := stream.read(min(size, _BLOCK)) + stream.readline(MAX_LINE):
            if not _is_plain(block) or (not block.endswith(b"\n") and stream.peek(1)):
                return []
            end, line = end + len(block), line + block.count(b"\n")
            if end - start >= size or not stream.peek(1):
                ranges.append((start, end, first_line))
                start, first_line = end, line
    return ranges


def read_range(path: str, start: int, end: int) -> str:
    """The text of one of `line_ranges`."""
    try:
        with open(path, "rb") as stream:
            stream.seek(start)
            data = stream.read(end - start)
    except OSError as error:
        raise InputError(describe_failure(error)) from None
    # Files that were joined with `cat` have a mark at the start of each part.
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    return data.decode(errors="surrogateescape")


def _is_plain(block: bytes) -> bool:
    if b"\0" in block or (b"\r" in block and block.count(b"\r") != block.count(b"\r\n")):
        return False
    try:
        return block.isascii() or bool(block.decode())
    except UnicodeDecodeError:
        return False
