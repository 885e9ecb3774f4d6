"""Trees as terminal text."""

from __future__ import annotations

from parser.tree import Tree


def outline(tree: Tree) -> str:
    """A node a line, with each child indented under its parent."""
    lines = []
    pending: list[tuple[Tree | str, str, str]] = [(tree, "", "")]
    while pending:
        node, lead, indent = pending.pop()
        lines.append(lead + (node if isinstance(node, str) else node.label) + "\n")
        for place, child in enumerate(() if isinstance(node, str) else node.children[::-1]):
            branch, stem = ("+- ", "|  ") if place else ("`- ", "   ")
            pending.append((child, indent + branch, indent + stem))
    return "".join(lines)
