"""The one way of opening users' files, and of writing ours."""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from itertools import chain

from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.support.limits import MAX_LINE

FilePath = str | os.PathLike[str]

STDIN = "-"
_BLOCK = 1 << 18
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SIGNATURES = (
    (b"%PDF-", "a PDF"),
    (b"PK\x03\x04", "a zip archive or an Office document"),
    (b"\xd0\xcf\x11\xe0", "an Office document"),
    (b"{\\rtf", "an RTF document"),
    (b"\x89PNG", "an image"),
    (b"\xff\xd8\xff", "an image"),
    (b"\xfd7zXZ", "an xz archive"),
    (b"\x28\xb5\x2f\xfd", "a zstd archive"),
)
# The five bytes that Windows-1252 leaves undefined keep their Latin-1 meaning.
_LEGACY = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_guessed: set[str] = set()  # a file that is read twice is mentioned once


def display_name(path: FilePath) -> str:
    """The name by which messages refer to a file."""
    return "<stdin>" if path == STDIN else os.fspath(path)


def read_blocks(
    path: FilePath,
    encoding: str | None = None,
    *,
    keep_line_ends: bool = False,
    lenient: bool = False,
    long_lines: bool = False,
) -> Iterator[str]:
    """Stream a file's text in blocks of whole lines, each line ending in a line feed.

    Gzip, the encoding and the line ends are detected; ``-`` is standard input. With
    ``keep_line_ends`` the text is left as it is, so that offsets into it hold. With ``lenient``
    a byte that is not UTF-8, or a NUL, becomes a lone surrogate for the caller to deal with.
    With ``long_lines`` a line has no limit, and may come in several blocks.
    """
    name = display_name(path)
    texts = _decode(_read_bytes(path), encoding, name, lenient)
    return _whole_lines(
        texts, name, keep_line_ends=keep_line_ends, lenient=lenient, long_lines=long_lines
    )


def read_utf8(path: FilePath, encoding: str | None = None) -> Iterator[tuple[int, bytes]]:
    """What ``read_blocks`` gives, as UTF-8, each block with the number of its last line.

    Most files are that already. As far as one is, its bytes pass through, several times as fast.
    """
    name, blocks = display_name(path), _read_bytes(path, 2 * _BLOCK)
    pending = next(blocks, b"")
    line, is_ascii = 0, True
    if not encoding and not _sniff(pending, name):
        while (cut := pending.rfind(b"\n") + 1) and _is_plain_utf8(block := pending[:cut]):
            line, is_ascii = line + block.count(b"\n"), is_ascii and block.isascii()
            yield line, block
            pending = pending[cut:] + next(blocks, b"")
    texts = _decode(chain([pending], blocks), encoding if is_ascii else "UTF-8", name, False)
    for text in _whole_lines(texts, name, line + 1):
        line += text.count("\n")
        yield line, text.encode(errors="replace")


def _is_plain_utf8(block: bytes) -> bool:
    """Whether reading would leave these lines as they are."""
    try:
        return b"\r" not in block and b"\0" not in block and "\ufeff" not in block.decode()
    except UnicodeDecodeError:
        return False


def _whole_lines(
    texts: Iterator[str],
    name: str,
    line: int = 1,
    *,
    keep_line_ends: bool = False,
    lenient: bool = False,
    long_lines: bool = False,
) -> Iterator[str]:
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    pending = ""
    try:
        for decoded in chain(texts, [None]):
            if decoded is None:
                pending += newlines.decode("", final=True)
                break
            text = decoded if keep_line_ends else newlines.decode(decoded)
            text = text.replace("\0", "\udc00") if lenient else text
            cut = max(text.rfind("\n"), text.rfind("\r")) + 1
            cut = len(text) if long_lines and not cut and len(pending) >= _BLOCK else cut
            if cut:
                block, pending = pending + text[:cut], text[cut:]
                yield _checked(block, name, line)
                line += block.count("\n")
            else:
                pending += _checked(text, name, line)
                if len(pending) > MAX_LINE:
                    raise InputError(f"a line is over the limit of {MAX_LINE:,} characters")
    except InputError as error:
        raise error.at(name, None if error.file else line) from None
    if pending:
        yield _checked(pending if keep_line_ends else pending.rstrip("\n") + "\n", name, line)


def read_lines(
    path: FilePath, encoding: str | None = None, *, lenient: bool = False
) -> Iterator[tuple[int, str]]:
    """Stream a file's lines with their numbers, without line ends."""
    blocks = read_blocks(path, encoding, lenient=lenient)
    return enumerate((line for block in blocks for line in block[:-1].split("\n")), 1)


def _checked(text: str, name: str, line: int) -> str:
    if "\0" in text:
        line += text.count("\n", 0, text.index("\0"))
        raise InputError("this is binary data, not text", name, line)
    return text


def _read_bytes(path: FilePath, size: int = _BLOCK) -> Iterator[bytes]:
    try:
        with nullcontext(sys.stdin.buffer) if path == STDIN else open(path, "rb") as stream:
            assert isinstance(stream, io.BufferedReader)
            if stream.peek(2)[:2] == b"\x1f\x8b":
                import gzip  # start-up time matters, and most files are not compressed

                with gzip.GzipFile(fileobj=stream) as unzipped:
                    yield from iter(lambda: unzipped.read(size), b"")
            else:
                yield from iter(lambda: stream.read1(size), b"")
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or f"damaged gzip data ({error})"
        raise InputError(cause[0].lower() + cause[1:], display_name(path)) from None


def _sniff(start: bytes, name: str) -> str | None:
    """The encoding that a file's first bytes give away, if any."""
    for signature, kind in _SIGNATURES:
        if start.startswith(signature):
            raise InputError(f"this is {kind}, not a text file", name)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:512:2].count(0), start[1:512:2].count(0)
    if abs(even - odd) > min(len(start), 512) / 8 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared(start: bytes) -> str | None:
    """The legacy encoding that XML or HTML declares. It counts only once UTF-8 has failed, since
    editors convert a file and leave its declaration."""
    declaration = rb"<\?xml[^>]*encoding|(?=<)(?s:.{0,4000}?)<meta\s[^>]{0,200}charset"
    match = re.match(rb"(?i)\s*(?:%b)\s*=\s*[\"']?([\w.-]+)" % declaration, start)
    try:
        encoding = codecs.lookup(match[1].decode()).name if match else "ascii"
    except LookupError:
        return None
    # Text that is called Latin-1 is as a rule Windows-1252, which is assumed anyway.
    return None if encoding.startswith(("utf", "ascii")) or encoding == "iso8859-1" else encoding


def _decode(
    blocks: Iterator[bytes], encoding: str | None, name: str, lenient: bool
) -> Iterator[str]:
    start = next(blocks, b"")
    sniffed = _sniff(start, name)
    encoding = encoding or sniffed
    try:
        "".encode(encoding or "utf-8")  # refuses codecs that are not for text
        decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}", name) from None
    undecided = encoding is None
    for block in chain([start], blocks, [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            valid = error.object[: error.start]
            if not undecided or not valid.isascii():
                if lenient and error.encoding == "utf-8":
                    decoder.errors, undecided = "surrogateescape", False
                    yield decoder.decode(block, final=not block).removeprefix("\ufeff")
                    continue
                whole = valid.decode(error.encoding, "ignore")
                yield whole.removeprefix("\ufeff")
                raise InputError(
                    f"byte 0x{error.object[error.start]:02x} is not valid {encoding or 'UTF-8'};"
                    " name the file's encoding with --encoding"
                ) from None
            if declared := _declared(start):
                yield from _decode(chain([error.object], blocks), declared, name, lenient)
                return
            if name not in _guessed:
                _guessed.add(name)
                notify(f"{name}: not UTF-8; assuming Windows-1252 (--encoding overrides)")
            for rest in chain([error.object], blocks):
                yield rest.decode("latin-1").translate(_LEGACY)
            return
        except UnicodeError as error:
            raise InputError(f"not valid {encoding}: {error}") from None
        undecided = undecided and text.isascii()
        # Files that were joined with `cat` have a mark at the start of each part.
        text = text.replace("\n\ufeff", "\n")
        yield text.removeprefix("\ufeff") if block is start else text


@contextmanager
def replacing(path: FilePath) -> Iterator[str]:
    """Give a temporary name to write to; the file takes the name ``path`` only when whole."""
    folder, name = os.path.split(os.fspath(path))
    temporary = os.path.join(folder, f".{name}.{os.getpid()}.partial")
    try:
        yield temporary
        with open(temporary, "r+b") as written:
            os.fsync(written.fileno())
        os.replace(temporary, path)
    except OSError as error:
        if error.filename in (None, temporary):
            error.filename = os.fspath(path)
        raise
    finally:
        if os.path.exists(temporary):
            os.remove(temporary)


@contextmanager
def write_text(path: FilePath) -> Iterator[io.TextIOWrapper]:
    """Open a UTF-8 file that appears under its name only when whole."""
    with replacing(path) as temporary, open(temporary, "w", encoding="utf-8", newline="\n") as out:
        yield out
