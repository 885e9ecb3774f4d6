"""The markup that strays into running text: entities, plain HTML tags and colour codes.

Each is judged by its own line, so the result does not depend on how a text is cut into blocks.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from treegraft.pipeline.text.patterns import pattern
from treegraft.pipeline.text.prose import BOUNDARY, Prose

_INLINE = "a|abbr|b|big|cite|code|del|em|font|i|ins|mark|q|s|small|span|strike|strong|sub|sup|tt|u"
_BLOCKS = "blockquote|center|div|h[1-6]|hr|li|ol|p|ul"
_ATTRIBUTE = r"""[ \t]++[\w:-]++=(?:"[^"<\r\n]*+"|'[^'<\r\n]*+'|[^\s"'<>]++)"""
# Text that was escaped twice, as `&amp;#39;`, is common in dumps of forums.
_MARKUP = pattern(
    rf"""
    &(?:amp;){{0,2}}(?P<entity>[A-Za-z][A-Za-z0-9]{{1,30}}|\#[0-9]{{1,7}}|\#[xX][0-9A-Fa-f]{{1,6}});
    | <(?P<closing>/?)(?P<tag>(?ai:br|img|(?P<block>{_BLOCKS})|{_INLINE}))
      (?P<attributes>(?:{_ATTRIBUTE})*+)[ \t]*+(?P<empty>/?)>
    | \x1b(?:\[[0-?]*+[\ -/]*+[@-~] | \][^\x07\x1b\r\n]*+(?:\x07|\x1b\\) | \([AB0])  # ECMA-48
    """,
    re.VERBOSE,
)
_RAISED_TEXT = pattern(r"[0-9]{1,3}(?:[,–-] ?[0-9]{1,3}){0,20}(?=</(?i:sup)>)")
_REST_OF_LINE = pattern(r"[^\r\n]{0,2000}")
_MENTION = pattern(r" (?:tag|element)s?\b")
_RAISED = str.maketrans("0123456789-–−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁻")
_NUMBERS = pattern(r"[\s,–−-]*+[0-9][\s0-9,–−-]*+")


def raised(text: str) -> str:
    """A superscript's text. Its numbers stay raised, or a footnote's would join the word before."""
    return text.translate(_RAISED) if _NUMBERS.fullmatch(text) else text


def may_have_markup(text: str) -> bool:
    """A quick test, which spares most text the search."""
    return ("&" in text and ";" in text) or "<" in text or "\x1b" in text


def stray_markup(blocks: Iterable[str], prose: Prose) -> Iterator[str]:
    """The prose of running text."""
    offset = 0
    for block in blocks:
        copied = 0
        for match in _MARKUP.finditer(block) if may_have_markup(block) else ():
            if (meaning := _meaning(match)) is None:
                continue
            prose.add(block[copied : match.start()], offset + copied)
            prose.add(meaning, offset + match.start(), offset + match.end())
            copied = match.end()
            if match[0].lower() == "<sup>" and (number := _RAISED_TEXT.match(block, copied)):
                prose.add(raised(number[0]), offset + copied)
                copied = number.end()
        prose.add(block[copied:], offset + copied)
        offset += len(block)
        yield prose.take()


def _meaning(match: re.Match[str]) -> str | None:
    """What stands for a piece of markup in the prose; None if it is not markup after all."""
    if name := match["entity"]:
        from html import entities, unescape  # their table takes a while to load

        return unescape(f"&{name};") if name[0] == "#" else entities.html5.get(f"{name};")
    if not match["tag"]:
        return ""
    if not _is_tag(match):
        return None
    tag = match["tag"].lower()
    return BOUNDARY if match["block"] else "\n" if tag == "br" else " " if tag == "img" else ""


def _is_tag(match: re.Match[str]) -> bool:
    """Whether this marks up text. In "the <b> tag" and "List<B>" it is text."""
    text, (start, end), tag = match.string, match.span(), match["tag"].lower()
    if match["attributes"]:
        return True
    if _MENTION.match(text, end):
        return False
    if match["closing"] or match["empty"] or tag in ("br", "hr", "li") or match["tag"] == "p":
        return True
    rest = _REST_OF_LINE.match(text, end)
    if rest and f"</{tag}>" in rest[0].lower():
        return True
    # Its partner may be on a later line.
    stands_first = not text[max(0, start - 1) : start].isalnum()
    return stands_first and (bool(match["block"]) or text[end : end + 1].isalnum())
