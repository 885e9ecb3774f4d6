"""The minimal models of a description: the trees that have its nodes and no others."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from treegraft.parser.grammar.model import closed_order
from treegraft.parser.metagrammar.smg.description import Description
from treegraft.parser.support.errors import InputError

_BRANCHING = ("std", "alternative", "sequence")
_MOST_STEPS = 200_000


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
    if not types or any(types[parent] not in _BRANCHING for parent in parents.values()):
        return
    if any(_above(node, parents) is None for node in parents):
        return
    loose = [node for node in types if node not in parents]
    inner = [node for node in types if types[node] in _BRANCHING]
    for root in loose:
        if types[root] in ("std", "anchor") and all(
            below != root for _, below in description.ancestors
        ):
            others = [node for node in loose if node != root]
            for chosen in _attachments(description, parents, root, others, inner):
                model = _ordered(description, root, chosen)
                if model and all(model.children[node] for node in inner if types[node] != "std"):
                    yield model


def _above(node: str, parents: dict[str, str]) -> list[str] | None:
    """The node and its ancestors, upwards; None if they make a cycle."""
    path = [node]
    while path[-1] in parents:
        path.append(parents[path[-1]])
        if len(path) > len(parents) + 1:
            return None
    return path


def _attachments(
    description: Description, fixed: dict[str, str], root: str, loose: list[str], inner: list[str]
) -> Iterator[dict[str, str]]:
    pending = [fixed]
    for step in count():
        if not pending:
            return
        if step > _MOST_STEPS:
            raise InputError(
                "its nodes are tied so loosely that "
                f"the search is over the limit of {_MOST_STEPS:,} steps"
            )
        parents = pending.pop()
        if not _may_hold(description, parents, root):
            continue
        if len(parents) == len(fixed) + len(loose):
            yield parents
            continue
        node = loose[len(parents) - len(fixed)]
        pending += [
            {**parents, node: p} for p in reversed(inner) if node not in (_above(p, parents) or ())
        ]


def _may_hold(description: Description, parents: dict[str, str], root: str) -> bool:
    for upper, lower in description.ancestors:
        path = _above(lower, parents) or [lower]
        # Once the two are in one piece of the tree, or the lower is in place, nothing can help.
        if upper not in path and path[-1] in (root, (_above(upper, parents) or [upper])[-1]):
            return False
    return not any(
        one in (_above(other, parents) or ()) or other in (_above(one, parents) or ())
        for one, other in description.precedences
    )


def _ordered(description: Description, root: str, parents: dict[str, str]) -> Model | None:
    children: dict[str, list[str]] = {node: [] for node in description.cells}
    for node in description.cells:
        if node != root:
            children[parents[node]].append(node)
    pairs: dict[str, set[tuple[int, int]]] = {node: set() for node in children}
    for one, other in description.precedences:
        paths = ((_above(node, parents) or [])[::-1] for node in (one, other))
        left, right = next(pair for pair in zip(*paths, strict=False) if pair[0] != pair[1])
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
    return Model(root, parents, children, before)
