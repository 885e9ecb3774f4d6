"""The regular expressions in a pattern, which are Java's, for the ``regex`` package.

Unlike ``re``, that package has Java's Unicode properties, and can give up after a time.
"""

from __future__ import annotations

import re
import string

import regex

from treegraft.parser.support.errors import InputError

MAX_REPEATS = 1000  # characters that counts may add, since `regex` writes `x{n}` out n times
_DEEPEST = 50
# As in Java, these are ASCII unless the expression has the flag `(?U)`.
_ASCII_CLASSES = {
    r"\d": "0-9",
    r"\w": "a-zA-Z0-9_",
    r"\s": r" \t-\r",
    r"\p{Alpha}": "a-zA-Z",
    r"\p{Alnum}": "a-zA-Z0-9",
    r"\p{Digit}": "0-9",
    r"\p{Lower}": "a-z",
    r"\p{Upper}": "A-Z",
    r"\p{Space}": r" \t-\r",
    r"\p{Punct}": "".join("\\" + mark for mark in string.punctuation),
}
_RESPELLED = {r"\z": r"\Z", r"\e": r"\x1b", r"\H": r"[^\h]"}
_PIECE = re.compile(
    r"""\\Q(?P<quoted>.*?)(?:\\E|$) | \\x\{(?P<code>[0-9a-fA-F]{1,6})\} | \\k<(?P<group>\w+)>
    | \\[pP]\{[^}]*\} | \\. | .""",
    re.VERBOSE | re.DOTALL,
)
_COUNT = re.compile(r"\{([0-9]{1,9})(?:,[0-9]{0,9})?\}")
_OPENING = re.compile(r"\((?![?*])|\(\?(?:[:=!>]|<[=!]|<[A-Za-z]\w*>|[imsuxU]*(?:-[imsx]+)?[:)])")


def compile_expression(text: str) -> regex.Pattern[str]:
    """Raises InputError, with the cause alone, if the text is no expression or too large a one."""
    try:
        # Version 1 has Java's classes within classes, but folds ß to ss unless told not to.
        return regex.compile("(?-f)" + _translated(text), regex.VERSION1, cache_pattern=False)
    except regex.error as error:
        raise InputError(str(error).partition(" at position ")[0]) from None
    except InputError:
        raise
    except (ValueError, OverflowError, RecursionError):
        raise InputError("it is malformed") from None


def _translated(text: str) -> str:
    pieces: list[str] = []
    position = in_classes = 0
    classes = _ASCII_CLASSES
    sizes = [0]  # of each open group, with its counts written out
    last = 0  # the size of what a count would repeat
    while found := _PIECE.match(text, position):
        piece, size = found[0], 1
        if in_classes or piece == "[":
            closes = piece == "]" and "".join(pieces[-2:]) != "[^" and pieces[-1] != "["
            in_classes += (piece == "[") - closes
        elif piece == "(":
            if not (found := _OPENING.match(text, position)):
                raise InputError("Java has no such kind of group")
            if "U" in found[0] and "<" not in found[0]:
                classes = {}
            piece, size = found[0] if "<" in found[0] else found[0].replace("U", "u"), 0
            sizes += [] if piece.endswith(")") else [0]
        elif piece == ")" and len(sizes) > 1:
            size = sizes.pop()
        elif piece == "{":
            if not (found := _COUNT.match(text, position)):
                raise InputError(r"{ starts a count, as in x{2,3}; for the mark itself write \{")
            piece, size = found[0], last * max(int(found[1]) - 1, 0)
        sizes[-1] += size
        last = size + (last if piece[0] == "{" else 0)
        if sum(sizes) > position + MAX_REPEATS or len(sizes) + in_classes > _DEEPEST:
            raise InputError("it is too large")
        pieces.append(_respelled(found, classes) if piece[0] == "\\" else piece)
        position = found.end()
    return "".join(pieces)


def _respelled(escape: re.Match[str], classes: dict[str, str]) -> str:
    text = escape[0]
    if escape["quoted"] is not None:
        return regex.escape(escape["quoted"])
    if escape["code"]:
        return regex.escape(chr(int(escape["code"], 16)))
    if escape["group"]:
        return f"(?P={escape['group']})"
    if members := classes.get(text[:2].lower() + text[2:]):
        return f"[^{members}]" if text[1].isupper() else f"[{members}]"
    return _RESPELLED.get(text) or text.replace("{java", "{").replace("Case}", "case}")
