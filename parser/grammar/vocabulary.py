"""From a sentence as it was typed to the words of a grammar."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from unicodedata import normalize

from treegraft.parser.grammar.lexicon import Lexicon, words_of
from treegraft.parser.grammar.unknown import signatures
from treegraft.parser.support.errors import excerpt

# Marks that prose has around its words. Operators such as + and & are words like any other.
_MARKS = ".,;:!?¡¿…()[]{}\"'`‘’‚“”„«»‹›–—。、，！？；："
_CLITIC = re.compile(r"(?i)(?<=\w)(?:n['’]t|['’](?:s|d|m|ll|re|ve))$")
_LONGEST_SPLIT = 100  # characters; a longer token is no word with a few marks around it


class Sentence(NamedTuple):
    """``keys`` has the grammar's name for each of the ``words``, or "" if it has none."""

    words: list[str]
    keys: list[str]
    notes: list[str]


class Vocabulary:
    """The words of a lexicon, and the ``fixed`` ones of trees and co-anchors."""

    def __init__(self, lexicon: Lexicon, fixed: Iterable[str]) -> None:
        self._lexicon = lexicon
        self.fixed = {word for spelling in set(fixed) for word in words_of(spelling)}
        self._fixed = {normalize("NFC", word): word for word in sorted(self.fixed)}

    def key(self, word: str, is_first: bool = True) -> str | None:
        """The grammar's word for a token: itself, its lower case, or its class of unknown words."""
        if self._lexicon.marks_names and not is_first and word[:1].isupper():
            return self._listed(word) or self._class(word)
        return self._known(word) or self._class(word)

    def read(self, sentence: str | Sequence[str]) -> Sentence:
        """Find a sentence's words in the grammar.

        A list of tokens is taken as it is. Text is split at spaces; then punctuation and clitics
        come off the tokens that the grammar lacks, and marks that it lacks are passed over.
        """
        if isinstance(sentence, str):
            tokens = sentence.split()
            is_tokenized = any(map(_is_mark, tokens))
            words = [word for token in tokens for word in self._split(token, is_tokenized)]
        else:
            words = [word for token in sentence for word in words_of(token)]
        first = next((at for at, word in enumerate(words) if not _is_mark(word)), None)
        keys = [self.key(word, at == first) or "" for at, word in enumerate(words)]
        passed = [word for word, key in zip(words, keys, strict=True) if not key and _is_mark(word)]
        if not passed or first is None or not isinstance(sentence, str):
            return Sentence(words, keys, [])
        kept = [at for at, word in enumerate(words) if word not in passed]
        listed = ", ".join(map(excerpt, dict.fromkeys(passed)))
        note = f"passed over punctuation that is not in the grammar: {listed}"
        return Sentence([words[at] for at in kept], [keys[at] for at in kept], [note])

    def _listed(self, word: str) -> str | None:
        for form in dict.fromkeys((normalize("NFC", word), word.replace("’", "'"))):
            if form in self._fixed:
                return self._fixed[form]
            if entries := self._lexicon.entries(form):
                return words_of(entries[0].word)[0]
        return None

    def _known(self, word: str) -> str | None:
        return self._listed(word) or self._listed(word.lower())

    def _class(self, word: str) -> str | None:
        return next(filter(None, map(self._listed, signatures(normalize("NFC", word)))), None)

    def _split(self, token: str, is_tokenized: bool) -> list[str]:
        """A token's words. Marks come off one at a time, so that ``U.S.,`` keeps its stops."""
        if not 1 < len(token) <= _LONGEST_SPLIT or self._known(token):
            return [token]
        if (clitic := _CLITIC.search(token)) and self._known(clitic[0]):
            return [*self._split(token[: clitic.start()], is_tokenized), clitic[0]]
        # In a line that a tokenizer has split, ``Fig.`` is an unknown word, if the grammar has any.
        if is_tokenized and self._class(token):
            return [token]
        if token[-1] in _MARKS and (token[0] not in _MARKS or not self._known(token[1:])):
            size = 2 if _is_mark(token[-2:]) and self._listed(token[-2:]) else 1
            return [*self._split(token[:-size], is_tokenized), token[-size:]]
        if token[0] in _MARKS:
            size = 2 if _is_mark(token[:2]) and self._listed(token[:2]) else 1
            return [token[:size], *self._split(token[size:], is_tokenized)]
        return [token]


def can_spell(word: str, key: str) -> bool:
    """Whether ``key`` is one of the names that a grammar may have for a word."""
    word = normalize("NFC", word)
    forms = (word, word.lower(), *signatures(word))
    return normalize("NFC", key) in (*forms, *(form.replace("’", "'") for form in forms))


def _is_mark(token: str) -> bool:
    return not token.strip(_MARKS)
