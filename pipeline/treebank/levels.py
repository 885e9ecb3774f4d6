"""Which supertags a tagger should prefer when nothing attaches to one of their levels.

A level is a node that repeats the label below it, only for other words to attach to: the ``NP^1``
of ``(NP^1 (NP (NN <>)))``. A word's supertag is scored apart from its dependents', so the best
derivation can leave a level empty, and the tree then has ``(NP (NP dog))``. Such a tree is nearly
always wrong. So a supertag scores a little above any that is the same but for more levels
(tagger/kernel/choice.h), and the search takes a level only if some word attaches to it.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from treegraft.parser.supertag import parse_supertag
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.treebank.extract import SLOT, Supertagging, plain_label

# A tagger leaves about one level in twenty empty by mistake. Where a treebank itself leaves more
# of a kind empty than that, an empty one is more often right than wrong.
_MOST_EMPTY = 0.05


def simpler_supertags(supertags: Sequence[str], gold: Iterable[Supertagging]) -> bytes:
    """Pair each supertag with those that lack only levels which ``gold`` seldom leaves empty.

    A row is three int32, as ``Simpler`` in choice.h: the two ids, and how many levels are gone.
    """
    needless = _seldom_empty(gold)
    levels = [{level.label for level, _ in _levels(text)} & needless for text in supertags]
    barest = list(map(_without_levels, supertags, levels))
    families: dict[str, list[int]] = {}
    for id, text in enumerate(barest):
        families.setdefault(text, []).append(id)
    rows = array("i")
    for id, text in enumerate(supertags):
        for other in families[barest[id]]:
            gone = levels[id] - levels[other]
            if gone and _without_levels(text, gone) == supertags[other]:
                rows.extend((id, other, len(gone)))
    return rows.tobytes()


def _seldom_empty(gold: Iterable[Supertagging]) -> set[str]:
    """The labels, such as ``NP^1``, of the levels that nearly always have a word attached."""
    uses: Counter[str] = Counter()
    empty: Counter[str] = Counter()
    for sentence in gold:
        sites = set(zip(sentence.heads, map(_site, sentence.supertags), strict=True))
        for word, text in enumerate(sentence.supertags, 1):
            for level, _ in _levels(text):
                uses[level.label] += 1
                empty[level.label] += (word, level.label) not in sites
    return {label for label in uses if empty[label] <= _MOST_EMPTY * uses[label]}


def _without_levels(text: str, labels: set[str]) -> str:
    """What is left of a supertag without its levels that have these labels."""
    for level, below in _levels(text):  # from the top, so each is still whole in its turn
        if level.label in labels:
            text = text.replace(str(level), str(below))
    return text


@lru_cache(maxsize=1 << 14)
def _levels(text: str) -> list[tuple[Tree, Tree]]:
    """Each level of a supertag, with the node below it."""
    return [
        (node, below)
        for node, below in pairwise(parse_supertag(text).spine())
        if len(node.children) == 1
        and not node.label.endswith(("*", SLOT))
        and node.label != plain_label(node.label) == plain_label(below.label)
    ]


@lru_cache(maxsize=1 << 14)
def _site(text: str) -> str:
    """The label of the node where a supertag attaches."""
    return parse_supertag(text).label
