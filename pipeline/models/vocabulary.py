"""What the compact encoder reads of a word: its form, affixes and letters. No torch is needed."""

from __future__ import annotations

import re
import struct
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import count, groupby

from treegraft.pipeline.config.schema import CompactSettings
from treegraft.pipeline.text.spelling import spelling

RESERVED = ["<pad>", "<unknown>", "<start>", "<end>"]  # the first rows of each table
PAD, UNKNOWN, START, END = range(len(RESERVED))
AFFIXES = 6
LETTERS = 14  # with START and END; a longer word keeps its two ends
WORD_IDS = struct.Struct(f"{1 + AFFIXES + LETTERS}i")  # WordIds in tagger/kernel/encoder.h
_LEAST_AFFIX_WORDS = 3
_DIGITS = re.compile(r"\d")

Vocabulary = dict[str, list[str]]


def _form(letters: str) -> str:
    return letters.lower() if letters.isalpha() else _DIGITS.sub("0", letters.lower())


def _kind(letter: str) -> str:
    if letter.isupper():
        return "X"
    return "x" if letter.isalpha() else "0" if letter.isdigit() else letter


_ASCII_KINDS = "".join(_kind(chr(code)) for code in range(128))


@lru_cache(maxsize=1 << 12)
def _shape(kinds: str) -> str:
    return "= " + "".join(kind for kind, _ in groupby(kinds))[:6]


def _affixes(letters: str, form: str) -> tuple[str, ...]:
    """Four endings, the beginning, and the shape: ``Xx-0`` for ``Covid-19``."""
    front = letters[:40]
    kinds = front.translate(_ASCII_KINDS) if front.isascii() else "".join(map(_kind, front))
    endings = "1 " + form[-1:], "2 " + form[-2:], "3 " + form[-3:], "4 " + form[-4:]
    return *endings, "< " + form[:3], _shape(kinds)


def build_vocabulary(sentences: Iterable[Sequence[str]], settings: CompactSettings) -> Vocabulary:
    """The words, affixes and letters that get vectors of their own, the most frequent first."""
    forms: Counter[str] = Counter()
    affixes: Counter[str] = Counter()
    letters: Counter[str] = Counter()
    for word, uses in Counter(word for words in sentences for word in words).items():
        spelled = spelling(word)
        forms[_form(spelled)] += uses
        affixes.update(_affixes(spelled, _form(spelled)))
        for letter in spelled:
            letters[letter] += uses
    return {
        "words": [form for form, uses in forms.most_common() if uses >= settings.min_count],
        "affixes": [affix for affix, uses in affixes.most_common() if uses >= _LEAST_AFFIX_WORDS],
        "letters": [letter for letter, uses in letters.most_common() if uses >= settings.min_count],
    }


class Speller:
    """Finds a word's rows in the tables of a vocabulary."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._words, self._affixes, self._letters = (
            dict(zip(vocabulary[table], count(len(RESERVED))))
            for table in ("words", "affixes", "letters")
        )

    def ids(self, word: str) -> bytes:
        """The ids of the word, of its affixes and of its letters, packed as ``WORD_IDS``."""
        letters = spelling(word)
        form = _form(letters)
        affixes = _affixes(letters, form)
        if len(letters) > LETTERS - 2:
            letters = letters[: LETTERS // 2 - 1] + letters[1 - LETTERS // 2 :]
        unknown = (UNKNOWN,) * LETTERS
        return WORD_IDS.pack(
            self._words.get(form, UNKNOWN),
            *map(self._affixes.get, affixes, unknown),
            START,
            *map(self._letters.get, letters, unknown),
            END,
            *(PAD,) * (LETTERS - 2 - len(letters)),
        )
