"""One spelling for the many ways in which treebanks and keyboards write the same word."""

from __future__ import annotations

import re
import unicodedata

# Emoticons that a tagger would take for the bracket in them.
FACES = frozenset(
    eyes + nose + mouth
    for eyes in ":;="
    for nose in ("", "-", "'")
    for mouth in ("(", ")", "))", ")))")
)
_BRACKETS = {"LRB": "(", "RRB": ")", "LSB": "[", "RSB": "]", "LCB": "{", "RCB": "}"}
_NAMED_BRACKET = re.compile("-([LR][RSC]B)-")
_TYPOGRAPHY = str.maketrans("‘’`“”„«»‐‑", '\'\'\'"""""--', "\u200b\u00ad\ufeff\u2060")


def spelling(word: str) -> str:
    """The word as an encoder reads it."""
    if word.isascii() and word.isalnum():
        return word
    plain = unicodedata.normalize("NFC", word).translate(_TYPOGRAPHY)
    return '"' if plain == "''" else _NAMED_BRACKET.sub(lambda name: _BRACKETS[name[1]], plain)


def unescape_brackets(word: str) -> str:
    """A word of a tree or of Partage TSV, with its round brackets as a text has them."""
    return word.replace("-LRB-", "(").replace("-RRB-", ")")
