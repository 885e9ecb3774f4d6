"""Tree weights from a corpus, in place of the uniform ones."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from treegraft.parser.chart.membership import derivation_of
from treegraft.parser.chart.parsing import ChartParser
from treegraft.parser.grammar.model import Grammar
from treegraft.parser.supertag import EMPTY
from treegraft.parser.trees.tree import Tree


def estimate_weights(parser: ChartParser, corpus: Iterable[Tree]) -> tuple[Grammar, int]:
    """The parser's grammar, reweighted; and how many of the corpus's trees it could not derive.

    A tree weighs the negative logarithm of its share of all uses, with one added to each count.
    """
    grammar = parser.grammar
    uses: Counter[str] = Counter()
    missed = 0
    for gold in corpus:
        forest = parser.parse([word for word in gold.leaves() if word != EMPTY])
        found = derivation_of(forest, gold, grammar)
        uses.update(tree.name for tree in (found.trees if found else ()))
        missed += found is None
    total = uses.total() + len(grammar.trees)
    trees = [
        replace(tree, weight=math.log(total / (uses[tree.name] + 1))) for tree in grammar.trees
    ]
    return replace(grammar, trees=trees), missed
