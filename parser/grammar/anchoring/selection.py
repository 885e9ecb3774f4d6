"""Choose the trees that a sentence can use."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from treegraft.parser.grammar.anchoring.rewriting import (
    NO_ENTRY,
    Anchored,
    Fillers,
    Reading,
    outline_of,
)
from treegraft.parser.grammar.features import ANY
from treegraft.parser.grammar.lexicon import Lexicon, headword, words_of
from treegraft.parser.grammar.model import ANCHOR, COANCHOR, WORD, Entry, Grammar, GrammarTree, Node
from treegraft.parser.grammar.vocabulary import Vocabulary

_CACHED = 1 << 16


class _Needs(NamedTuple):
    """What a tree needs of a sentence: fixed words, and words for (category, name) co-anchors."""

    words: Counter[str]
    coanchors: tuple[tuple[str, str], ...]


class Use(NamedTuple):
    """A tree that a word selects. ``anchored`` is there if it needs no other word."""

    tree: GrammarTree
    entry: Entry
    anchored: Anchored | None


class Selector:
    """Selects a grammar's trees by word. ``wordless`` has those that any sentence can use."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.lexicon = Lexicon.of(grammar.lexicon)
        self.wordless: list[Anchored] = []
        self.has_features = any(term != ANY for term in grammar.start_features.values())
        self._by_word: dict[str, list[GrammarTree]] = {}
        self._needs = cache(_needs_of)
        self._uses = lru_cache(_CACHED)(self._uses_of)
        self._outline = lru_cache(_CACHED)(outline_of)
        self._anchored = lru_cache(_CACHED)(self._anchored_of)
        fixed: list[str] = []
        for tree in grammar.trees:
            self._index(tree, fixed)
        for entry in self.lexicon.samples:
            self.has_features |= (entry.top, entry.bottom, entry.equations) != (ANY, ANY, ())
            fixed += words_of(entry.word)[1:]
            fixed += [word for _, words in entry.coanchors for word in words]
        self.vocabulary = Vocabulary(self.lexicon, fixed)
        self.key, self.read = self.vocabulary.key, self.vocabulary.read

    def _index(self, tree: GrammarTree, fixed: list[str]) -> None:
        """List an unanchored tree under one of its words, and add them all to ``fixed``."""
        nodes = tree.root.children if tree.is_rule else list(tree.root.walk())
        words = [node.label for node in nodes if node.kind == WORD]
        fixed += words
        if tree.is_rule and not words and tree.hypertag == ANY:
            self.wordless.append(Anchored(tree, tree.root))
            return
        self.has_features = (
            self.has_features
            or tree.hypertag != ANY
            or any(n.present or n.absent or (n.top, n.bottom) != (ANY, ANY) for n in nodes)
        )
        if any(node.kind == ANCHOR for node in nodes):
            return
        needs = self._needs(tree)
        if needs.words or needs.coanchors:
            self._by_word.setdefault(min(needs.words, default=""), []).append(tree)
        else:
            self.wordless.append(self._anchored(tree, NO_ENTRY, ()))

    def select(self, keys: Sequence[str]) -> list[Anchored]:
        """The trees, other than the wordless ones, whose words are all in the sentence."""
        counts = Counter(keys)
        uses = [
            Use(tree, NO_ENTRY, None)
            for key in ("", *counts)
            for tree in self._by_word.get(key, ())
        ]
        for key in counts:
            uses += self._uses(key)
        readings = cache(lambda category: self._readings(counts, category))
        return [
            found
            for tree, entry, anchored in uses
            if (found := anchored or self._among(tree, entry, counts, readings))
        ]

    def trees_of(self, entry: Entry) -> list[GrammarTree]:
        """The trees that an entry anchors."""
        if not entry.trees:
            return self._by_category.get(entry.category, [])
        named = dict.fromkeys(tree for name in entry.trees for tree in self._members.get(name, ()))
        return [
            tree for tree in named if tree.categories and entry.category in ("", *tree.categories)
        ]

    @cached_property
    def _members(self) -> dict[str, list[GrammarTree]]:
        return self.grammar.members()

    @cached_property
    def _by_category(self) -> dict[str, list[GrammarTree]]:
        found: dict[str, list[GrammarTree]] = {}
        for tree in self.grammar.trees:
            for category in tree.categories:
                found.setdefault(category, []).append(tree)
        return found

    def _uses_of(self, key: str) -> list[Use]:
        uses = []
        for entry in self.lexicon.entries(headword(key)):
            for tree in self.trees_of(entry):
                is_alone = entry.word == key and not any(self._needs(tree))
                alone = (
                    Anchored(tree, self._outline_for(tree, entry, ()), entry) if is_alone else None
                )
                uses.append(Use(tree, entry, alone))
        return uses

    def among(self, tree: GrammarTree, entry: Entry, words: Counter[str]) -> Anchored | None:
        """One tree with an entry, if some words have all else that it needs."""
        return self._among(tree, entry, words, lambda category: self._readings(words, category))

    def _among(
        self,
        tree: GrammarTree,
        entry: Entry,
        counts: Counter[str],
        readings: Callable[[str], list[Reading]],
    ) -> Anchored | None:
        """The tree with a sentence's words in it, if the sentence has all that it needs."""
        own = entry.word.split()
        if any(counts[w] < n + own.count(w) for w, n in self._needs(tree).words.items()):
            return None
        if any(counts[word] < own.count(word) for word in own):
            return None
        fillers = self._fillers(tree, entry, readings, counts)
        if not all(fillers) and not tree.is_factorized:
            return None
        return self._anchored(tree, entry, fillers)

    def _fillers(
        self,
        tree: GrammarTree,
        entry: Entry,
        readings: Callable[[str], list[Reading]],
        words: Counter[str] | None,
    ) -> Fillers:
        """Each co-anchor's readings: those of its category, of the lemmas that the entry names.

        If the sentence's ``words`` are not known yet, a category can stand for its words.
        """
        fillers = []
        for category, name in self._needs(tree).coanchors:
            allowed = dict(entry.coanchors).get(name)
            found = [
                each
                for each in readings(category)
                if allowed is None or each.word in allowed or each.lemma in allowed
            ]
            # A word that the entry names needs no entry of its own.
            found += [
                Reading(word, word)
                for word in allowed or ((any_word(category),) if words is None else ())
                if all(word != each.word for each in found)
                and (words is None or all(part in words for part in word.split()))
            ]
            fillers.append(tuple(found))
        return tuple(fillers)

    def _readings(self, keys: Iterable[str], category: str) -> list[Reading]:
        readings = (
            Reading(entry.word, entry.lemma or entry.word, entry.top & entry.bottom)
            for key in keys
            for entry in self.lexicon.entries(headword(key))
            if entry.category == category
        )
        return list(dict.fromkeys(readings))

    def _anchored_of(self, tree: GrammarTree, entry: Entry, fillers: Fillers) -> Anchored:
        return Anchored(tree, self._outline_for(tree, entry, fillers), entry)

    def _outline_for(self, tree: GrammarTree, entry: Entry, fillers: Fillers) -> Node:
        category = entry.category if len(tree.categories) > 1 else ""
        return self._outline(tree, category, tuple(entry.word.split()[1:]), fillers)


def any_word(category: str) -> str:
    """The key of a word that is not there yet, and of which only the category is known."""
    return f"<any:{category}>"


def _needs_of(tree: GrammarTree) -> _Needs:
    sure = tree.root.sure_words()
    return _Needs(
        Counter(word for spelling in sure.elements() for word in words_of(spelling)),
        tuple(
            (node.label, leaf.name)
            for node in tree.root.walk()
            for leaf in node.children
            if leaf.kind == COANCHOR
        ),
    )
