"""The search for parents, which both metagrammar compilers need. Nodes are numbers, from 0."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from treegraft.parser.metagrammar.budget import Budget

LOOSE = -1  # as a node's parent: it has none
Pairs = Sequence[tuple[int, int]]


def path_up(node: int, parents: Sequence[int]) -> list[int]:
    """A node and its ancestors. In a circle, it stops when it is longer than any path can be."""
    path = [node]
    while parents[path[-1]] != LOOSE and len(path) <= len(parents):
        path.append(parents[path[-1]])
    return path


def attachments(
    parents: Sequence[int],
    loose: Sequence[int],
    roots: Sequence[int],
    hosts: Sequence[int],
    ancestors: Pairs,
    apart: Pairs,
    budget: Budget,
) -> Iterator[list[int]]:
    """Each way to make one tree of some pieces, as a list of every node's parent.

    ``loose`` has the nodes without a parent. One that is among ``roots`` stays the root, and each
    other one in turn gets one of ``hosts``. In the tree, the first of each pair of ``ancestors``
    is the second or lies above it, and neither of a pair in ``apart`` does so.
    """
    paths = [path_up(node, parents) for node in range(len(parents))]
    if any(len(path) > len(parents) for path in paths):
        return
    # For each node, the top of its piece, and a bit for itself and for each node above it.
    start = list(parents), [path[-1] for path in paths], [sum(1 << n for n in p) for p in paths]
    cost = 1 + (len(parents) + len(ancestors) + len(apart)) // 100  # so that steps bound the time
    for root in (node for node in loose if node in roots):
        others, pending = [node for node in loose if node != root], [(0, *start)]
        while pending:
            budget.spend(cost)
            done, chosen, tops, above = pending.pop()
            # Once two nodes are in one piece, or the lower is in its place, nothing can help.
            if any(
                not above[lower] >> upper & 1 and tops[lower] in (root, tops[upper])
                for upper, lower in ancestors
            ) or any(above[one] >> other & 1 or above[other] >> one & 1 for one, other in apart):
                continue
            if done == len(others):
                yield chosen
                continue
            node = others[done]
            pending += [
                (
                    done + 1,
                    [*chosen[:node], host, *chosen[node + 1 :]],
                    [tops[host] if top == node else top for top in tops],
                    [bits | above[host] if bits >> node & 1 else bits for bits in above],
                )
                for host in reversed(hosts)
                if tops[host] != node
            ]


def diverging(one: int, other: int, parents: Sequence[int]) -> tuple[list[int], list[int]]:
    """The paths up from two nodes, neither above the other, to where they are siblings."""
    left, right = path_up(one, parents), path_up(other, parents)
    while left[-1] == right[-1]:
        left.pop()
        right.pop()
    return left, right
