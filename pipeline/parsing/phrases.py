"""A parse's phrases as objects: each with its wording, its place, its head and its neighbours."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby, pairwise

from treegraft.parser.trees.heads import head_children
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.text.tokens import Token, locate
from treegraft.pipeline.treebank.normalize import category

# A phrase that is headed by a function word, and the siblings after that word which hold the
# content. These are the Penn Treebank's labels; under any others the head is the content word.
_CLAUSES = ("S", "SQ", "SINV", "SBAR", "SBARQ", "FRAG")
_OBJECTS = ("NP", "WHNP", "NML", "PP", "ADJP", "ADVP", "UCP", *_CLAUSES)
_COMPLEMENTS = {
    "VP": ("VP",),
    "SQ": ("VP",),
    "SINV": ("VP",),
    "SBAR": _CLAUSES,
    "PP": _OBJECTS,
    "WHPP": _OBJECTS,
}
_COORDINATORS = ("CC", "CONJP")
_POSSESSIVE = "POS"


class Wording:
    """A sentence's tokens, and how any run of them was written."""

    def __init__(self, text: str, tokens: Sequence[Token]) -> None:
        self.tokens = tokens
        self._text = text

    def of(self, start: int, end: int) -> str:
        """The text from one token up to another."""
        if self._places is None:
            return " ".join(token.text for token in self.tokens[start:end])
        return self._text[self._places[start][0] : self._places[end - 1][1]]

    def between(self, left: int, right: int) -> str:
        """What the text has between two tokens."""
        if self._places is None:
            return " "
        return self._text[self._places[left][1] : self._places[right][0]]

    @cached_property
    def _places(self) -> list[tuple[int, int]] | None:
        """Where the tokens are in the sentence's own text; their offsets are into the input."""
        try:
            if any(a.start == b.start is not None for a, b in pairwise(self.tokens)):
                return self._with_multiwords()
            return locate(self._text, [token.text for token in self.tokens])
        except (ValueError, IndexError):
            return None

    def _with_multiwords(self) -> list[tuple[int, int]]:
        """The words of a token such as "du" are not in the text, and each has all of its place."""
        places: list[tuple[int, int]] = []
        for _, group in groupby(self.tokens, lambda token: token.start):
            words, end = list(group), places[-1][1] if places else 0
            rest = self._text[end:]
            start = len(rest) - len(rest.lstrip())
            whole = rest[start : start + (words[0].end or 0) - (words[0].start or 0)]
            ((start, last),) = locate(rest, [whole if len(words) > 1 else words[0].text])
            places += [(end + start, end + last)] * len(words)
        return places


class Stretch:
    """Tokens that follow each other in a sentence.

    Attributes:
        start: The index of its first token, from 0.
        end: The index after its last token.
        wording: The whole sentence's.
    """

    def __init__(self, wording: Wording, start: int, end: int) -> None:
        self.wording = wording
        self.start = start
        self.end = end

    @property
    def text(self) -> str:
        """Its words as the text has them, with the text's own spacing."""
        return self.wording.of(self.start, self.end)

    @property
    def tokens(self) -> list[Token]:
        """Its tokens."""
        return list(self.wording.tokens[self.start : self.end])

    @property
    def start_char(self) -> int | None:
        """The offset of its first character, if it came from a text."""
        return self.wording.tokens[self.start].start

    @property
    def end_char(self) -> int | None:
        """The offset after its last character, if it came from a text."""
        return self.wording.tokens[self.end - 1].end

    def __str__(self) -> str:
        return self.text


class Phrase(Stretch):
    """A node of a parse's tree: a phrase, or a word under its part of speech.

    Attributes:
        label: Its category, such as ``NP``; for a word, its part of speech.
        functions: Its function tags, such as ``("SBJ",)``, if ``functions`` was asked for.
        start: The index of its first token, from 0.
        end: The index after its last token.
        head_index: The index of its head word among the sentence's tokens.
        head_child: The child that has that word; None for a word.
        parent: The phrase that it is part of. Above the highest is the root, which has None.
        children: The phrases and single words that it consists of; none for a word.
        probability: How likely it is to be right, if ``confidence`` was asked for; else None.
        tree: It, as a ``Tree``.
    """

    def __init__(
        self,
        wording: Wording,
        tree: Tree,
        start: int,
        end: int,
        children: Sequence[Phrase],
        head_child: Phrase | None,
    ) -> None:
        super().__init__(wording, start, end)
        self.tree = tree
        self.label = category(tree.label) if children else tree.label
        self.functions = _functions(tree.label, self.label)
        self.children = tuple(children)
        self.head_child = head_child
        self.head_index: int = head_child.head_index if head_child else start
        self.parent: Phrase | None = None
        self.probability: float | None = None

    @property
    def is_word(self) -> bool:
        """Whether it is a word under its part of speech."""
        return not self.children

    @property
    def head(self) -> Token:
        """The word whose supertag holds it: "will" in "will leave", and "in" in "in Ghana"."""
        return self.wording.tokens[self.head_index]

    @property
    def content_head(self) -> Token:
        """Its head, but past auxiliaries, "to", conjunctions, prepositions and the possessive."""
        return self.wording.tokens[self.content_word.start]

    @property
    def content_word(self) -> Phrase:
        """The ``content_head`` with its part of speech and its place."""
        phrase = self
        while phrase.head_child:
            phrase = _content_child(phrase, phrase.head_child)
        return phrase

    def walk(self) -> Iterator[Phrase]:
        """It and all under it, words included: parents before children, from left to right."""
        pending = [self]
        while pending:
            yield (phrase := pending.pop())
            pending += phrase.children[::-1]

    def __repr__(self) -> str:
        return f"<Phrase {self.tree.label} {self.text!r}>"


def root_phrase(
    tree: Tree, wording: Wording, heads: Sequence[int], probabilities: Iterable[float] = ()
) -> Phrase:
    """A plain tree as phrases. ``probabilities`` are those under the root, in preorder."""
    done: list[Phrase] = []  # still without a parent
    for (node, start, end), head in zip(tree.spans(), head_children(tree, heads), strict=True):
        first = len(done) - sum(isinstance(child, Tree) for child in node.children)
        children = done[first:]
        phrase = Phrase(wording, node, start, end, children, children[head] if children else None)
        for child in children:
            child.parent = phrase
        done[first:] = [phrase]
    rated = (each for each in done[0].walk() if each.parent and each.children)
    for phrase, probability in zip(rated, probabilities, strict=False):
        phrase.probability = probability
    return done[0]


def has_label(phrase: Phrase, label: str) -> bool:
    """Whether a phrase has this category, if there is one, and any function tags that follow."""
    wanted = "" if label.startswith("-") and not label.endswith("-") else category(label)
    has_functions = set(_functions(label, wanted)) <= set(phrase.functions)
    return has_functions and (phrase.label == wanted or bool(label and not wanted))


def _functions(label: str, bare: str) -> tuple[str, ...]:
    return () if label == bare else tuple(filter(None, label[len(bare) :].split("-")))


def _content_child(phrase: Phrase, head: Phrase) -> Phrase:
    place = phrase.children.index(head)
    if head.label == _POSSESSIVE and place:
        return phrase.children[place - 1]
    if head.is_word or (phrase.label == "SBAR" and head.label.startswith("WH")):
        for sibling in phrase.children[place + 1 :]:
            if sibling.label in _COMPLEMENTS.get(phrase.label, ()):
                return sibling
            if sibling.label in _COORDINATORS and phrase.label == "VP":
                break  # in "came and saw it", the first verb is no auxiliary
    return head
