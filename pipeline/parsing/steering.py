"""Steering: the tags, supertags, heads and phrases that a user gives, checked against the model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from operator import index
from typing import Any, NamedTuple

from treegraft.parser.support.errors import InputError, excerpt, nearest
from treegraft.parser.trees.tree import escape_brackets
from treegraft.pipeline.tagger.tagger import Given, Tagger
from treegraft.pipeline.text.sentence import Sentence

GivenSpan = tuple[int, int] | tuple[int, int, str | None]
Spans = Iterable[GivenSpan]  # one sentence's phrases
Fixed = Mapping[int, Given]  # its words' choices, by their indices

MAX_LABELS = 4  # of one span; MAX_DEMANDS in the kernel's types.h
# English treebanks differ in their tags for quotes and brackets. Each of these is taken by a model
# that has the tag beside it.
_LIKE_TAGS = {'"': "``", "-LSB-": "-LRB-", "-LCB-": "-LRB-", "-RSB-": "-RRB-", "-RCB-": "-RRB-"}


class Demand(NamedTuple):
    """The tokens from ``start`` up to ``end`` must be a constituent, with ``label`` if not None."""

    start: int
    end: int
    label: str | None = None


class Steering(NamedTuple):
    """All that is given for one sentence."""

    given: Sequence[Given | None] | None = None  # for each word, as the tagger takes it
    demands: Sequence[Demand] = ()
    respelled: Sequence[str | None] = ()  # the given tags that the model knows by other names

    @property
    def restricts(self) -> bool:
        """Whether the search has anything to obey."""
        return bool(self.given or self.demands)

    def only_tags(self) -> Steering:
        """What is kept when no derivation obeys all of it."""
        tags = [Given(each.tag) if each and each.tag else None for each in self.given or ()]
        return Steering(tags if any(tags) else None, (), self.respelled)

    def of(self, part: slice) -> Steering:
        """The tags of some of the words."""
        return Steering(self.given and self.given[part], (), self.respelled[part]).only_tags()


FREE = Steering()


def steering_of(
    sentence: Sentence, phrases: Spans | None, fixed: Fixed, tagger: Tagger, labels: Collection[str]
) -> Steering:
    """Check a sentence's tags, and whatever else is given for it, against a model."""
    words, tags = sentence.words, sentence.tags
    if phrases is None and not fixed and not tags:
        return FREE
    given = [Given(tag) if tag else None for tag in tags or [None] * len(words)]
    for at, choice in fixed.items():
        if not 0 <= at < len(words):
            raise InputError(f"there is no token {at}; tokens count from 0")
        given[at] = choice._replace(tag=_read_tag(choice.tag) or (tags[at] if tags else None))
    for tag in dict.fromkeys(each.tag for each in given if each and each.tag):
        check_tag(tag, tagger)
    known = frozenset(tagger.parts_of_speech)
    respelled: list[str | None] = [None] * len(words)
    for at, each in enumerate(given):
        if each and (searched := searched_tag(each.tag, known, words[at])) != each.tag:
            given[at], respelled[at] = each._replace(tag=searched), each.tag
    demands = _demands(() if phrases is None else phrases, len(words), labels)
    return Steering(given if any(given) else None, tuple(demands), respelled)


def given_sentences(sentences: Iterable[Any], tags: Iterable[Any] | None) -> list[Sentence]:
    """The arguments of ``Pipeline.parse_tokens`` as sentences."""
    listed, checked = list(sentences), []
    rows = zip(listed, one_each(tags, len(listed), "tags"), strict=True)
    for number, (words, row) in enumerate(rows, 1):
        if isinstance(words, str) or not len(words) or not all(map(_is_word, words)):
            raise InputError(f"sentence {number} is not a list of one or more words")
        if row is not None and (isinstance(row, str) or len(row) != len(words)):
            raise InputError(
                f"sentence {number} has {len(words)} word(s), and needs a list of as many tags"
            )
        read = None if row is None else list(map(_read_tag, row))
        checked.append(Sentence.from_words(words, read))
    return checked


def one_each(rows: Iterable[Any] | None, count: int, name: str) -> list[Any]:
    """What is given for each of ``count`` sentences; None for each if nothing is."""
    listed = [None] * count if rows is None else list(rows)
    if len(listed) != count:
        raise InputError(
            f"give a list of {name} for each of the {count} sentence(s), not {len(listed)} item(s)"
        )
    return listed


def check_tag(tag: str, tagger: Tagger) -> None:
    """Raise an ``InputError`` unless the model knows a part of speech, by that or another name."""
    if searched := searched_tag(tag, tagger.parts_of_speech):
        tagger.check_tag(searched)


def searched_tag(tag: str | None, known: Collection[str], word: str = "") -> str | None:
    """What to search for in place of a given tag; None if it does not decide the word's reading."""
    # The Penn Treebank has TO for the preposition too, where later treebanks have IN.
    if tag == "TO" and word.lower() == "to" and tag in known and "IN" in known:
        return None
    if tag is None or tag in known or _LIKE_TAGS.get(tag) not in known:
        return tag
    return None if tag == '"' else _LIKE_TAGS[tag]


def _is_word(word: object) -> bool:
    return isinstance(word, str) and bool(word.strip())


def _read_tag(tag: object) -> str | None:
    return None if tag in (None, "_", "") else escape_brackets(str(tag))


def _demands(given: Iterable[Any], length: int, labels: Collection[str]) -> list[Demand]:
    """The distinct phrases of a sentence of ``length`` words, which may have these labels."""
    phrases = list(dict.fromkeys(_demand(each, length, labels) for each in given))
    around: list[Demand] = []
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


def _demand(given: Any, length: int, labels: Collection[str]) -> Demand:
    try:
        start, end, label = Demand(*given)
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
        # Categories are in capitals, and a dependency model's relations are not.
        is_lower = sum(map(str.islower, labels)) > len(labels) / 2
        hint = nearest(str(label).lower() if is_lower else str(label).upper(), labels)
        raise InputError(f"the model has no label {excerpt(str(label))}; {hint}")
    return Demand(start, end, label)
