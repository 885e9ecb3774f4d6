"""The relations between nodes. Each is a function from the ``A`` of ``A < B`` to every ``B``.

The nodes come in the order in which Tregex tries them, which decides what a name is given to
when several nodes would do.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from functools import lru_cache

from treegraft.parser.trees.patterns.heads import HeadFinder
from treegraft.parser.trees.patterns.numbered import NO_NODE, NumberedTree

Relation = Callable[[NumberedTree, int], Sequence[int]]

children: Relation = NumberedTree.children


def parent(tree: NumberedTree, node: int) -> Sequence[int]:
    return (tree.parents[node],) if node else ()


def descendants(tree: NumberedTree, node: int) -> Sequence[int]:
    return range(node + 1, tree.ends[node])


def ancestors(tree: NumberedTree, node: int) -> list[int]:
    found = []
    while node:
        node = tree.parents[node]
        found.append(node)
    return found


def _own_leaves(tree: NumberedTree, node: int) -> Sequence[int]:
    """A leaf is its own first leaf, though it dominates none."""
    ends = tree.ends
    return [each for each in range(node, ends[node]) if ends[each] == each + 1]


def leaves(tree: NumberedTree, node: int) -> Sequence[int]:
    return _own_leaves(tree, node) if tree.ends[node] > node + 1 else ()


def first_child(tree: NumberedTree, node: int) -> Sequence[int]:
    return (node + 1,) if tree.ends[node] > node + 1 else ()


def last_child(tree: NumberedTree, node: int) -> Sequence[int]:
    return tree.children(node)[-1:]


def only_child(tree: NumberedTree, node: int) -> Sequence[int]:
    end = tree.ends[node]
    return (node + 1,) if end > node + 1 and tree.ends[node + 1] == end else ()


def sisters(tree: NumberedTree, node: int) -> Sequence[int]:
    return [each for each in tree.children(tree.parents[node]) if each != node] if node else ()


def left_sisters(tree: NumberedTree, node: int) -> Sequence[int]:
    found, sister = [], tree.parents[node] + 1
    while sister < node:
        found.append(sister)
        sister = tree.ends[sister]
    return found


def right_sisters(tree: NumberedTree, node: int) -> Sequence[int]:
    """The furthest first."""
    ends, found = tree.ends, []
    sister, end = ends[node], ends[tree.parents[node]] if node else 0
    while sister < end:
        found.append(sister)
        sister = ends[sister]
    return found[::-1]


def previous_sister(tree: NumberedTree, node: int) -> Sequence[int]:
    return left_sisters(tree, node)[-1:]


def next_sister(tree: NumberedTree, node: int) -> Sequence[int]:
    sister = tree.ends[node]
    return (sister,) if node and sister < tree.ends[tree.parents[node]] else ()


def later(tree: NumberedTree, node: int) -> Sequence[int]:
    """What lies right of the node's highest ancestor comes first."""
    found: list[int] = []
    for each in [node, *ancestors(tree, node)][-2::-1]:
        found += range(tree.ends[each], tree.ends[tree.parents[each]])
    return found


def earlier(tree: NumberedTree, node: int) -> Sequence[int]:
    """What lies left of the node's highest ancestor comes first, the nearest sister first."""
    found: list[int] = []
    for each in [node, *ancestors(tree, node)][-2::-1]:
        for sister in reversed(left_sisters(tree, each)):
            found += range(sister, tree.ends[sister])
    return found


def just_after(tree: NumberedTree, node: int) -> Sequence[int]:
    start = tree.ends[node]
    return [start, *_leftmost(tree, start)] if start < len(tree.ends) else ()


def just_before(tree: NumberedTree, node: int) -> Sequence[int]:
    parents = tree.parents
    while node and parents[node] == node - 1:
        node -= 1
    found, each = [], node - 1
    while node and each != parents[node]:
        found.append(each)
        each = parents[each]
    return found[::-1]


def _start_of_previous(tree: NumberedTree, node: int) -> Sequence[int]:
    """Tregex's step for ``,+``. Unlike ``,`` it goes down the left edge of what comes before."""
    before = just_before(tree, node)
    return [before[0], *_leftmost(tree, before[0])] if before else ()


def itself(tree: NumberedTree, node: int) -> Sequence[int]:
    return (node,)


def itself_and_children(tree: NumberedTree, node: int) -> Sequence[int]:
    return [node, *tree.children(node)]


def every_node(tree: NumberedTree, node: int) -> Sequence[int]:
    return range(len(tree.labels))


def _upwards(down: Relation) -> Relation:
    """From a child to its parent, if the parent has it in the relation ``down``."""

    def up(tree: NumberedTree, node: int) -> Sequence[int]:
        above = tree.parents[node]
        return (above,) if above != NO_NODE and node in down(tree, above) else ()

    return up


def _repeated(step: Relation) -> Relation:
    """One or more steps of a relation that gives at most one node."""

    def steps(tree: NumberedTree, node: int) -> Sequence[int]:
        found = []
        while reached := step(tree, node):
            node = reached[0]
            found.append(node)
        return found

    return steps


def _nth(among: Relation, place: int) -> Relation:
    """Places count from 1, or back from -1."""
    part = slice(place - 1, place) if place > 0 else slice(place, place + 1 or None)
    return lambda tree, node: among(tree, node)[part]


def _family(mark: str, down: Relation) -> dict[str, Relation]:
    """A kind of child gives four relations: down and up, by one step and by several."""
    up = _upwards(down)
    return {
        f"<{mark}": down,
        f">{mark}": up,
        f"<<{mark}": _repeated(down),
        f">>{mark}": _repeated(up),
    }


_leftmost = _repeated(first_child)
PLAIN: dict[str, Relation] = {
    "<": children,
    ">": parent,
    "<<": descendants,
    ">>": ancestors,
    "<<<": leaves,
    **_family(",", first_child),
    **_family("-", last_child),
    **_family("`", last_child),
    **_family(":", only_child),
    "$": sisters,
    **dict.fromkeys(("$++", "$.."), right_sisters),
    **dict.fromkeys(("$--", "$,,"), left_sisters),
    **dict.fromkeys(("$+", "$."), next_sister),
    **dict.fromkeys(("$-", "$,"), previous_sister),
    "..": later,
    ",,": earlier,
    ".": just_after,
    ",": just_before,
    "==": itself,
    "<=": itself_and_children,
    ":": every_node,
}
BY_HEADS = ("<#", ">#", "<<#", ">>#")
NUMBERED = ("<", ">", "<<<", "<-", ">-", "<<<-")
# The steps of chains; the last node of a step is tried first.
CHAINED: dict[str, Relation] = {
    "<+": lambda tree, node: tree.children(node)[::-1],
    ">+": parent,
    ".+": just_after,
    ",+": _start_of_previous,
}


def by_heads(symbol: str, find_head: HeadFinder) -> Relation:
    """One of ``BY_HEADS``."""
    find_head = lru_cache(maxsize=1 << 14)(find_head)

    def head_child(tree: NumberedTree, node: int) -> Sequence[int]:
        below, labels = tree.children(node), tree.labels
        if len(below) < 2:
            return below
        return (below[find_head(labels[node], tuple([labels[each] for each in below]))],)

    return _family("#", head_child)[symbol]


def numbered(symbol: str, place: int) -> Relation:
    """One of ``NUMBERED``, with the number that follows it."""
    among = _own_leaves if symbol.startswith("<<<") else children
    down = _nth(among, -place if symbol.endswith("-") else place)
    return _upwards(down) if symbol.startswith(">") else down


def chained(symbol: str, links: Container[str]) -> Relation:
    """One of ``CHAINED``: a step, and more steps from each node whose label is in ``links``."""
    step = CHAINED[symbol]

    def steps(tree: NumberedTree, node: int) -> Sequence[int]:
        waiting = list(step(tree, node))
        found, met = [], set(waiting)
        while waiting:
            found.append(node := waiting.pop())
            if tree.labels[node] in links:
                new = [each for each in step(tree, node) if each not in met]
                met.update(new)
                waiting += new
        return found

    return steps
