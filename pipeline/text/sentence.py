"""A sentence on its way to the parser."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from treegraft.pipeline.text.tokens import Token, locate


class Multiword(NamedTuple):
    """A token that stands for the words from ``start`` up to ``end``, counted from 0."""

    start: int
    end: int
    token: Token


class Sentence:
    """A sentence as it was written, and its words; an empty line has none.

    Attributes:
        text: The sentence, without any markup. Its tokens' offsets count the markup.
        words: The text of each token.
        tags: Each word's given part of speech, None for a free word; or None if none is given.
        conllu: Its lines, if it was read from CoNLL-U.
        multiwords: The tokens of its text that were split into several words.
        number: Its place in the input, from 1; in the formats with a sentence a line, its line.
        document: The id of its document, if the input has more than one or is a table.
        index: Its place among its document's sentences, from 0.
        offset: Where ``text`` starts in the input, if it stands there as it is.
    """

    __slots__ = (
        *("_glued", "_tokens", "conllu", "document", "index", "multiwords"),
        *("number", "offset", "tags", "text", "words"),
    )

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
        self.document: str | None = None
        self.index = 0
        self._glued: list[bool] | None = None  # if the offsets do not show it
        self._tokens: list[Token] | None = tokens
        self.offset: int | None = None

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
        sentence.words, sentence._tokens, sentence.offset = words, None, offset
        return sentence

    @property
    def tokens(self) -> list[Token]:
        """The words with their offsets. They cost more than splitting, so are built on demand."""
        if self._tokens is None:
            if (offset := self.offset) is None:
                self._tokens = list(map(Token, self.words))
            else:
                places = zip(self.words, locate(self.text, self.words), strict=True)
                self._tokens = [Token(word, offset + a, offset + b) for word, (a, b) in places]
        return self._tokens

    def set_words(self, words: list[Token], multiwords: Sequence[Multiword]) -> None:
        """Split the same text into other words."""
        self.words = [word.text for word in words]
        self._tokens, self.multiwords = words, multiwords

    def glued(self) -> list[bool]:
        """For each word, whether the next follows it with no space."""
        if self._glued is not None:
            return self._glued
        pairs = pairwise(self.tokens)
        return [*(each.end is not None and each.end == other.start for each, other in pairs), False]

    def shift(self, distance: int) -> None:
        """Add a number to all its offsets."""
        offset = (self.offset or 0) + distance
        if self._tokens is not None:
            self.move(lambda t: Token(t.text, (t.start or 0) + distance, (t.end or 0) + distance))
        self.offset = offset

    def move(self, moved: Callable[[Token], Token]) -> None:
        """Give each token other offsets."""
        self._glued = self.glued()
        self._tokens, self.offset = list(map(moved, self.tokens)), None
        self.multiwords = [each._replace(token=moved(each.token)) for each in self.multiwords]

    def __eq__(self, other: object) -> bool:
        fields = attrgetter("text", "tokens", "tags", "conllu")
        return isinstance(other, Sentence) and bool(fields(self) == fields(other))

    def __repr__(self) -> str:
        return f"Sentence({self.text!r}, {self.tokens!r})"
