"""Drawings of trees and head arcs: terminal text, SVG and LaTeX."""

from __future__ import annotations

from collections.abc import Sequence

from parser.drawing.latex import arcs_latex, tree_latex
from parser.drawing.svg import arcs_svg, tree_svg
from parser.drawing.terminal import arcs_text, tree_text
from parser.tree import Tree

_TREES = {"text": tree_text, "svg": tree_svg, "latex": tree_latex}
_ARCS = {"text": arcs_text, "svg": arcs_svg, "latex": arcs_latex}


def draw_tree(tree: Tree, format: str) -> str:
    """A derived, derivation or elementary tree."""
    return _TREES[_checked(format)](tree)


def draw_arcs(words: Sequence[str], heads: Sequence[int], format: str) -> str:
    """Words with an arrow from each one's head."""
    return _ARCS[_checked(format)](words, heads)


def _checked(format: str) -> str:
    if format not in _TREES:
        raise ValueError(f"the format is text, svg or latex, not {format!r}")
    return format
