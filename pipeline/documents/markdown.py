"""The prose of Markdown, as pulldown-cmark reads it: CommonMark with GitHub's additions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any

import pyromark

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_DEPTH, MAX_MARKDOWN, MAX_NESTING
from treegraft.pipeline.documents.html import Page, whole_text
from treegraft.pipeline.text.prose import Prose

_OPTIONS = (
    pyromark.Options.ENABLE_TABLES
    | pyromark.Options.ENABLE_FOOTNOTES
    | pyromark.Options.ENABLE_STRIKETHROUGH
    | pyromark.Options.ENABLE_TASKLISTS
    | pyromark.Options.ENABLE_HEADING_ATTRIBUTES
    | pyromark.Options.ENABLE_GFM
)
_BLOCKS = ("Paragraph", "Heading", "Item", "List", "TableCell", "CodeBlock", "BlockQuote")
_NOT_PROSE = ("CodeBlock", "Image")
_FRONT_MATTER = re.compile(
    r"(---|\+\+\+)\s*?[\r\n](?=\s*[\w#\"'\[-]+.*[:=])(?s:.*?)[\r\n](?:\1|\.\.\.)"
)
_TOO_DEEP = re.compile(rf"(?m)^(?:[ \t]*+(?:>|[-+*][ \t]|\d++[.)][ \t])){{{MAX_NESTING + 1}}}")
# Lines for a site's generator or for Pandoc, and displayed formulas
_DIRECTIVE = re.compile(
    r"(?m)^(?::::.*|\{[%{].*[%}]\}\s*?|\$\$(?:[^$\n]|\n(?!\s*?\n)){1,2000}+\$\$\s*?)$"
)
_LONE_RETURN = re.compile(r"\r(?!\n)")


def read_markdown(blocks: Iterable[str], prose: Prose) -> Iterator[str]:
    """A document's prose, without its code, its links' targets or its front matter.

    Raises:
        InputError: The document is over a limit.
    """
    source = _LONE_RETURN.sub("\n", whole_text(blocks, MAX_MARKDOWN))
    if deep := _TOO_DEEP.search(source):
        raise _too_deep(MAX_NESTING, source, deep.start())
    source = _DIRECTIVE.sub(lambda found: re.sub(r"\S", " ", found[0]), source)
    page = Page(source, prose)
    front = _FRONT_MATTER.match(source)
    hidden = depth = 0
    for kind, value, start, end in _events(source, front.end() if front else 0):
        if kind in ("Start", "End"):
            element = _kind(value)
            step = 1 if kind == "Start" else -1
            hidden, depth = hidden + step * (element in _NOT_PROSE), depth + step
            if depth > MAX_DEPTH:
                raise _too_deep(MAX_DEPTH, source, start)
            if element in _BLOCKS and kind == "Start":
                page.open("section", {}, start)
            elif element in _BLOCKS:
                page.close("section", start)  # and any tag that was left open in it
            elif element == "HtmlBlock":
                page.close("hr", start)
            if (kind, element) == ("Start", "HtmlBlock"):
                page.read_tags(start, end)
        elif hidden:
            continue
        elif kind == "Text":
            page.words(value, start, end)
        elif kind == "Code":
            code = source[start:end].strip("`")
            start += (end - start - len(code)) // 2
            page.words(code, start, start + len(code))
        elif kind == "FootnoteReference":
            page.words(source[start:end], start, end)
        elif kind == "InlineHtml":
            page.read_tags(start, end)
        elif kind == "SoftBreak":
            page.words(" ", start, end)
        elif kind == "HardBreak":
            page.open("br", {}, start)
    return page.blocks()


def _too_deep(limit: int, source: str, place: int) -> InputError:
    line = source.count("\n", 0, place) + 1
    return InputError(f"the nesting is over the limit of {limit:,} levels", line=line)


def _events(source: str, first: int) -> Iterator[tuple[str, Any, int, int]]:
    """Each event's kind, value and place. The library counts bytes, and we count characters."""
    data = source[first:].encode()
    known_byte, known_place = 0, first

    def place(byte: int) -> int:
        nonlocal known_byte, known_place
        between = len(data[min(byte, known_byte) : max(byte, known_byte)].decode())
        known_byte, known_place = byte, known_place + (between if byte > known_byte else -between)
        return known_place

    for event, span in pyromark.events_with_range(source[first:], options=_OPTIONS):
        kind = _kind(event)
        value = None if isinstance(event, str) else dict(event)[kind]
        # An element may be long, and only its tags' places matter.
        start = place(span["end" if kind == "End" else "start"])
        is_tag = kind in ("Start", "End") and value != "HtmlBlock"
        yield kind, value, start, start if is_tag else place(span["end"])


def _kind(value: Any) -> str:
    return value if isinstance(value, str) else str(next(iter(value)))
