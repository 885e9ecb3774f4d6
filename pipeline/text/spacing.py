"""Where running text has no space between two tokens, judged from the tokens alone."""

from __future__ import annotations

import re
from collections.abc import Sequence

from treegraft.pipeline.text.pairs import BRACKETS, QUOTES, quotes_open

# Closing marks, and clitics such as `'s`, `n't` and the French `-il`.
_JOINS_LEFT = re.compile(r"[.,;:?!%)\]}…]+|'(s|m|d|re|ve|ll)|n't|(-t)?-[^\W\d]+", re.IGNORECASE)
_JOINS_RIGHT = re.compile(r"[$£€#¿¡]|[^\W\d]+'|\w+-")
_JOINS_BOTH = ("-", "/")
_INDONESIAN_CLITIC = "nya"  # its other two, "ku" and "mu", are rare, and words of other languages


def joins_previous(words: Sequence[str]) -> list[bool]:
    """For each of some tokens, in their ``spelling``, whether no space comes before it."""
    joined = [False] * (len(words) + 1)
    quotes = [index for index, word in enumerate(words) if word in QUOTES]
    opens = dict(zip(quotes, quotes_open(words, quotes), strict=True))
    for index, word in enumerate(words):
        if word.isalnum():
            joined[index] |= word == _INDONESIAN_CLITIC
            continue
        if word in _JOINS_BOTH:
            between = 0 < index < len(words) - 1
            if between and words[index - 1][-1:].isalnum() and words[index + 1][:1].isalnum():
                joined[index] = joined[index + 1] = True
        elif word in QUOTES:
            is_possessive = word == "'" and index == quotes[-1] and words[index - 1].endswith("s")
            joined[index + (opens[index] and not is_possessive)] = True
        elif _JOINS_LEFT.fullmatch(word):
            joined[index] = True
        elif word in BRACKETS or _JOINS_RIGHT.fullmatch(word):
            joined[index + 1] = True
    joined[0] = False
    return joined[:-1]
