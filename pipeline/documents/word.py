"""The paragraphs of a Word document (ECMA-376, WordprocessingML)."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_DEPTH, MAX_UNPACKED
from treegraft.pipeline.text.markup import raised
from treegraft.pipeline.text.prose import BOUNDARY

_MAIN_PART = re.compile(r"word/document\d*\.xml", re.I)
_NAMESPACES = (
    "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "http://purl.oclc.org/ooxml/wordprocessingml/main",
)
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Tracked deletions, a second copy of a drawing for older programs, former formats, and ruby.
_LEFT_OUT = ("del", "moveFrom", "Fallback", "rPrChange", "pPrChange", "rt")
_BLOCK = 1 << 18  # bytes of XML


def read_word(file: str | IO[bytes]) -> Iterator[str]:
    """The text of the body, its tables and its text boxes, with a blank line after a paragraph.

    Raises:
        InputError: The file is no Word document, is damaged, or is over a limit.
    """
    body = _Body()
    try:
        with zipfile.ZipFile(file) as archive, archive.open(_main_part(archive)) as part:
            # `zipfile` unpacks no more than the size that the archive states.
            while data := part.read(_BLOCK):
                yield body.read(data)
            yield body.read(b"")
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, expat.ExpatError),
        *(OSError, EOFError, RuntimeError, ValueError, LookupError),
    ) as error:
        raise InputError(f"cannot read this as a Word document: {error}") from None


def _main_part(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    part = next((each for each in archive.infolist() if _MAIN_PART.fullmatch(each.filename)), None)
    if part is None:
        raise InputError(
            "this is a zip archive with no Word document in it; unpack it, or save it as CSV,"
            " .docx or plain text"
        )
    if part.file_size > MAX_UNPACKED:
        raise InputError(f"its text unpacks to more than the limit of {MAX_UNPACKED:,} bytes")
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("cannot read this as a Word document: it is compressed in another way")
    return part


class _Body:
    """Gathers paragraphs as the XML streams by."""

    def __init__(self) -> None:
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text
        self._parser.StartDoctypeDeclHandler = self._refuse_entities
        self._path: list[str] = []
        self._left_out = 0
        self._paragraphs: list[list[str]] = []  # a text box's lie inside another
        self._done: list[str] = []
        self._is_raised = self._is_hidden = False

    def read(self, data: bytes) -> str:
        """The paragraphs that these bytes finish. No bytes are the end."""
        self._parser.Parse(data, not data)
        text = "".join(self._done)
        self._done.clear()
        return text

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _, tag = name.rpartition(" ")
        tag = tag if namespace in _NAMESPACES or tag == "Fallback" else ""
        if len(self._path) >= MAX_DEPTH:
            raise InputError(f"the nesting is over the limit of {MAX_DEPTH:,} levels")
        self._path.append(tag)
        self._left_out += tag in _LEFT_OUT
        if self._left_out:
            return
        value = attributes.get(f"{namespace} val")
        if tag == "p":
            self._paragraphs.append([])
        elif tag == "r":
            self._is_raised = self._is_hidden = False
        elif tag == "vertAlign":
            self._is_raised = value == "superscript"
        elif tag == "vanish":
            self._is_hidden = value not in ("0", "false", "off")
        elif tag in _CHARACTERS and self._path[-2:-1] == ["r"]:
            self._add(_CHARACTERS[tag])

    def _end(self, name: str) -> None:
        tag = self._path.pop()
        if tag == "p" and not self._left_out and (text := "".join(self._paragraphs.pop())).strip():
            self._done += text, BOUNDARY
        self._left_out -= tag in _LEFT_OUT

    def _text(self, text: str) -> None:
        if self._path[-1] == "t" and not self._left_out:
            self._add(raised(text) if self._is_raised else text)

    def _add(self, text: str) -> None:
        if self._paragraphs and not self._is_hidden:
            self._paragraphs[-1].append(text)

    def _refuse_entities(self, *_: object) -> None:
        raise InputError("cannot read this as a Word document: its XML declares a document type")
