"""Moving brackets and quotes in a tree, so that a phrase has both marks of a pair or neither.

A phrase that has one mark of a pair changes by the first of these rules that applies. Each moves
only punctuation across the phrase's edge, so its words stay the same.

1. If it has none of the words between the marks, it gives up the mark.
2. If it has all of them, it grows to take in the other mark.
3. If it has no word outside the pair, it gives up the mark.

Any other phrase really crosses the pair, as in `is "no fool and never was"`, and stays.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.text.pairs import QUOTES, mark_pairs
from treegraft.pipeline.text.spelling import spelling
from treegraft.pipeline.treebank.normalize import category
from treegraft.pipeline.treebank.quotes import QUOTE_TAGS

_WORDLIKE = frozenset("%&#§@")  # Unicode counts these as punctuation


@dataclass
class _Phrase:
    node: Tree
    start: int
    end: int
    has_moved: bool = False


def tree_pairs(tree: Tree) -> list[tuple[int, int]]:
    """The positions of each pair of brackets or quotes among a tree's words, inner pairs first."""
    leaves = [node for node in tree.subtrees() if node.is_preterminal]
    words = [str(leaf.children[0]) for leaf in leaves]
    quotes = [
        index
        for index, word in enumerate(words)
        if (mark := spelling(word)) in QUOTES and (mark == '"' or leaves[index].label in QUOTE_TAGS)
    ]
    return mark_pairs(words, quotes)


def crossed_pairs(tree: Tree) -> list[tuple[int, int]]:
    """Those pairs of which some phrase has one mark alone."""
    pairs = tree_pairs(tree)
    spans = [(s, e) for node, s, e in tree.spans() if not node.is_preterminal] if pairs else []
    return [(i, j) for i, j in pairs if any((s <= i < e) != (s <= j < e) for s, e in spans)]


def with_marks_paired(tree: Tree) -> Tree:
    """The mended tree, or the very same one if no phrase cuts through a pair."""
    if not crossed_pairs(tree):
        return tree
    spans = list(tree.spans())
    leaves = [node for node, _, _ in spans if node.is_preterminal]
    phrases = [_Phrase(*span) for span in reversed(spans) if not span[0].is_preterminal]
    words_before = [0, *accumulate(not _is_punctuation(word) for word in tree.leaves())]
    for opening, closing in tree_pairs(tree):
        for phrase in phrases:
            _mend(phrase, opening, closing, words_before)
    return _assembled(phrases, leaves)


def _is_punctuation(word: str) -> bool:
    return all(
        unicodedata.category(letter)[0] == "P" and letter not in _WORDLIKE
        for letter in spelling(word)
    )


def _mend(phrase: _Phrase, opening: int, closing: int, words_before: Sequence[int]) -> None:
    def no_word(start: int, end: int) -> bool:
        return words_before[start] == words_before[end]

    before = start, end = phrase.start, phrase.end
    if start <= opening < end <= closing:
        if no_word(opening, end):
            phrase.end = opening
        elif no_word(end, closing):
            phrase.end = closing + 1
        elif no_word(start, opening):
            phrase.start = opening + 1
    elif opening < start <= closing < end:
        if no_word(start, closing):
            phrase.start = closing + 1
        elif no_word(opening, start):
            phrase.start = opening
        elif no_word(closing, end):
            phrase.end = closing
    phrase.has_moved |= before != (phrase.start, phrase.end)


def _assembled(phrases: Sequence[_Phrase], leaves: Sequence[Tree]) -> Tree:
    """The tree of some phrases, among which a parent comes before its children.

    A phrase that the moves have left empty goes, and so does one that now repeats its parent.
    """
    starting: list[list[_Phrase]] = [[] for _ in leaves]
    for phrase in sorted(phrases, key=lambda each: -each.end):
        if phrase.start < phrase.end:
            starting[phrase.start].append(phrase)
    top: list[Tree] = []
    opened: list[tuple[_Phrase, list[Tree]]] = []
    for position, leaf in enumerate(leaves):
        for phrase in starting[position]:
            if not (opened and _repeats(phrase, opened[-1][0])):
                opened.append((phrase, []))
        opened[-1][1].append(leaf)
        while opened and opened[-1][0].end <= position + 1:
            phrase, children = opened.pop()
            (opened[-1][1] if opened else top).append(Tree(phrase.node.label, children))
    return top[0]


def _repeats(child: _Phrase, parent: _Phrase) -> bool:
    same_span = (child.start, child.end) == (parent.start, parent.end)
    is_new = child.has_moved or parent.has_moved
    return same_span and is_new and category(child.node.label) == category(parent.node.label)
