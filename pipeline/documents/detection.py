"""Tell a file's format by its extension and its first lines."""

from __future__ import annotations

import os
import re

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import STDIN
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.text.patterns import pattern

TABLES = {"csv": "CSV", "tsv": "TSV", "json": "JSON", "jsonl": "JSON Lines", "parquet": "Parquet"}
MARKUP = {"html": "HTML", "markdown": "Markdown", "subtitles": "subtitles"}
NAMES = {**TABLES, **MARKUP, "docx": "a Word document", "conllu": "CoNLL-U"}
BINARY = ("parquet", "docx")

_NAMED = {
    **{format: format for format in ("csv", "json", "conllu")},
    "tsv": "tsv tab",
    "jsonl": "jsonl ndjson jsonlines",
    "parquet": "parquet pq",
    "html": "html htm xhtml shtml",
    "markdown": "md markdown mdown mkd mdx qmd rmd",
    "subtitles": "srt vtt",
    "docx": "docx docm dotx",
}
_EXTENSIONS = {each: format for format, names in _NAMED.items() for each in names.split()}
# What a browser saves beside a page.
_ASSETS = "css js mjs map png jpg jpeg gif svg webp avif ico woff woff2 ttf otf eot mp3 mp4 webm"
_ADVICE = {
    **dict.fromkeys(["xls", "xlsx", "xlsm", "ods", "numbers"], "save its sheet as CSV"),
    **dict.fromkeys(["doc", "odt", "rtf", "pages"], "save it as .docx or as plain text"),
    "docx": "remove its password, or save it again as .docx",
}

_LOOKED_AT = 20_000  # characters
_PROLOGUE = r"\s*+(?:(?:<\?xml[^>]*+>|<!--.*?-->)\s*+)*+"
_PAGE = pattern(_PROLOGUE + r"<(?:!doctype\s+html|html|head|body)[\s>]", re.I | re.S)
_FRAGMENT = pattern(
    _PROLOGUE + r"<(?:meta|link|title|style|div|main|article|section|table|h1)[\s>].*</\w+>",
    re.I | re.S,
)
_XML = pattern(r"\s*+<\?xml\s")
_SUBTITLES = pattern(r"\s*+(?:WEBVTT\b|(?:\d+\s+)?\d+:\d\d:\d\d[,.]\d+ *--> *\d)")
_JSON_LINES = pattern(r'\s*+\{[ \t]*+"[^\r\n]*\}[ \t]*+(?:[\r\n]\s*+(?:\{|$)|$)')
_JSON = pattern(
    r'\s*+(?:(?:\[\s*+)?\{\s*+"[^"\r\n]*+"\s*+:|\[\s*+"(?:[^"\\\r\n]|\\.)*+"\s*+,\s*+")'
)
_CONLLU = pattern(r"\s*+(?:#[^\r\n]*+\s++)*+1(?:-\d+)?(?:\t[^\t\r\n]++){9}[\r\n]")
_MARKDOWN_SIGNS = (
    pattern(r"(?m)^#{1,6} \S"),
    pattern(r"(?m)^```"),
    pattern(r"\]\((?:https?://|[#./]|[\w/-]++\.\w)"),
)


def by_extension(source: Source) -> str | None:
    """The format that a file's name promises."""
    return _EXTENSIONS.get(source.extension)


def is_asset(source: Source) -> bool:
    """Whether a folder's file is plainly no document: a page's script, or Word's lock file."""
    is_lock = os.path.basename(source.path).startswith("~$")
    return source.in_folder and (is_lock or source.extension in _ASSETS.split())


def binary_format(source: Source) -> str | None:
    """Parquet or Word, if the file's first bytes say so. A pipe is left unread.

    Raises:
        InputError: It is a kind of document that must first be converted.
    """
    if source.path == STDIN or not os.path.isfile(source.path):
        return None
    try:
        with open(source.path, "rb") as stream:
            start = stream.read(5)
    except OSError:
        return None  # reading it will say why
    if start.startswith(b"PAR1") and (not start[4:].isalnum() or by_extension(source)):
        return "parquet"
    if start == b"%PDF-":
        cause = "this is a PDF, not a text file; extract its text first, as with pdftotext"
        raise InputError(cause, source.path)
    if start.startswith(b"PK\x03\x04") and source.extension not in _ADVICE.keys() - {"docx"}:
        return "docx"
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        advice = _ADVICE.get(source.extension, "save it as .docx, CSV or plain text")
        raise InputError(f"this kind of office document is not read; {advice}", source.path)
    return None


def text_format(source: Source, start: str) -> str | None:
    """The format of a file that begins with ``start``; None is running text."""
    named, seen = by_extension(source), by_content(start)
    if named in BINARY:
        return None  # it is empty
    if named in ("json", "jsonl"):
        return named
    # Content overrules a name only where it leaves no doubt.
    if named and named != "markdown" and (seen in ("json", "jsonl") or _PAGE.match(start)):
        return seen
    return named or seen


def by_content(start: str) -> str | None:
    """The format that these first lines look like."""
    if start.lstrip()[:1] in ("{", "[") and _JSON.match(start):
        return "jsonl" if _JSON_LINES.match(start) else "json"
    start = start[:_LOOKED_AT]
    # The tests before the patterns spare most plain text the time that compiling them takes.
    if start.lstrip().startswith("<") and is_page(start):
        return "html"
    if ("-->" in start or "WEBVTT" in start) and _SUBTITLES.match(start):
        return "subtitles"
    if "\t" in start and _CONLLU.match(start):
        return "conllu"
    if table := delimited_format(start, "text"):
        return table
    if "\t" in start and _is_tabulated(start):
        return "tsv"
    if ("](" in start or "```" in start) and sum(
        bool(s.search(start)) for s in _MARKDOWN_SIGNS
    ) > 1:
        return "markdown"
    return None


def json_format(named: str, start: str) -> str:
    """Whether JSON has a row a line. People give either kind either name."""
    seen = by_content(start)
    lines = start[:_LOOKED_AT].splitlines()[1:4]
    if not start.lstrip().startswith("[") and any(line[:2] == '{"' for line in lines):
        return "jsonl"  # even if its first line is damaged
    if seen == "jsonl" and len(start.strip().splitlines()) == 1:
        return named  # one object may be a whole table
    return seen if seen in ("json", "jsonl") else named


def delimited_format(start: str, column: str) -> str | None:
    """CSV or TSV, if the first line is a header that names this column among others."""
    if column.lower() not in start[:2000].lower():
        return None
    header, second, *_ = [*start[:_LOOKED_AT].strip("\r\n").splitlines(), "", ""]
    for delimiter in "\t,;":
        names = [name.strip('"').lower() for name in header.split(delimiter)]
        is_bare = all(name == name.strip() and name.count(" ") < 4 for name in names)
        if column.lower() in names and len(names) > 1 and is_bare and delimiter in second:
            return "tsv" if delimiter == "\t" else "csv"
    return None


def is_page(text: str) -> bool:
    """Whether a text is HTML throughout, rather than running text with some tags."""
    start = text[:_LOOKED_AT]
    return start.lstrip().startswith("<") and bool(_PAGE.match(start) or _FRAGMENT.match(start))


def is_xml(start: str) -> bool:
    """Whether a text declares itself to be XML."""
    return "<?xml" in start[:100] and bool(_XML.match(start))


def _is_tabulated(start: str) -> bool:
    """Whether short names stand over lines with as many tabs, as Excel saves "Unicode text"."""
    header, *rows = [line.split("\t") for line in start.strip().splitlines()[:10]] or [[]]
    is_named = all(name[:1].isalpha() and name.count(" ") < 3 for name in header)
    is_even = len(rows) > 1 and all(len(row) == len(header) for row in rows[:-1])
    has_prose = any(cell.count(" ") >= 3 for row in rows for cell in row)
    return len(header) > 1 and is_named and is_even and has_prose and header[-1][-1] not in ".?!"
