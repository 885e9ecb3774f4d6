"""Opening and closing tags for the double quotes of a treebank that does not tell them apart."""

from __future__ import annotations

from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.text.pairs import quotes_open

OPENING, CLOSING = "``", "''"
QUOTE_TAGS = ('"', "'", OPENING, CLOSING)


def pair_quotes(tree: Tree) -> Tree:
    """Retag a tree's quotes in place: by their shape, or else by where they stand."""
    leaves = [node for node in tree.subtrees() if node.is_preterminal]
    words = [str(node.children[0]) for node in leaves]
    quotes = [index for index, node in enumerate(leaves) if node.label in QUOTE_TAGS]
    for index, opens in zip(quotes, quotes_open(words, quotes), strict=True):
        leaves[index].label = OPENING if opens else CLOSING
    return tree
