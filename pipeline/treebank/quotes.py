"""Opening and closing tags for the double quotes of a treebank that does not tell them apart."""

from __future__ import annotations

from treegraft.parser.trees.tree import Tree

OPENING, CLOSING = "``", "''"
_BY_SHAPE = {"“": OPENING, "‘": OPENING, "`": OPENING, "``": OPENING, "”": CLOSING, "’": CLOSING}
_BY_SHAPE["''"] = CLOSING
_QUOTE_TAGS = ('"', "'", OPENING, CLOSING)
_ENDS_PHRASE = (".", ",", ";", ":", "?", "!", "-RRB-")


def pair_quotes(tree: Tree) -> Tree:
    """Retag a tree's quotes in place: by their shape, or else by where they stand."""
    leaves = [node for node in tree.subtrees() if node.is_preterminal]
    words = [str(node.children[0]) for node in leaves]
    quotes = [index for index, node in enumerate(leaves) if node.label in _QUOTE_TAGS]
    is_open: dict[str, bool] = {}
    for index in quotes:
        word, following = words[index], words[index + 1 : index + 2]
        if word in _BY_SHAPE:
            opens = _BY_SHAPE[word] == OPENING
        elif not following or following[0] in _ENDS_PHRASE or is_open.get(word):
            opens = False
        else:
            # Alone in its sentence, a quote after punctuation closes, unless new speech follows.
            paired = any(words[other] == word for other in quotes if other > index)
            after_punctuation = index > 0 and words[index - 1] in _ENDS_PHRASE
            opens = paired or not after_punctuation or following[0].istitle()
        is_open[word] = opens
        leaves[index].label = OPENING if opens else CLOSING
    return tree
