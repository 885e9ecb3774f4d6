"""Which of a sentence's brackets and quotes open, which close, and which belong together."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from treegraft.pipeline.text.spelling import spelling

BRACKETS = {"(": ")", "[": "]", "{": "}"}
QUOTES = ('"', "'")
_WRITTEN = (*"()[]{}\"'`‘’“”„«»", "``", "''", "‘‘", "’’")
_NAMED = tuple(f"-{side}{shape}B-" for side in "LR" for shape in "RSC")
MARKS = {word: spelling(word) for word in _WRITTEN + _NAMED}  # each mark, however it is written
SINGLE_QUOTES = frozenset(word for word, mark in MARKS.items() if mark == "'")
_OPENS_BY_SHAPE = dict.fromkeys(("“", "‘", "`", "``"), True) | dict.fromkeys(
    ("”", "’", "''"), False
)
_ENDS_PHRASE = (".", ",", ";", ":", "?", "!", "-RRB-", ")")


def quotes_open(words: Sequence[str], quotes: Sequence[int]) -> list[bool]:
    """Whether the quote at each of some positions opens: by its shape, or by where it stands."""
    is_open: dict[str, bool] = {}
    last = {words[index]: index for index in quotes}
    sides = []
    for index in quotes:
        word, following = words[index], words[index + 1 : index + 2]
        if word in _OPENS_BY_SHAPE:
            opens = _OPENS_BY_SHAPE[word]
        elif not following or following[0] in _ENDS_PHRASE or is_open.get(word):
            opens = False
        else:
            # Alone in its sentence, a quote after punctuation closes, unless new speech follows.
            after_punctuation = index > 0 and words[index - 1] in _ENDS_PHRASE
            opens = last[word] > index or not after_punctuation or following[0].istitle()
        is_open[word] = opens
        sides.append(opens)
    return sides


def mark_pairs(words: Sequence[str], is_quote: Callable[[int], bool]) -> list[tuple[int, int]]:
    """The positions of each pair of brackets or quotes, inner pairs first. No two pairs cross.

    Args:
        words: A sentence's tokens.
        is_quote: Whether the single quote at a position is one, and not an apostrophe.
    """
    marks = [(index, MARKS[word]) for index, word in enumerate(words) if word in MARKS]
    quotes = [index for index, mark in marks if mark == '"' or (mark == "'" and is_quote(index))]
    opens = dict(zip(quotes, quotes_open(words, quotes), strict=True)) if quotes else {}
    waiting: dict[str, list[int]] = {}  # for each closing mark, where its partners were opened
    pairs = []
    for index, mark in marks:
        if mark in BRACKETS or opens.get(index):
            waiting.setdefault(BRACKETS.get(mark, mark), []).append(index)
        elif waiting.get(mark) and (index in opens or mark not in QUOTES):
            start = waiting[mark].pop()
            pairs.append((start, index))
            for starts in waiting.values():
                while starts and starts[-1] > start:
                    starts.pop()
    return pairs


def is_doubtful(words: Sequence[str], opening: int, closing: int) -> bool:
    """Whether one of two straight quotes may face the other way, as in `so," he said, "Go`."""
    if MARKS[words[opening]] in BRACKETS or words[opening] in _OPENS_BY_SHAPE:
        return False
    may_close = opening > 0 and words[opening - 1] in _ENDS_PHRASE and words[opening + 1].islower()
    following = words[closing + 1 : closing + 2]
    return may_close or (words[closing - 1] in ",:" and any(each.istitle() for each in following))
