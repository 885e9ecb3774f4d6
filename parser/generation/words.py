"""A grammar's words, grouped so that a large lexicon can be tried a few words at a time."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from treegraft.parser.grammar.anchoring import Anchorer
from treegraft.parser.grammar.features import ANY
from treegraft.parser.grammar.lexicon import headword, words_of
from treegraft.parser.grammar.model import COANCHOR, Entry
from treegraft.parser.grammar.unknown import is_signature


def listed_entries(anchorer: Anchorer) -> Iterator[Entry]:
    """The entries that a sentence can call up, but for those of unknown words."""
    for word in sorted(anchorer.lexicon.headwords()):
        if word and word == headword(word) and not is_signature(word):
            yield from anchorer.lexicon.entries(word)


def behaviour(entry: Entry) -> Hashable:
    """All that an entry says, but for its first word, its lemma and its weight."""
    selects = entry.category, entry.trees, entry.coanchors, tuple(words_of(entry.word)[1:])
    return selects, entry.top, entry.bottom, entry.hypertag, entry.equations


def word_classes(anchorer: Anchorer) -> dict[str, list[str]]:
    """The words that can replace each other in any sentence, under the first of them."""
    named = anchorer.vocabulary.fixed
    asks_for_lemma = {
        node.label
        for tree in anchorer.grammar.trees
        if not tree.is_rule
        for node in tree.root.walk()
        if any(leaf.kind == COANCHOR and leaf.top != ANY for leaf in node.children)
    }
    uses: dict[str, set[Hashable]] = {
        word: {word} for word in named if word and not is_signature(word)
    }
    for entry in listed_entries(anchorer):
        lemma = entry.lemma or entry.word
        matters = entry.category in asks_for_lemma or words_of(lemma)[0] in named
        key = anchorer.key(words_of(entry.word)[0])
        uses.setdefault(key or "", set()).add((behaviour(entry), matters and lemma))
    classes: dict[frozenset[Hashable], list[str]] = {}
    for word in sorted(uses, key=lambda word: (not word.islower(), not word.isalpha(), word)):
        classes.setdefault(frozenset(uses[word]), []).append(word)
    return {words[0]: words for words in classes.values()}
