"""Tokens that stand for several words, as "du" does for "de le", and "rumahnya" for "rumah nya".

Clitics are split off by rule, so that unseen words are split too. A table has every token of the
treebank that those rules would get wrong. Both are learned, and saved in the model's conventions.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.text.languages import LANGUAGES, Language
from treegraft.pipeline.text.sentence import Multiword, Sentence
from treegraft.pipeline.text.spelling import spelling
from treegraft.pipeline.text.tokens import Token

_LEAST_HOSTS = 5  # words that a clitic must be seen with
_RARE = 2  # occurrences; such tokens show what unseen ones are like
_LEAST_DOUBTFUL = 10  # occurrences of a token's second reading, for its context to be learned
_LONGEST = 60  # characters of a token that may be split

_Words = tuple[str, ...]


class WrittenToken(NamedTuple):
    """A token of a treebank's text, its words, and whether the next follows with no space."""

    form: str
    words: list[str]
    is_glued: bool = False


class WordSplitter:
    """Turns the tokenizer's tokens into words."""

    def __init__(self, conventions: Conventions) -> None:
        entries = (entry.split("\t") for entry in conventions.multiwords)
        self._table = {token: tuple(words) for token, *words in entries}
        self._doubtful = {key.partition(" ")[2] for key in self._table}
        self._sure = frozenset(conventions.clitics)
        self._clitics = sorted([*conventions.clitics, *conventions.weak_clitics], key=len)[::-1]
        self._known = frozenset(conventions.vocabulary.split() if self._clitics else ())
        self._elisions = frozenset(conventions.elisions)
        self._has_work = bool(self._table or self._clitics or self._elisions)
        self._endings = {words[-1] for words in self._table.values() if len(words) > 1}
        self._endings.update(each[1:] for each in self._clitics if each.startswith("-"))
        self._is_plain = lru_cache(maxsize=1 << 16)(self._needs_nothing)

    def split(self, sentence: Sentence) -> None:
        """Put a sentence's words in place of its tokens, and note its multiword tokens."""
        if not self._has_work or all(map(self._is_plain, sentence.words)):
            return
        words: list[Token] = []
        multiwords = []
        previous = ""
        for token in self._joined(
            [part for each in sentence.tokens for part in self._elided(each)]
        ):
            key = _key(token.text)
            found = self._table.get(f"{previous} {key}") or self.words_of(key)
            if len(found) > 1:
                multiwords.append(Multiword(len(words), len(words) + len(found), token))
            words += _placed(token, found) if len(found) > 1 else [token]
            previous = key
        sentence.set_words(words, multiwords)

    def words_of(self, key: str) -> _Words:
        """The words of a token, whatever precedes it. All are in lower case."""
        if key in self._table:
            return self._table[key]
        for clitic in self._clitics if len(key) <= _LONGEST else ():
            if (host := _host(key, clitic)) and (clitic in self._sure or host in self._known):
                rest = (host,) if host in self._known else self.words_of(host)
                return (*rest, clitic[1:]) if clitic.startswith("-") else (clitic[:-1], *rest)
        return (key,)

    def _needs_nothing(self, word: str) -> bool:
        key = _key(word)
        is_marked = key in self._endings or key in self._doubtful or "'" in key
        return not is_marked and len(self.words_of(key)) == 1

    def _elided(self, token: Token) -> list[Token]:
        """An elision, as in "l'uomo", is a token of its own and no part of a multiword one."""
        first, apostrophe, rest = _key(token.text).partition("'")
        if rest and first + apostrophe in self._elisions:
            return _placed(token, (first + apostrophe, rest))
        return [token]

    def _joined(self, tokens: list[Token]) -> list[Token]:
        """The language's own rules have split "don't", which is one token all the same."""
        joined = tokens[:1]
        for token in tokens[1:]:
            last = joined[-1]
            keys = _key(last.text), _key(token.text)
            if last.end == token.start and self.words_of("".join(keys)) == keys:
                joined[-1] = Token(last.text + token.text, last.start, token.end)
            else:
                joined.append(token)
        return joined


def _key(word: str) -> str:
    return spelling(word).lower()


def _host(key: str, clitic: str) -> str:
    """What is left of a token without a clitic such as ``-nya`` or ``ve-``, if that is a word."""
    host = key.removesuffix(clitic[1:]) if clitic.startswith("-") else key.removeprefix(clitic[:-1])
    return host if 1 < len(host) < len(key) and host[0].isalnum() and host[-1].isalnum() else ""


def _placed(token: Token, words: _Words) -> list[Token]:
    """A token's words in its case. They share its offsets, unless they spell it out."""
    text = token.text
    if "".join(words) != _key(text) or len(text) != sum(map(len, words)):
        cased = [word.upper() if text.isupper() and len(text) > 1 else word for word in words]
        cased[0] = cased[0][0].upper() + cased[0][1:] if text[0].isupper() else cased[0]
        return [Token(word, token.start, token.end) for word in cased]
    parts, end = [], 0
    for word in words:
        start, end = end, end + len(word)
        if token.start is not None and token.end == token.start + len(text):
            parts.append(Token(text[start:end], token.start + start, token.start + end))
        else:
            parts.append(Token(text[start:end], token.start, token.end))
    return parts


def tokens_of_words(words: Sequence[str], language: str) -> list[WrittenToken]:
    """The tokens of a sentence that came without its text, as far as its language tells them."""
    clitics = LANGUAGES.get(language, Language()).clitics.split()
    tokens: list[WrittenToken] = []
    for word in words:
        if word in clitics and tokens and tokens[-1].form[-1].isalnum():
            tokens[-1] = WrittenToken(tokens[-1].form + word, [*tokens[-1].words, word])
        else:
            tokens.append(WrittenToken(word, [word]))
    return tokens


def learn_multiwords(
    conventions: Conventions, sentences: Sequence[Sequence[WrittenToken]]
) -> Conventions:
    """Conventions that also know the multiword tokens, clitics and elisions of some sentences."""
    readings: dict[str, Counter[_Words]] = defaultdict(Counter)
    for _, key, words in _occurrences(sentences):
        readings[key][words] += 1
    clitics, weak = _clitics(readings, conventions)
    ruled = replace(conventions, multiwords=[], clitics=clitics, weak_clitics=weak)
    by_rule = WordSplitter(ruled).words_of
    usual = {key: counts.most_common(1)[0][0] for key, counts in readings.items()}
    table = {key: words for key, words in usual.items() if words != by_rule(key)}
    # "des" is "de les" after a noun, and an article after a preposition.
    after: dict[tuple[str, str], Counter[_Words]] = defaultdict(Counter)
    for previous, key, words in _occurrences(sentences):
        if readings[key].total() - readings[key][usual[key]] >= _LEAST_DOUBTFUL:
            after[previous, key][words] += 1
    for (previous, key), counts in after.items():
        words, count = counts.most_common(1)[0]
        if count > counts[usual[key]] + (len(words) > 1):  # a needless split does more harm
            table[f"{previous} {key}"] = words
    multiwords = sorted("\t".join([key, *words]) for key, words in table.items())
    return replace(ruled, multiwords=multiwords, elisions=_elisions(sentences))


def _occurrences(sentences: Iterable[Sequence[WrittenToken]]) -> Iterator[tuple[str, str, _Words]]:
    """Each token, after the one before it, with its words."""
    for tokens in sentences:
        keys = [_key(token.form) for token in tokens]
        for previous, key, token in zip(["", *keys], keys, tokens, strict=False):
            words = tuple(map(_key, token.words)) if len(token.words) > 1 else (key,)
            if key and all(words) and " " not in key:
                yield previous, key, words


def _clitics(
    readings: dict[str, Counter[_Words]], conventions: Conventions
) -> tuple[list[str], list[str]]:
    """The clitics that most rare tokens lose; and those that they lose if a known word is left."""
    hosts: Counter[str] = Counter()
    for key, counts in readings.items():
        for words in counts:
            if len(words) > 1:
                edges = [f"-{words[-1]}", f"{words[0]}-"]
                hosts.update(edge for edge in edges if _host(key, edge))
    given = [f"-{each}" for each in LANGUAGES.get(conventions.language, Language()).clitics.split()]
    common = (each for each, count in hosts.items() if count >= _LEAST_HOSTS)
    known = frozenset(conventions.vocabulary.split())
    rare = [(key, counts) for key, counts in readings.items() if counts.total() <= _RARE]
    sure, weak = [], []
    for clitic in sorted({*given, *(each for each in common if any(map(str.isalpha, each)))}):
        edge, word = (-1, clitic[1:]) if clitic.startswith("-") else (0, clitic[:-1])
        lead: Counter[bool] = Counter()  # of splitting over keeping, by whether the host is known
        for key, counts in rare:
            if host := _host(key, clitic):
                lead[host in known] += sum(
                    count if len(words) > 1 and words[edge] == word else -count
                    for words, count in counts.items()
                )
        if lead[False] > 0 and lead.total() > 0:
            sure.append(clitic)
        elif lead[True] > 0 or clitic in given:
            weak.append(clitic)
    return sure, weak


def _elisions(sentences: Iterable[Sequence[WrittenToken]]) -> list[str]:
    """The tokens that end in an apostrophe and lean on the next, more often than they start one."""
    lead: Counter[str] = Counter()
    for tokens in sentences:
        for token, following in pairwise(tokens):
            first, apostrophe, rest = _key(token.form).partition("'")
            if apostrophe and first.isalpha():
                leans = token.is_glued and following.form[0].isalnum()
                lead[first + apostrophe] += -1 if rest else leans
    return sorted(word for word, count in lead.items() if count > 1)
