"""Which child heads each phrase, given the word that each word depends on."""

from __future__ import annotations

from collections.abc import Sequence

from treegraft.parser.trees.tree import Tree


def head_children(tree: Tree, heads: Sequence[int]) -> list[int]:
    """For each node, in the order of ``tree.spans()``, the index of the child that heads it.

    That is the child with the word that is fewest arcs from the root; the first, if several are.
    In a derivation's own tree all the phrase's other words depend on that one.

    Args:
        tree: A tree in which every node has a word under it.
        heads: Each word's head, counted from 1; 0 is the root.
    """
    dependents: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads, 1):
        dependents[head].append(word)
    arcs, order = [0] + [len(heads)] * len(heads), [0]
    for head in order:
        order += dependents[head]
        for word in dependents[head]:
            arcs[word] = arcs[head] + 1

    chosen, of_words = [], iter(arcs[1:])
    opened: list[list[int]] = [[]]  # for each open node, the fewest arcs under each of its children
    for item in tree.walk():
        if isinstance(item, Tree):
            opened.append([])
        elif item is not None:
            opened[-1].append(next(of_words))
        else:
            fewest = opened.pop()
            chosen.append(fewest.index(min(fewest)))
            opened[-1].append(min(fewest))
    return chosen
