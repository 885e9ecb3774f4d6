"""Function tags such as ``-SBJ``: which a model knows, and the choice of one for each phrase.

They are chosen after the search, so they add nothing to the supertags. The score of a function
for a phrase is its head word's score for it, from the network, plus a learned bias for each of the
phrase's contexts: facts about where the derivation has put it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import ClassVar

from treegraft.parser.supertag import parse_supertag
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.treebank.extract import SLOT, Supertagging
from treegraft.pipeline.treebank.normalize import category

CONTEXTS = 6  # of each phrase
_MOST_CLASSES = 128
_LEAST_CLASS_USES, _LEAST_CONTEXT_USES = 3, 8
# A guess raises the expected F1 when its probability is over half that F1, not over a half (Lipton,
# Elkan and Narayanaswamy 2014, "Thresholding Classifiers to Maximize F1 Score"). At an F1 of 85,
# those are odds of 42.5 to 57.5, and this is minus their logarithm.
_TAG_MARGIN = 0.3
_BETWEEN = " "


@dataclass
class FunctionSet:
    """Class 0 is no function; a class can have several tags, as ``-LOC-PRD`` does."""

    classes: list[str]
    contexts: list[str]
    features: ClassVar[int] = 64  # the width of the hidden layer that scores them

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {context: row for row, context in enumerate(self.contexts, 1)}

    def phrase_rows(
        self, supertags: Sequence[str], heads: Sequence[int]
    ) -> Iterator[list[list[int]]]:
        """For each word, the contexts of each phrase that it heads, as rows; 0 if unknown."""
        rows = self._rows
        for phrases in _sentence_contexts(supertags, heads):
            yield [[rows.get(context, 0) for context in phrase] for phrase in phrases]

    def choose(
        self,
        word_scores: Sequence[Sequence[float]],
        table: Sequence[Sequence[float]],
        supertags: Sequence[str],
        heads: Sequence[int],
    ) -> list[list[str]]:
        """For each word, the function of each phrase that it heads, from the lowest up."""

        def best(scores: Sequence[float], rows: list[int]) -> str:
            columns = zip(scores, *(table[row] for row in rows), strict=True)
            totals: list[float] = list(map(sum, columns))
            totals[0] -= _TAG_MARGIN
            return self.classes[totals.index(max(totals))]

        return [
            [best(scores, rows) for rows in phrases]
            for scores, phrases in zip(word_scores, self.phrase_rows(supertags, heads), strict=True)
        ]


def learn_function_set(
    sentences: Iterable[tuple[Supertagging, Sequence[str]]],
) -> FunctionSet | None:
    """The common functions and contexts of sentences with their ``spine_functions``, if any."""
    classes: Counter[str] = Counter()
    contexts: Counter[str] = Counter()
    for analysis, functions in sentences:
        if functions:
            classes.update(each for word in functions for each in split_functions(word) if each)
            words = _sentence_contexts(analysis.supertags, analysis.heads)
            contexts.update(each for phrases in words for phrase in phrases for each in phrase)
    common = [
        name for name, uses in classes.most_common(_MOST_CLASSES - 1) if uses >= _LEAST_CLASS_USES
    ]
    known = [name for name, uses in contexts.most_common() if uses >= _LEAST_CONTEXT_USES]
    return FunctionSet(["", *common], known) if common else None


def spine_functions(tree: Tree, heads: Sequence[int]) -> list[str]:
    """For each word, the functions of the phrases that it heads, lowest first, as one string."""
    found: list[list[str]] = [[] for _ in heads]
    head_words: list[int] = []
    for node, start, end in tree.spans():
        if node.is_preterminal:
            head_words.append(start)
            continue
        children = head_words[-len(node.children) :]
        word = next(word for word in children if not start < heads[word] <= end)
        head_words[-len(node.children) :] = [word]
        tags = re.split("[-=]", node.label[len(category(node.label)) :])
        found[word].append("".join(f"-{tag}" for tag in tags if tag and not tag.isdigit()))
    return list(map(join_functions, found))


def join_functions(functions: Iterable[str]) -> str:
    """One word's entry of ``spine_functions``."""
    return _BETWEEN.join(functions)


def split_functions(word: str) -> list[str]:
    """The functions in one word's entry of ``spine_functions``."""
    return word.split(_BETWEEN)


def _sentence_contexts(
    supertags: Sequence[str], heads: Sequence[int]
) -> Iterator[tuple[tuple[str, ...], ...]]:
    for word, (supertag, head) in enumerate(zip(supertags, heads, strict=True), 1):
        yield _contexts(supertag, supertags[head - 1] if head else "", word < head)


@lru_cache(maxsize=1 << 16)
def _contexts(supertag: str, governor: str, precedes: bool) -> tuple[tuple[str, ...], ...]:
    """The contexts of each phrase on a spine, from the lowest up."""
    spine = parse_supertag(supertag).spine()[::-1]
    # A sister tree's root is a node of its host, and an argument's only wraps it.
    is_attached = spine[-1].label.endswith(("*", SLOT))
    host = parse_supertag(governor).spine()[::-1] if governor else []
    side = "before" if precedes else "after"
    levels = list(pairwise(spine[:-1] if is_attached else spine))
    phrases = []
    for height, (below, node) in enumerate(levels, 1):
        above = spine[height + 1].label if height + 1 < len(spine) else ""
        place = f"{node.label} under {above}"
        is_top = height == len(levels) and len(host) > 1
        phrases.append(
            (
                node.label.partition("^")[0],
                place,
                f"{node.label} over {below.label}",
                f"{place} with {_frame(node, below)}",
                f"{place} {side} {host[0].label}" if is_top else f"{place} inside",
                f"{place} {side} {_frame(host[1], host[0])}" if is_top else "inside",
            )
        )
    return tuple(phrases)


def _frame(node: Tree, below: Tree) -> str:
    """A node's slots, around its child on the spine."""
    return "".join("^" if child is below else str(child) for child in node.children)
