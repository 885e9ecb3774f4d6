"""The prose of HTML. Only the text is read: nothing that it links to is opened."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from html import unescape
from html.parser import HTMLParser
from itertools import accumulate
from typing import NamedTuple

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_DEPTH, MAX_PAGE
from treegraft.pipeline.text.markup import raised
from treegraft.pipeline.text.prose import BOUNDARY, Prose


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


_BLOCKS = _names(
    "address article aside blockquote body caption center dd details dialog dir div dl dt fieldset "
    "figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr html legend li main menu nav "
    "ol p pre section summary table tbody td tfoot th thead tr ul"
)
_NOT_PROSE = _names(
    "annotation annotation-xml audio button canvas datalist iframe nav noembed noframes noscript "
    "object rp rt script select style svg template textarea title video"
)
_NOT_PROSE_ROLES = _names("navigation menu menubar search toolbar tooltip")
# The usual names of text for screen readers alone, and of the links beside headings and in the
# notes of MediaWiki, Sphinx and MkDocs.
_HIDING_CLASSES = _names(
    "sr-only visually-hidden visuallyhidden screen-reader-text off-screen "
    "mw-editsection mw-cite-backlink mw-jump mw-jump-link navbox headerlink"
)
# Elements with no content, and those whose end tag pages often leave out and that hide nothing.
_VOID = _names("area base br col embed hr img input link meta param source track wbr head")
_GAPS = _names("button iframe img input select textarea")  # they part the words beside them
# The open elements that a start tag ends, from "Optional tags" in the HTML standard.
_ENDED_BY = {
    **dict.fromkeys(_BLOCKS, _names("p")),
    **dict.fromkeys(["dd", "dt"], _names("p dd dt")),
    **dict.fromkeys(["td", "th"], _names("p td th")),
    **dict.fromkeys(["rp", "rt"], _names("rp rt")),
    "li": _names("p li"),
    "tr": _names("p td th tr"),
    "option": _names("option"),
}
_FORMATTING = _names("a b big em font i nobr s small strike strong tt u")  # often left open
_HIDING_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.I)
_ENTITY = re.compile(r"&(?:#[0-9]{1,8}|#[xX][0-9A-Fa-f]{1,8}|[A-Za-z][A-Za-z0-9]{1,31});?")
_SPACES = re.compile(r"[ \t\n\r\f]{2,}|[\t\n\r\f]")
_PLAIN_WORD = re.compile(r"[\"'“‘(]?[^\W\d_]+(?:['’-][^\W\d_]+)*[\"'”’),.;:?!]*")
_LONGEST_TAG = 500  # characters of one in which a page may be cut off with no prose lost
_BLOCK_SIZE = 1 << 16


def read_html(blocks: Iterable[str], prose: Prose) -> Iterator[str]:
    """A page's prose, with a blank line around each block.

    Raises:
        InputError: The page is over a limit, or its end is lost in a tag that never ends.
    """
    page = Page(whole_text(blocks, MAX_PAGE), prose)
    end = page.read_tags(0, len(page.source))
    yield from page.blocks()
    if ">" in page.source[end:] or len(page.source) - end > _LONGEST_TAG:
        line = page.source.count("\n", 0, end) + 1
        raise InputError("a tag, a script or a comment starts here and never ends", line=line)


def whole_text(blocks: Iterable[str], limit: int) -> str:
    """A document that cannot be read in parts."""
    held, size = [], 0
    for block in blocks:
        held.append(block)
        if (size := size + len(block)) > limit:
            raise InputError(f"a document of this format is limited to {limit:,} characters")
    return "".join(held)


class _Element(NamedTuple):
    tag: str
    hides: bool


class Page:
    """Turns elements and text, as HTML and Markdown have them, into prose."""

    def __init__(self, source: str, prose: Prose) -> None:
        self.source = source
        self._prose = prose
        self._open: list[_Element] = []
        self._counts: Counter[str] = Counter()
        self._hiding = 0
        self._last = "\n"  # the last character of the prose
        self._preformatted: list[tuple[int, int]] = []
        self._is_code = False

    def blocks(self) -> Iterator[str]:
        """The prose so far, in blocks that keep the parser's batches small."""
        self.close("pre", len(self.source))
        text = self._prose.take()
        return (text[at : at + _BLOCK_SIZE] for at in range(0, len(text), _BLOCK_SIZE))

    def read_tags(self, start: int, end: int) -> int:
        """Read a stretch of the source as HTML, and say how far that got."""
        return end - _Tags(self, start, self.source[start:end]).read()

    def open(self, tag: str, attributes: Mapping[str, str | None], place: int) -> None:
        """Start an element."""
        while self._open and self._open[-1].tag in _ENDED_BY.get(tag, ()):
            self._pop(place)
        follows_link = tag == "a" and self.source.endswith("</a>", 0, place)
        self._part("button" if follows_link else tag, place)
        if tag == "br" and not self._hiding:
            self._add("\n", place, place)
        self._is_code = self._is_code or (tag == "code" and self._counts["pre"] > 0)
        hides = tag in _NOT_PROSE or (bool(attributes) and _is_hidden(tag, attributes))
        if tag in _VOID or (tag in _FORMATTING and not hides and not self._counts[tag]):
            return
        if len(self._open) >= MAX_DEPTH:
            line = self.source.count("\n", 0, place) + 1
            raise InputError(f"the nesting is over the limit of {MAX_DEPTH:,} levels", line=line)
        self._open.append(_Element(tag, hides))
        self._counts[tag] += 1
        self._hiding += hides

    def close(self, tag: str, place: int) -> None:
        """End an element, with any that were left open inside it."""
        while self._counts[tag] and self._pop(place) != tag:
            pass
        self._part(tag, place)

    def text(self, start: int, end: int) -> None:
        """Add a stretch of the source, in which entities count."""
        if self._hiding:
            return
        if self._counts["pre"]:
            self._preformatted.append((start, end))
        else:
            self._decode(start, end, self.words)

    def words(self, text: str, start: int, end: int) -> None:
        """Add what a stretch of the source means. Any run of white space is one space."""
        if self._hiding:
            return
        text = raised(text) if self._counts["sup"] else text
        if len(text) != end - start:
            self._add_spaced(_SPACES.sub(" ", text), start, end)
            return
        copied = 0
        for space in _SPACES.finditer(text):
            self._add_spaced(text[copied : space.start()], start + copied, start + space.start())
            self._add_spaced(" ", start + space.start(), start + space.end())
            copied = space.end()
        self._add_spaced(text[copied:], start + copied, end)

    def _decode(self, start: int, end: int, add: Callable[[str, int, int], None]) -> None:
        for entity in _ENTITY.finditer(self.source, start, end):
            written, meaning = entity[0], unescape(entity[0])
            if meaning == written:
                continue
            # In "&copy2020", only the start is an entity.
            rest = len(meaning) - 1 if written.endswith(meaning[1:]) and meaning else 0
            add(self.source[start : entity.start()], start, entity.start())
            start = entity.end() - rest
            add(meaning[: len(meaning) - rest], entity.start(), start)
        add(self.source[start:end], start, end)

    def _add_spaced(self, text: str, start: int, end: int) -> None:
        if text[:1] == " " and self._last in " \n":
            text, start = text[1:], start + 1
        self._add(text, start, end)

    def _add(self, text: str, start: int, end: int) -> None:
        self._prose.add(text, start, end)
        self._last = text[-1:] or self._last

    def _part(self, tag: str, place: int) -> None:
        if self._hiding:
            return
        if tag in _BLOCKS:
            self._add(BOUNDARY if self._last != "\n" else "\n", place, place)
        elif tag in _GAPS:
            self._add_spaced(" ", place, place)

    def _pop(self, place: int) -> str:
        tag, hides = self._open.pop()
        self._counts[tag] -= 1
        self._hiding -= hides
        if tag == "pre" and not self._counts[tag]:
            self._end_preformatted()
        self._part(tag, place)
        return tag

    def _end_preformatted(self) -> None:
        """Such text is mostly code, but archives of mail and of books keep their prose in it."""
        runs = "".join(self.source[start:end] for start, end in self._preformatted).split()
        words = sum(bool(_PLAIN_WORD.fullmatch(run)) for run in runs[:1000])
        if not self._is_code and words >= max(12, 0.8 * len(runs[:1000])):
            for start, end in self._preformatted:
                self._decode(start, end, self._add)
        self._preformatted, self._is_code = [], False


def _is_hidden(tag: str, attributes: Mapping[str, str | None]) -> bool:
    if tag in ("html", "body"):
        return False  # a script would show it
    return (
        attributes.get("hidden", "until-found") != "until-found"
        or attributes.get("role") in _NOT_PROSE_ROLES
        or bool(_HIDING_STYLE.search(attributes.get("style") or ""))
        or not _HIDING_CLASSES.isdisjoint((attributes.get("class") or "").split())
    )


class _Tags(HTMLParser):
    """Tells a page what the standard library finds, and where."""

    def __init__(self, page: Page, offset: int, text: str) -> None:
        super().__init__()
        self._page, self._text = page, text
        self._lines = list(accumulate((len(line) + 1 for line in text.split("\n")), initial=offset))

    def read(self) -> int:
        """Read the text, and give the length of any unfinished tag at its end."""
        # Without its ampersands, text reaches `handle_data` as long as it is in the source.
        # Python's parser fails on the marked sections that browsers take for comments.
        self.feed(self._text.replace("&", "_").replace("<![", "<! "))
        if self.rawdata == "<":
            self.close()
        return len(self.rawdata)

    def _place(self) -> int:
        line, column = self.getpos()
        return self._lines[line - 1] + column

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._page.open(tag, dict(attrs), self._place())

    def handle_endtag(self, tag: str) -> None:
        self._page.close(tag, self._place())

    def handle_data(self, data: str) -> None:
        start = self._place()
        self._page.text(start, start + len(data))
