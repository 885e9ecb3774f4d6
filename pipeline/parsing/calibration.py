"""The temperature at which the probabilities of phrases say how often they are right."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from statistics import fmean
from typing import NamedTuple

from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.config.schema import TagSettings
from treegraft.pipeline.parsing.decoding import FALLBACK, QUICK_SEARCH, Decoder
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.parsing.splitting import SPLIT_AT
from treegraft.pipeline.tagger.tagger import Tagger, chunks
from treegraft.pipeline.treebank.normalize import category

_MOST_TREES = 1000
_BINS = 10
_LOWEST, _HIGHEST, _ROUNDS = 0.5, 4.0, 8  # the search ends within 3% of the best temperature
_GOLDEN = (math.sqrt(5) - 1) / 2


class Bin(NamedTuple):
    """The parsed phrases whose probabilities lie between ``low`` and ``high``."""

    low: float
    high: float
    phrases: int
    stated: float  # their mean probability
    right: float  # the share of them that the gold trees have

    @property
    def gap(self) -> float:
        return abs(self.stated - self.right)


def fit_temperature(tagger: Tagger, gold: Iterable[Tree]) -> float:
    """Find the temperature that best calibrates a tagger's probabilities of phrases.

    It minimizes the mean gap of the ``reliability`` bins, by golden-section search over the
    temperature's logarithm. Most phrases are in the top bin, but users look at the doubtful ones,
    so a bin counts only as the square root of its size.

    Args:
        tagger: The model.
        gold: Normalized trees that it was not trained on. At most 1,000 are used, evenly spread.

    Returns:
        The temperature, to store as ``tagger.temperature``; 1 if there is no phrase to judge by.
    """
    trees = [tree for tree in gold if len(tree.leaves()) <= SPLIT_AT]
    trees = trees[:: math.ceil(len(trees) / _MOST_TREES) or 1]
    # The best derivation is the same at any temperature, so it is searched for once.
    first, searched = Decoder(QUICK_SEARCH, tagger.start), []
    for chunk in chunks(map(Tree.leaves, trees)):
        scores = tagger.score(chunk, TagSettings())
        searched += [
            (scores, at, one) for at, (one,) in enumerate(first.read(scores, ParseOptions()))
        ]

    def error(logarithm: float) -> float:
        decoder = Decoder(QUICK_SEARCH, tagger.start, math.exp(logarithm))
        bins = reliability(
            (Parse.from_readings([decoder.rated(scores, at, reading)]), tree)
            for (scores, at, reading), tree in zip(searched, trees, strict=True)
            if reading.status != FALLBACK
        )
        weights = sum(math.sqrt(each.phrases) for each in bins)
        return sum(math.sqrt(each.phrases) * each.gap / weights for each in bins)

    low, high = math.log(_LOWEST), math.log(_HIGHEST)
    best = low + _GOLDEN * (high - low)
    least = error(best)
    if not least:
        return 1.0
    for _ in range(_ROUNDS):
        other = low + high - best  # the two points lie alike about the middle
        if (found := error(other)) < least:
            best, least, other = other, found, best
        low, high = (other, high) if other < best else (low, other)
    return round(math.exp(best), 2)


def reliability(parses: Iterable[tuple[Parse, Tree]]) -> list[Bin]:
    """Sort the phrases of parses, each with its gold tree, into ten bins; empty ones go."""
    bins: list[list[tuple[float, bool]]] = [[] for _ in range(_BINS)]
    for parse, gold in parses:
        for probability, right in _judged_phrases(parse, gold):
            bins[min(int(probability * _BINS), _BINS - 1)].append((probability, right))
    return [
        Bin(at / _BINS, (at + 1) / _BINS, len(phrases), *map(fmean, zip(*phrases, strict=True)))
        for at, phrases in enumerate(bins)
        if phrases
    ]


def _judged_phrases(parse: Parse, gold: Tree) -> Iterator[tuple[float, bool]]:
    """Each parsed phrase's probability, and whether the gold tree has its label and its span."""
    unmatched = Counter(
        (category(node.label), start, end)
        for node, start, end in gold.spans()
        if node is not gold and not node.is_preterminal
    )
    # Of a label that a unary chain repeats, the lowest copy is the one to be matched first.
    for label, start, end, probability in reversed(parse.constituents or []):
        unmatched[label, start, end] -= 1
        yield probability, unmatched[label, start, end] >= 0
