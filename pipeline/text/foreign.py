"""Notice text that is not in a model's language, since its trees would look fine and be wrong."""

from __future__ import annotations

from collections.abc import Sequence

from treegraft.parser.support.errors import notify
from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.text.inputs import is_unspaced, tokenizer_for
from treegraft.pipeline.text.sentence import Sentence

_SMALLEST_VOCABULARY = 1000  # words; a model that knows fewer is surprised by any text
_WINDOW = 200  # words that are judged together
_FEW = 20  # words, which are found sooner than a set of the vocabulary is made
_LONGEST_COMMON = 5  # letters
# The share of short words that the model must know, by the fewest of them that can show it.
_LEAST_KNOWN = ((30, 0.7), (10, 0.56), (6, 0.45), (3, 0.34))
# A small treebank lacks many everyday words, so its model need know only this part of that share.
_SMALL_VOCABULARY, _SMALL_PART = 6000, 0.7
_NAMES = {"en": "English", "fr": "French", "id": "Indonesian"}


class LanguageCheck:
    """Gives one note at most.

    It counts only short words in lower case. In the model's own language nearly all of them are
    in its vocabulary, whatever the subject; names and terms are long or have capitals.
    """

    def __init__(self, conventions: Conventions) -> None:
        self._conventions = conventions
        size = conventions.vocabulary.count(" ")
        self._is_over = size < _SMALLEST_VOCABULARY
        self._part = _SMALL_PART if size < _SMALL_VOCABULARY else 1.0
        self._file, self._is_judged = "", False
        self._words: list[str] = []

    def look_at(self, sentences: Sequence[Sentence], file: str) -> None:
        """Take in more of a file. Only its start is judged, and one line can be enough."""
        if file != self._file:
            self.judge()
            self._file, self._is_judged = file, False
        for sentence in sentences:
            if self._is_over or self._is_judged:
                break
            self._words += () if is_unspaced(sentence.text) else sentence.words
            if len(self._words) >= _WINDOW:
                self.judge()

    def judge(self) -> None:
        """Judge what has been taken in."""
        words, self._words = [word for word in self._words if word.isalpha()], []
        self._is_judged = True
        if self._is_over or not words or not self._is_foreign(words):
            return
        self._is_over = True
        name = _NAMES.get(self._conventions.language)
        language = f"{name}, the model's language" if name else "the model's language"
        notify(f"{self._file}: this does not look like {language}; see --model")

    def _is_foreign(self, words: list[str]) -> bool:
        if len(words) > 1 and not any(map(str.isascii, words)):
            return not self._count_known([word.lower() for word in words])
        short = [
            word.lower()
            for at, word in enumerate(words)
            if 1 < len(word) <= _LONGEST_COMMON and (word.islower() or (not at and word.istitle()))
        ]
        least = next((share for fewest, share in _LEAST_KNOWN if len(short) >= fewest), 0)
        return self._count_known(short) < self._part * least * len(short)

    def _count_known(self, words: list[str]) -> int:
        if len(words) < _FEW:
            listed = f" {self._conventions.vocabulary} "
            return sum(f" {word} " in listed for word in words)
        return sum(map(tokenizer_for(self._conventions).lexicon.vocabulary.__contains__, words))
