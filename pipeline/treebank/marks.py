"""Moving brackets and quotes in a tree, so that a phrase has both marks of a pair or neither.

A phrase that has one mark of a pair changes by the first of these rules that applies. Each moves
only punctuation across the phrase's edge, so its words stay the same.

1. If it has none of the words between the marks, it gives up the mark.
2. If it has all of them, it grows to take in the other mark.
3. If it has no word outside the pair, it gives up the mark.

Any other phrase really crosses the pair, as the first verb phrase does in `is "no fool and never
was"`. A treebank's is kept, and a parser's is dropped.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.text.pairs import is_doubtful, mark_pairs
from treegraft.pipeline.text.spelling import spelling
from treegraft.pipeline.treebank.normalize import category
from treegraft.pipeline.treebank.quotes import QUOTE_TAGS

_WORDLIKE = frozenset("%&#§@")  # Unicode counts these as punctuation


Span = tuple[str, int, int]  # a phrase's label, its first word, and the word after its last
Pair = tuple[int, int]  # the positions of an opening mark and its closing one


def pairs_among(words: Sequence[str], tags: Sequence[str]) -> list[Pair]:
    """The positions of each pair of brackets or quotes among tagged words, inner pairs first."""
    return mark_pairs(words, lambda index: tags[index] in QUOTE_TAGS)


def any_cuts(spans: Iterable[tuple[int, int]], pairs: Sequence[Pair]) -> bool:
    """Whether any span has one mark of a pair alone."""
    for start, end in spans:
        for opening, closing in pairs:
            if start <= opening < end <= closing or opening < start <= closing < end:
                return True
    return False


def paired_spans(
    phrases: Sequence[Span], words: Sequence[str], pairs: Sequence[Pair], *, drop: bool = False
) -> list[tuple[int, int, int]]:
    """Each phrase's index and new span, in preorder.

    A phrase that is left empty goes, and so does one that comes to repeat its parent.

    Args:
        phrases: A tree's phrases, each parent before its children.
        words: Its words.
        pairs: Their pairs of marks, inner ones first.
        drop: Whether to drop the phrases that really cross a pair, unless the pair is doubtful.
    """
    words_before = [0, *accumulate([word.isalnum() or not _is_punctuation(word) for word in words])]
    whole = [pair for pair in pairs if drop and not is_doubtful(words, *pair)]
    moved = []
    for index, (_, start, end) in enumerate(phrases):
        if any_cuts([(start, end)], pairs):
            for opening, closing in pairs:
                start, end = _moved(start, end, opening, closing, words_before)
            if start >= end or any_cuts([(start, end)], whole):
                continue
        moved.append((index, start, end))
    moved.sort(key=lambda each: (each[1], -each[2]))

    def repeats(parent: tuple[int, int, int], child: tuple[int, int, int]) -> bool:
        above, below = phrases[parent[0]], phrases[child[0]]
        return above[1:] != below[1:] and category(above[0]) == category(below[0])

    return moved[:1] + [
        child
        for parent, child in pairwise(moved)
        if parent[1:] != child[1:] or not repeats(parent, child)
    ]


def with_marks_paired(tree: Tree) -> Tree:
    """The mended tree, or the very same one if no phrase cuts through a pair."""
    spans = list(tree.spans())
    leaves = [node for node, _, _ in spans if node.is_preterminal]
    phrases = [(node.label, s, e) for node, s, e in reversed(spans) if not node.is_preterminal]
    words = tree.leaves()
    pairs = pairs_among(words, [leaf.label for leaf in leaves])
    if not any_cuts((phrase[1:] for phrase in phrases), pairs):
        return tree
    # Each word has the widest phrase that starts with it, so far; inner phrases are built first.
    widest = [(leaf, position + 1) for position, leaf in enumerate(leaves)]
    for index, start, end in reversed(paired_spans(phrases, words, pairs)):
        children, position = [], start
        while position < end:
            child, position = widest[position]
            children.append(child)
        widest[start] = Tree(phrases[index][0], children), end
    return widest[0][0]


@lru_cache(maxsize=256)
def _is_punctuation(word: str) -> bool:
    return all(
        unicodedata.category(letter)[0] == "P" and letter not in _WORDLIKE
        for letter in spelling(word)
    )


def _moved(
    start: int, end: int, opening: int, closing: int, words_before: Sequence[int]
) -> tuple[int, int]:
    def no_word(first: int, last: int) -> bool:
        return words_before[first] == words_before[last]

    if start <= opening < end <= closing:
        if no_word(opening, end):
            return start, opening
        if no_word(end, closing):
            return start, closing + 1
        if no_word(start, opening):
            return opening + 1, end
    elif opening < start <= closing < end:
        if no_word(start, closing):
            return closing + 1, end
        if no_word(opening, start):
            return opening, end
        if no_word(closing, end):
            return start, closing
    return start, end
