"""Trees and head arcs as terminal text, drawn in ASCII."""

from __future__ import annotations

from collections.abc import Sequence

from treegraft.parser.drawing.layout import Drawable, arc_heights, cells, lay_out, visible

_WIDEST = 140


def tree_text(tree: Drawable) -> str:
    """A tree with its root on top; one too wide for a terminal comes as an outline."""
    labels = lay_out(tree)
    if labels[0].width > _WIDEST:
        return outline(tree)
    rows = [
        [" "] * (labels[0].width + 1) for _ in range(2 * max(label.row for label in labels) + 1)
    ]
    for label in labels:
        size = cells(label.text)
        start = int(label.x - size / 2)
        rows[2 * label.row][start : start + size] = [label.text, *[""] * (size - 1)][:size]
        if label.children:
            joints = [int(each.x - 0.5) for each in (label, *label.children)]
            below = rows[2 * label.row + 1]
            below[min(joints) : max(joints)] = "-" * (max(joints) - min(joints))
            for joint in joints:
                below[joint] = "+" if len(set(joints)) > 1 else "|"
    return "".join("".join(row).rstrip() + "\n" for row in rows)


def outline(tree: Drawable) -> str:
    """A node a line, with each child indented under its parent."""
    lines = []
    pending: list[tuple[Drawable | str, str, str]] = [(tree, "", "")]
    while pending:
        node, lead, indent = pending.pop()
        if isinstance(node, str) or node.is_preterminal:
            text = node if isinstance(node, str) else f"{node.label} {node.children[0]}"
            lines.append(lead + visible(text) + "\n")
            continue
        lines.append(lead + visible(node.label) + "\n")
        for place, child in enumerate(node.children[::-1]):
            branch, stem = ("+- ", "|  ") if place else ("`- ", "   ")
            pending.append((child, indent + branch, indent + stem))
    return "".join(lines)


def arcs_text(words: Sequence[str], heads: Sequence[int], relations: Sequence[str] = ()) -> str:
    """A word a line, with an arrow from its head on the left, and any relation on the right."""
    shown = list(map(visible, words))
    widest = max(map(cells, shown), default=0)
    for word, relation in enumerate(relations):
        shown[word] += " " * (widest + 2 - cells(shown[word])) + visible(relation)
    heights = arc_heights(heads)
    width = 2 * max(heights, default=0) + 1
    rows = [[" "] * width for _ in words]
    for word in sorted(range(len(words)), key=lambda word: -heights[word]):
        head, column = (heads[word] or word + 1) - 1, width - 1 - 2 * heights[word]
        for row in range(min(word, head), max(word, head) + 1):
            rows[row][column] = "|"
        for row in (word, head):
            rows[row][column:-1] = "+" + "-" * (width - column - 2)
    return "".join(f"{''.join(row[:-1])}> {word}\n" for row, word in zip(rows, shown, strict=True))
