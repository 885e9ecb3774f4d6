"""A sentence on its way to the parser."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from treegraft.pipeline.text.tokens import Token, locate


class Multiword(NamedTuple):
    """A token that stands for the words from ``start`` up to ``end``, counted from 0."""

    start: int
    end: int
    token: Token


class Sentence:
    """A sentence as it was written, and its words; an empty line has none.

    Attributes:
        text: The sentence.
        words: The text of each token.
        tags: Each word's given part of speech, None for a free word; or None if none is given.
        conllu: Its lines, if it was read from CoNLL-U.
        multiwords: The tokens of its text that were split into several words.
        number: Its place in the input, from 1; in the formats with a sentence a line, its line.
    """

    __slots__ = ("_offset", "_tokens", "conllu", "multiwords", "number", "tags", "text", "words")

    def __init__(
        self,
        text: str,
        tokens: list[Token],
        tags: Sequence[str | None] | None = None,
        conllu: str = "",
    ) -> None:
        self.text = text
        self.words = [token.text for token in tokens]
        self.tags = None if tags is None else list(tags)
        self.conllu = conllu
        self.multiwords: Sequence[Multiword] = ()
        self.number = 1
        self._tokens: list[Token] | None = tokens
        self._offset: int | None = None

    @classmethod
    def from_words(cls, words: Sequence[str], tags: Sequence[str | None] | None = None) -> Sentence:
        """A sentence that came from no text, so its tokens have no offsets."""
        sentence = cls(" ".join(words), [], tags)
        sentence.words, sentence._tokens = list(words), None
        return sentence

    @classmethod
    def from_text(cls, text: str, words: list[str], offset: int) -> Sentence:
        """A sentence that starts at ``offset`` in its input."""
        sentence = cls(text, [])
        sentence.words, sentence._tokens, sentence._offset = words, None, offset
        return sentence

    @property
    def tokens(self) -> list[Token]:
        """The words with their offsets. They cost more than splitting, so are built on demand."""
        if self._tokens is None:
            if (offset := self._offset) is None:
                self._tokens = list(map(Token, self.words))
            else:
                places = zip(self.words, locate(self.text, self.words), strict=True)
                self._tokens = [Token(word, offset + a, offset + b) for word, (a, b) in places]
        return self._tokens

    def set_words(self, words: list[Token], multiwords: Sequence[Multiword]) -> None:
        """Split the same text into other words."""
        self.words = [word.text for word in words]
        self._tokens, self.multiwords = words, multiwords

    def as_json(self) -> list[Any]:
        """All of the sentence as plain data, for `from_json`."""
        tokens = [[token.text, token.start, token.end] for token in self.tokens]
        multiwords = [[a, b, each.text, each.start, each.end] for a, b, each in self.multiwords]
        return [self.text, tokens, self.tags, self.conllu, self.number, *multiwords]

    @classmethod
    def from_json(cls, data: Sequence[Any]) -> Sentence:
        """The sentence that `as_json` described."""
        text, tokens, tags, conllu, number, *multiwords = data
        sentence = cls(text, [Token(*token) for token in tokens], tags, conllu)
        sentence.number = number
        sentence.multiwords = [Multiword(a, b, Token(*token)) for a, b, *token in multiwords]
        return sentence

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sentence) and self.as_json()[:4] == other.as_json()[:4]

    def __repr__(self) -> str:
        return f"Sentence({self.text!r}, {self.tokens!r})"
