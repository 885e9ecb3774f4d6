"""The minimal models of a description: the trees that have its nodes and no others."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from treegraft.parser.grammar.model import closed_order
from treegraft.parser.metagrammar.attachment import LOOSE, attachments, diverging
from treegraft.parser.metagrammar.budget import description_budget
from treegraft.parser.metagrammar.smg.description import Description

_BRANCHING = ("std", "alternative", "sequence")


class Model(NamedTuple):
    """Each node's children, and the pairs of places among them that are ordered."""

    root: str
    parents: dict[str, str]
    children: dict[str, list[str]]
    before: dict[str, tuple[tuple[int, int], ...]]


def minimal_models(description: Description) -> Iterator[Model]:
    """One model for each way to choose parents; the order of siblings stays open where it may."""
    types = {node: description.choice(node, "type") for node in description.cells}
    parents = dict(description.parents)
    if any(types[parent] not in _BRANCHING for parent in parents.values()):
        return
    nodes = list(types)
    numbers = {node: number for number, node in enumerate(nodes)}
    ancestors, precedences = (
        [(numbers[one], numbers[other]) for one, other in pairs]
        for pairs in (description.ancestors, description.precedences)
    )
    lower = {below for _, below in description.ancestors}
    roots = [numbers[n] for n in nodes if types[n] in ("std", "anchor") and n not in lower]
    inner = [numbers[node] for node in nodes if types[node] in _BRANCHING]
    stated = [numbers[parents[node]] if node in parents else LOOSE for node in nodes]
    loose, budget = [numbers[node] for node in nodes if node not in parents], description_budget()
    for chosen in attachments(stated, loose, roots, inner, ancestors, precedences, budget):
        model = _ordered(description, chosen, precedences)
        if model and all(model.children[nodes[n]] for n in inner if types[nodes[n]] != "std"):
            yield model


def _ordered(
    description: Description, chosen: list[int], precedences: list[tuple[int, int]]
) -> Model | None:
    nodes = list(description.cells)
    parents = {
        node: nodes[parent] for node, parent in zip(nodes, chosen, strict=True) if parent != LOOSE
    }
    children: dict[str, list[str]] = {node: [] for node in nodes}
    for node, parent in parents.items():
        children[parent].append(node)
    pairs: dict[str, set[tuple[int, int]]] = {node: set() for node in children}
    for one, other in precedences:
        left, right = (nodes[path[-1]] for path in diverging(one, other, chosen))
        siblings = children[parents[left]]
        pairs[parents[left]].add((siblings.index(left), siblings.index(right)))
    for parent, siblings in children.items():
        for place, node in enumerate(siblings):
            if rank := description.choice(node, "rank"):
                others = set(range(len(siblings))) - {place}
                pairs[parent] |= {
                    (place, each) if rank == "first" else (each, place) for each in others
                }
    before = {parent: closed_order(pairs[parent]) for parent in children}
    if any(first == second for order in before.values() for first, second in order):
        return None
    return Model(nodes[chosen.index(LOOSE)], parents, children, before)
