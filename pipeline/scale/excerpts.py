"""Cutting a long document into excerpts that, read apart, give the sentences of the whole."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.documents.document import Document
from treegraft.pipeline.scale.notes import collected_notes
from treegraft.pipeline.text.conventions import Conventions

_LINE_END = re.compile(r"\n|\r(?=[^\n])")
# After these, a format's reader remembers nothing. Markup can be open anywhere, so it is not cut.
_CERTAIN = {
    **dict.fromkeys(("lines", "tokens", "tagged"), _LINE_END),
    "conllu": re.compile(r"\n[0-9]+\t[^\r\n]*\r?\n[ \t]*\r?\n"),
    "text": re.compile(r"(?<=\S)[ \t]*+\r?\n[ \t]*+\r?\n"),
}
_MARGIN = 4000  # characters; no rule for sentences or stray markup reads so far from its place
_TRIAL = 2 * _MARGIN + 2000
_FEWEST_BEFORE = 5  # sentences of a trial before its cut


class Excerpt(NamedTuple):
    """A document, or a stretch of one, as plain data.

    Attributes:
        document: It has only this stretch's text.
        offset: The characters before the stretch.
        line: The lines before it.
        is_last: Whether the document ends with it.
        fault: What went wrong in reading on from its end.
    """

    document: Document
    offset: int = 0
    line: int = 0
    is_last: bool = True
    fault: InputError | None = None

    def readable(self) -> Document:
        """The document, whose text ends in the fault as it did in its file."""

        def blocks() -> Iterator[str]:
            yield from self.document.blocks
            if self.fault:
                raise self.fault

        return replace(self.document, blocks=blocks()) if self.fault else self.document


def excerpts(document: Document, size: int, conventions: Conventions) -> Iterator[Excerpt]:
    """A document in stretches of at least ``size`` characters, as far as it can be cut."""
    blocks: list[str] = []
    offset = line = length = 0
    fault = None
    try:
        for block in document.blocks:
            while cut := _cut(document, block, max(size - length, 0), conventions):
                blocks.append(block[:cut])
                yield Excerpt(replace(document, blocks=blocks), offset, line, is_last=False)
                offset, line = offset + length + cut, line + _count_lines(blocks)
                blocks, length, block = [], 0, block[cut:]
            blocks.append(block)
            length += len(block)
    except InputError as error:
        fault = error
    yield Excerpt(replace(document, blocks=blocks), offset, line, is_last=True, fault=fault)


def _count_lines(blocks: Iterable[str]) -> int:
    text = "".join(blocks)
    return text.count("\n") + text.count("\r") - text.count("\r\n")


def _cut(document: Document, block: str, least: int, conventions: Conventions) -> int:
    """A place in the block, from ``least`` on, at which the document can be cut; or else 0."""
    if least >= len(block) or document.form not in _CERTAIN:
        return 0
    if found := _CERTAIN[document.form].search(block, least):
        return found.end()
    start = max(least - _MARGIN, 0)
    if document.form != "text" or start + _TRIAL > len(block):
        return 0
    cut = _tried_cut(document, block[start : start + _TRIAL], conventions)
    return cut and start + cut


def _tried_cut(document: Document, text: str, conventions: Conventions) -> int:
    """A cut in running text that has no blank line, found by splitting a little of it.

    The splitter's only memory is where its sentence began. So a trial that starts anywhere is in
    step with the whole text from the first boundary that they share, which is as a rule its first.
    The cut is a boundary several later, if the two sides of it, split apart, give the same again.
    """

    def split(start: int, end: int) -> list[tuple[int, str, list[str]]]:
        chunks = replace(document, blocks=[text[start:end]]).sentences(conventions)
        return [
            (start + (each.tokens[0].start or 0), each.text, each.words)
            for chunk in chunks
            for each in chunk
        ]

    with collected_notes():  # whoever splits the text in earnest gives them
        whole = split(0, len(text))
        starts = [at for at, *_ in whole[_FEWEST_BEFORE:] if _MARGIN <= at <= len(text) - _MARGIN]
        sound = (at for at in starts[:3] if split(0, at) + split(at, len(text)) == whole)
        return next(sound, 0)
