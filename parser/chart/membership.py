"""Find the derivations of one given tree in a forest, without listing the others."""

from __future__ import annotations

from treegraft.parser.derivation import Derivation
from treegraft.parser.forest.forest import Forest
from treegraft.parser.grammar.model import Grammar
from treegraft.parser.supertag import EMPTY
from treegraft.parser.trees.tree import Tree

_TRIES_A_NODE = 100  # after which a search through endless derivations gives up


def derivation_of(forest: Forest, tree: Tree, grammar: Grammar) -> Derivation | None:
    """The lightest derivation that gives this tree, once hidden nodes are taken out."""
    before = [0]
    for leaf in tree.leaves():
        before.append(before[-1] + (leaf != EMPTY))
    phrases = {(node.label, before[start], before[end]) for node, start, end in tree.spans()}

    # Only the items whose phrases the tree has are kept, which leaves few derivations to try.
    near = forest.with_phrases(lambda *phrase: phrase[0] in grammar.hidden or phrase in phrases)
    size = len(tree.subtrees())
    for tried, derivation in enumerate(near.derivations()):
        derived = grammar.plain(derivation.derived_tree())
        if derived == tree:
            return derivation
        if tried > _TRIES_A_NODE * size and near.count() == float("inf"):
            break
    return None
