"""A sentence that is too long for one search is parsed in parts, and their trees are joined."""

from __future__ import annotations

from collections.abc import Sequence

from treegraft.parser.support.limits import MAX_WORDS
from treegraft.pipeline.parsing.nodes import Node, joined
from treegraft.pipeline.parsing.readings import FALLBACK, Reading

SPLIT_AT = MAX_WORDS // 2


def parts_of(length: int) -> list[slice]:
    """The words of each search."""
    return [slice(first, first + SPLIT_AT) for first in range(0, length, SPLIT_AT)]


def join_parts(parts: Sequence[Reading]) -> Reading:
    """The reading of a sentence, from those of its parts."""
    nodes: list[Node] = []
    heads: list[int] = []
    for part in parts:
        shift = len(heads)
        for label, start, end, word, probability in part.nodes():
            nodes.append(Node(label, start + shift, end + shift, word + shift, probability))
        heads += [head and head + shift for head in part.heads()]
    nodes, heads = joined(nodes, heads)
    return parts[0]._replace(
        found=tuple(found for part in parts for found in part.found),
        words=[word for part in parts for word in part.words],
        status=FALLBACK,
        changed_nodes=nodes,
        changed_heads=heads,
        morphology=[each for part in parts for each in part.morphology],
    )
