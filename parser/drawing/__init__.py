"""Drawings of trees and head arcs: terminal text, SVG and LaTeX."""

from __future__ import annotations

from collections.abc import Sequence

from treegraft.parser.drawing.latex import arcs_latex, tree_latex
from treegraft.parser.drawing.layout import Drawable
from treegraft.parser.drawing.svg import arcs_svg, tree_svg
from treegraft.parser.drawing.terminal import arcs_text, tree_text

_TREES = {"text": tree_text, "svg": tree_svg, "latex": tree_latex}
_ARCS = {"text": arcs_text, "svg": arcs_svg, "latex": arcs_latex}


def draw_tree(tree: Drawable, format: str) -> str:
    """A derived, derivation or elementary tree."""
    return _TREES[_checked(format)](tree)


def draw_arcs(
    words: Sequence[str], heads: Sequence[int], format: str, relations: Sequence[str] = ()
) -> str:
    """Words with an arrow from each one's head, and with their relations if these are given."""
    return _ARCS[_checked(format)](words, heads, relations)


def _checked(format: str) -> str:
    if format not in _TREES:
        raise ValueError(f"the format is text, svg or latex, not {format!r}")
    return format
