"""Tags and phrases that a user gives, and what makes them unusable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from operator import index
from typing import Any, NamedTuple

from treegraft.parser.support.errors import InputError, excerpt, nearest

MAX_LABELS = 4  # of one span; MAX_DEMANDS in the kernel's types.h
# English treebanks differ in their tags for quotes and brackets. Each of these is taken by a model
# that has the tag beside it.
_LIKE_TAGS = {'"': "``", "-LSB-": "-LRB-", "-LCB-": "-LRB-", "-RSB-": "-RRB-", "-RCB-": "-RRB-"}


class Phrase(NamedTuple):
    """The tokens from ``start`` up to ``end`` must be a constituent, with ``label`` if not None."""

    start: int
    end: int
    label: str | None = None


def searched_tag(tag: str | None, known: Collection[str], word: str = "") -> str | None:
    """What to search for in place of a given tag; None if it does not decide the word's reading."""
    # The Penn Treebank has TO for the preposition too, where later treebanks have IN.
    if tag == "TO" and word.lower() == "to" and tag in known and "IN" in known:
        return None
    if tag is None or tag in known or _LIKE_TAGS.get(tag) not in known:
        return tag
    return None if tag == '"' else _LIKE_TAGS[tag]


def checked_phrases(given: Iterable[Any], length: int, labels: Collection[str]) -> list[Phrase]:
    """The distinct phrases of a sentence of ``length`` words, which may have these labels."""
    phrases = list(dict.fromkeys(_phrase(each, length, labels) for each in given))
    around: list[Phrase] = []
    for phrase in sorted(phrases, key=lambda phrase: (phrase.start, -phrase.end)):
        while around and around[-1].end <= phrase.start:
            around.pop()
        if around and around[-1].end < phrase.end:
            raise InputError(f"the phrases {around[-1][:2]} and {phrase[:2]} cross each other")
        around.append(phrase)
    labelled = Counter(phrase[:2] for phrase in phrases if phrase.label is not None)
    for span, count in labelled.items():
        if count > MAX_LABELS:
            raise InputError(f"the phrase {span} is over the limit of {MAX_LABELS} labels")
    return [each for each in phrases if each.label is not None or each[:2] not in labelled]


def _phrase(given: Any, length: int, labels: Collection[str]) -> Phrase:
    try:
        start, end, label = Phrase(*given)
        start, end = index(start), index(end)
    except TypeError:
        shown = excerpt(str(given))
        raise InputError(f"a phrase is (start, end) or (start, end, label), not {shown}") from None
    if not 0 <= start < end <= length:
        raise InputError(
            f"the phrase {(start, end)} is no span of its {length} word(s);"
            " tokens count from 0, and the end is excluded"
        )
    if label is not None and label not in labels:
        hint = nearest(str(label).upper(), labels)
        raise InputError(f"the model has no label {excerpt(str(label))}; {hint}")
    return Phrase(start, end, label)
