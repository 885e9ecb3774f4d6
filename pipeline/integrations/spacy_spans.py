"""A spaCy document's trees, seen through its spans and tokens as benepar's are."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from spacy.tokens import Doc, Span, Token

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.trees.brackets import parse_tree
from treegraft.parser.trees.tree import Tree, escape_brackets
from treegraft.pipeline.parsing.phrases import Phrase, Wording, root_phrase

_BRACKETS, _HEADS, _LIST_WORDS = _KEYS = (
    "treegraft_brackets",
    "treegraft_heads",
    "treegraft_list_words",
)
_OTHER_BRACKETS = str.maketrans({"{": "-LCB-", "}": "-RCB-", "[": "-LSB-", "]": "-RSB-"})
# The getters that we took the place of. They stay out of ours, which spaCy sends to its other
# processes: some of benepar's cannot be sent.
_replaced: dict[tuple[type, str], Callable[[Any], Any] | None] = {}


def store_tree(sentence: Span, brackets: str, list_words: bool, heads: Sequence[int] = ()) -> None:
    """Keep a sentence's tree. As text, it survives ``Doc.to_bytes`` and ``DocBin``."""
    sentence.doc.user_data[_key(sentence)] = brackets
    sentence.doc.user_data[_key(sentence, _HEADS)] = list(heads)
    if list_words:
        sentence.doc.user_data[_key(sentence, _LIST_WORDS)] = True


def forget_trees(doc: Doc) -> None:
    """Remove what ``store_tree`` has kept."""
    for key in list(filter(_is_ours, doc.user_data)):
        del doc.user_data[key]


def _key(sentence: Span, name: str = _BRACKETS) -> tuple[str, str, int, int]:
    """In the form of spaCy's own keys, which it moves when documents are joined."""
    return "._.", name, sentence.start_char, sentence.end_char


def _is_ours(key: object) -> bool:
    return isinstance(key, tuple) and key[:2] in [("._.", name) for name in _KEYS]


@dataclass(eq=False)
class _Chain:
    """All the nodes over one span of words, from the highest down. A word has its own."""

    start: int
    end: int
    parent: _Chain | None
    has_root: bool  # which is no phrase
    nodes: list[Tree] = field(default_factory=list)
    children: list[_Chain] = field(default_factory=list)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(node.label for node in self.nodes if isinstance(node.children[0], Tree))

    def preorder(self) -> Iterator[_Chain]:
        pending = [self]
        while pending:
            chain = pending.pop()
            yield chain
            pending += chain.children[::-1]


@lru_cache(maxsize=256)
def _chains(brackets: str) -> dict[tuple[int, int], _Chain]:
    """A tree's chains by their spans. The root is left out if it has only one child."""

    def whole_words(node: Tree, children: list[Tree | str]) -> list[Tree]:
        words = [child for child in children if isinstance(child, str)]
        return [Tree(node.label, [" ".join(words)] if words else children)]

    (tree,) = parse_tree(brackets).rebuild(whole_words)
    assert isinstance(tree, Tree)
    ranges = {id(node): (start, end) for node, start, end in tree.spans()}
    nodes = tree.subtrees()
    chains: dict[tuple[int, int], _Chain] = {}
    chain = None
    for node in nodes[1:] if len(tree.children) == 1 and len(nodes) > 1 else nodes:
        start, end = ranges[id(node)]
        while chain and chain.end < end:
            chain = chain.parent
        if (start, end) not in chains:
            chains[start, end] = _Chain(start, end, chain, node is tree)
            if chain:
                chain.children.append(chains[start, end])
        chain = chains[start, end]
        chain.nodes.append(node)
    return chains


@lru_cache(maxsize=256)
def _phrases(brackets: str, heads: tuple[int, ...]) -> dict[tuple[int, int], Phrase]:
    """The highest phrase over each span of a tree."""
    root = root_phrase(parse_tree(brackets), Wording("", []), heads)
    return {(each.start, each.end): each for each in reversed(list(root.walk()))}


class _Place:
    """A span, and where it is in its sentence's tree. Tokens of white space are in no tree."""

    def __init__(self, span: Span) -> None:
        self.span = span
        self.is_blank = all(token.is_space for token in span)

    @cached_property
    def sentence(self) -> Span:
        doc = self.span.doc
        return (
            self.span[0].sent if len(self.span) and doc.has_annotation("SENT_START") else self.span
        )

    @cached_property
    def words(self) -> list[Token]:
        return [token for token in self.sentence if not token.is_space]

    def words_before(self, token_index: int) -> int:
        return sum(token.i < token_index for token in self.words)

    @cached_property
    def chains(self) -> dict[tuple[int, int], _Chain]:
        brackets = self.span.doc.user_data.get(_key(self.sentence))
        if not brackets and self.words and not any(map(_is_ours, self.span.doc.user_data)):
            raise InputError(
                "this document has no trees: run the treegraft component on it, and to keep them"
                " in a DocBin, make that with store_user_data=True"
            )
        chains = _chains(brackets) if brackets else {}
        parsed = [chain.nodes[-1].leaves()[0] for (a, b), chain in chains.items() if b == a + 1]
        if list(map(_bare, parsed)) != [_bare(token.text) for token in self.words]:
            raise InputError(
                f"{excerpt(self.sentence.text)} was not parsed with these tokens and sentences;"
                " run the treegraft component again, or after whatever changes them"
            )
        return chains

    @property
    def chain(self) -> _Chain:
        chain = self.chains.get(
            (self.words_before(self.span.start), self.words_before(self.span.end))
        )
        if chain is None or self.span.doc[self.sentence.end : self.span.end].text.strip():
            raise _no_constituent(f"the span {excerpt(self.span.text)} is not a constituent")
        return chain

    @property
    def phrase(self) -> Phrase:
        chain, stored = self.chain, self.span.doc.user_data
        if not (heads := stored.get(_key(self.sentence, _HEADS))):
            raise InputError("an earlier release saved no heads; run the treegraft component again")
        return _phrases(stored[_key(self.sentence)], tuple(heads))[chain.start, chain.end]

    def span_of(self, chain: _Chain) -> Span:
        if chain.parent is None:
            return self.sentence
        return self.span.doc[self.words[chain.start].i : self.words[chain.end - 1].i + 1]


def _no_constituent(cause: str) -> InputError:
    """An error that a script's ``except benepar.NonConstituentException`` also catches."""
    theirs = getattr(sys.modules.get("benepar"), "NonConstituentException", None)
    kind = type("InputError", (InputError, theirs), {}) if theirs else InputError
    error: InputError = kind(cause)
    return error


def _bare(word: str) -> str:
    """What is left of a word after a journey through brackets."""
    return escape_brackets("".join(word.split())).replace("\\", "").replace("_", "")


class _Spans(list[Span]):
    """A list, which ``next`` also steps through: benepar's attributes are iterators."""

    _given = 0

    def __next__(self) -> Span:
        if self._given == len(self):
            raise StopIteration
        self._given += 1
        return self[self._given - 1]

    def __iter__(self) -> Iterator[Span]:
        return iter(self[self._given :])


def _tree(place: _Place) -> Tree | None:
    brackets = place.span.doc.user_data.get(_key(place.span))
    return parse_tree(brackets) if brackets and place.chains else None


def _labels(place: _Place) -> tuple[str, ...]:
    return () if place.is_blank else place.chain.labels


def _parse_string(place: _Place) -> str:
    return "" if place.is_blank else str(place.chain.nodes[0]).translate(_OTHER_BRACKETS)


def _head(place: _Place) -> Token | None:
    return None if place.is_blank else place.words[place.phrase.head_index]


def _content_head(place: _Place) -> Token | None:
    return None if place.is_blank else place.words[place.phrase.content_word.start]


def _children(place: _Place) -> _Spans:
    return _Spans(map(place.span_of, [] if place.is_blank else place.chain.children))


def _parent(place: _Place) -> Span | None:
    if not place.is_blank:
        return place.span_of(place.chain.parent) if place.chain.parent else None
    position = place.words_before(place.span.start)
    around = [chain for chain in place.chains.values() if chain.start < position < chain.end]
    return place.span_of(around[-1]) if around else place.sentence if place.words else None


def _constituents(place: _Place) -> _Spans:
    doc, chains = place.span.doc, [] if place.is_blank else place.chain.preorder()
    if doc.user_data.get(_key(place.sentence, _LIST_WORDS)):
        return _Spans(map(place.span_of, chains))
    return _Spans(
        Span(doc, place.words[chain.start].i, place.words[chain.end - 1].i + 1, label)
        for chain in chains
        for label in chain.labels[chain.has_root :]
    )


def _get(name: str, read: Callable[[_Place], Any], item: Span | Token) -> Any:
    """An attribute's value; for a document that we have not parsed, that of its earlier owner."""
    other = _replaced.get((type(item), name))
    if other and not any(map(_is_ours, item.doc.user_data)):
        return other(item)
    return read(_Place(item.doc[item.i : item.i + 1] if isinstance(item, Token) else item))


def install_attributes() -> None:
    """Give spans and tokens their attributes, and leave benepar's working for its documents."""
    # On import benepar takes the same names, and fails if they are taken. So it has to be first.
    with suppress(Exception):
        if find_spec("benepar"):
            import_module("benepar")
    of_tokens = {"labels": _labels, "parse_string": _parse_string, "parent": _parent}
    of_spans = of_tokens | {"tree": _tree, "children": _children, "constituents": _constituents}
    # These two are not benepar's, so whoever has taken their names keeps them.
    for name, head in (("head", _head), ("content_head", _content_head)):
        of_spans |= {} if Span.has_extension(name) else {name: head}
    for owner, attributes in ((Span, of_spans), (Token, of_tokens)):
        for name, read in attributes.items():
            _, _, other, _ = owner.get_extension(name) or [None] * 4
            if getattr(other, "func", None) is not _get:
                _replaced[owner, name] = other
                owner.set_extension(name, getter=partial(_get, name, read), force=True)
