"""The parts that supertags share, whose vectors add up to theirs. No torch is needed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from treegraft.parser.supertag import parse_supertag
from treegraft.parser.trees.tree import Tree

MOST_PARTS = 16
FREQUENT = 256  # supertags come most frequent first


def _parts(text: str) -> list[str]:
    """What a supertag has in common with others."""
    supertag = parse_supertag(text)
    spine = supertag.spine()
    labels = [node.label for node in spine]
    levels = [
        f"level {node.label}:"
        + " ".join("^" if child is below else str(child) for child in node.children)
        for node, below in zip(spine, [*spine[1:], None], strict=True)
    ]
    slots = [node.label for node in supertag.nodes if isinstance(node, Tree) and not node.children]
    return [
        f"root {labels[0]}",
        f"top {labels[:2]}",
        f"word {labels[-1]}",
        f"spine {labels[1:-1]}",
        f"slots {slots}",
        f"body {levels[1:]}",
        f"frame {levels[:-2]}",
        *levels[1:-1],
        *(f"node {label}" for label in labels[1:-1]),
    ]


def part_table(supertags: Sequence[str]) -> tuple[list[str], list[list[int]]]:
    """The parts that get vectors, and ``MOST_PARTS`` ids of them a supertag. Part 0 is none."""
    rows = [_parts(tag)[:MOST_PARTS] for tag in supertags]
    uses = Counter(part for row in rows for part in row)
    frequent = {part for row in rows[:FREQUENT] for part in row}
    parts = ["", *(part for part in uses if uses[part] > 1 or part in frequent)]
    ids = {part: id for id, part in enumerate(parts)}
    return parts, [
        [ids.get(part, 0) for part in row] + [0] * (MOST_PARTS - len(row)) for row in rows
    ]
