"""Trees and head arcs as SVG, in the colour of the text around them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from html import escape
from itertools import accumulate, zip_longest

from treegraft.parser.drawing.layout import Drawable, arc_heights, cells, lay_out, visible

_FONT, _CELL, _ROW, _LEVEL = 14, 8.6, 38, 14


def tree_svg(
    tree: Drawable,
    wrong: Collection[int] = (),
    doubtful: Mapping[int, float] | None = None,
    lit: Collection[int] = (),
) -> str:
    """A tree. Each word has the class ``word`` and its place in ``data-word``.

    The nodes whose places in preorder are among ``wrong`` or ``doubtful`` have that class, and the
    latter show their probabilities. Those among ``lit`` have the attribute ``data-lit``.
    """
    notes = {place: f" {share:.0%}" for place, share in (doubtful or {}).items()}
    labels = lay_out(tree, notes)
    lines, texts = [], []
    for place, label in enumerate(labels):
        x, y = label.x * _CELL, label.row * _ROW + 18
        if below := [child.x * _CELL for child in label.children]:
            if len(below) == 1 and abs(below[0] - x) < _CELL:
                below = [x]  # whole cells leave it half a cell off, which would show as a kink
            lines.append(f"M{x:.1f} {y + 5}v9M{min(x, *below):.1f} {y + 14}H{max(x, *below):.1f}")
            lines += [f"M{each:.1f} {y + 14}v10" for each in below]
        mark = "wrong" if place in wrong else "doubtful" if place in notes else ""
        text = _text(label.text, x, y, label.position, mark)
        texts.append(text.replace("<text", '<text data-lit=""', 1) if place in lit else text)
    height = max(label.row for label in labels) * _ROW + 26
    return _svg(labels[0].width * _CELL, height, "".join(lines), texts, " ".join(tree.leaves()))


def arcs_svg(
    words: Sequence[str],
    heads: Sequence[int],
    relations: Sequence[str] = (),
    marks: Mapping[int, str] | None = None,
) -> str:
    """The words in a row, with an arrow from each one's head, and any relations over them.

    ``marks`` gives some of the relations a class, by their words' places.
    """
    shown, labels = list(map(visible, words)), list(map(visible, relations))
    heights = arc_heights(heads)
    widths = (max(map(cells, column)) + 2 for column in zip_longest(shown, labels, fillvalue=""))
    ends = list(accumulate((width * _CELL for width in widths), initial=0.0))
    middles = [(ends[at] + ends[at + 1]) / 2 for at in range(len(words))]
    base = max(heights, default=0) * _LEVEL + 6
    lines = []
    for x, head, height in zip(middles, heads, heights, strict=True):
        source = middles[head - 1] + (5 if middles[head - 1] < x else -5) if head else x
        start = f"M{source:.1f} {base}V{base - height * _LEVEL}H{x:.1f}" if head else f"M{x:.1f} 2"
        lines.append(f"{start}V{base}m-3 -5l3 5l3 -5")
    row = base + (34 if labels else 16)
    texts = [_text(word, middles[at], row, at) for at, word in enumerate(shown)]
    texts += [
        _text(label, middles[at], base + 16, None, (marks or {}).get(at, ""))
        for at, label in enumerate(labels)
    ]
    return _svg(ends[-1], row + 8, "".join(lines), texts, " ".join(words))


def _text(text: str, x: float, y: float, position: int | None, mark: str = "") -> str:
    kind = f' class="{mark}"' if mark else ""
    if position is not None:
        kind = f' class="word" data-word="{position}" font-weight="bold"'
    return f'<text x="{x:.1f}" y="{y}"{kind}>{escape(text)}</text>'


def _svg(width: float, height: int, path: str, texts: list[str], description: str) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height}" '
        f'viewBox="0 0 {width:.0f} {height}" role="group" '
        f'aria-label="{escape(visible(description))}" '
        f'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="{_FONT}" '
        f'text-anchor="middle" fill="currentColor">'
        f'<path d="{path}" fill="none" stroke="currentColor" stroke-opacity=".55"/>'
        f"{''.join(texts)}</svg>"
    )
