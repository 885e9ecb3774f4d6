"""Line charts as SVG, in the colour of the text around them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from html import escape

_WIDTH, _HEIGHT, _LEFT, _TOP, _BOTTOM = 400, 260, 48, 44, 220
_COLOURS = ("#2f7ed8", "#d9730d", "#2a9d6f", "#b454c4")
_DASHES = ("none", "6 3", "2 3", "8 3 2 3")


def line_chart(
    series: Mapping[str, Sequence[tuple[float, float]]], x_label: str, y_label: str
) -> str:
    """Up to four lines through their points."""
    xs, ys = (
        _ticks([point[axis] for points in series.values() for point in points]) for axis in (0, 1)
    )

    def place(x: float, y: float) -> tuple[float, float]:
        across, up = (x - xs[0]) / (xs[-1] - xs[0]), (y - ys[0]) / (ys[-1] - ys[0])
        return round(_LEFT + across * (_WIDTH - _LEFT - 16), 1), round(
            _BOTTOM - up * (_BOTTOM - _TOP), 1
        )

    parts = [
        f'<text x="{_WIDTH / 2}" y="{_HEIGHT - 4}" text-anchor="middle">{escape(x_label)}</text>',
        f'<text x="4" y="{_TOP - 12}">{escape(y_label)}</text>',
        *(
            f'<text x="{place(x, 0)[0]}" y="{_BOTTOM + 16}" text-anchor="middle">{x:g}</text>'
            for x in xs
        ),
    ]
    for y in ys:
        level = place(0, y)[1]
        parts.append(
            f'<path d="M{_LEFT} {level}H{_WIDTH - 16}" stroke="currentColor" stroke-opacity=".15"/>'
        )
        parts.append(f'<text x="{_LEFT - 6}" y="{level + 4}" text-anchor="end">{y:g}</text>')
    key = 4
    for (name, points), colour, dashes in zip(series.items(), _COLOURS, _DASHES, strict=False):
        style = f'fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
        placed = [place(*point) for point in points]
        parts.append(f'<polyline points="{" ".join(f"{x},{y}" for x, y in placed)}" {style}/>')
        parts += [f'<circle cx="{x}" cy="{y}" r="2.5" fill="{colour}"/>' for x, y in placed]
        if len(series) > 1:
            parts.append(
                f'<path d="M{key} 8h18" {style}/><text x="{key + 22}" y="12">{escape(name)}</text>'
            )
            key += 34 + 7 * len(name)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="chart" width="{_WIDTH}" '
        f'height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}" font-family="sans-serif" '
        f'font-size="12" fill="currentColor" role="img" '
        f'aria-label="{escape(y_label)} by {escape(x_label)}">{"".join(parts)}</svg>\n'
    )


def _ticks(values: Sequence[float]) -> list[float]:
    """About five round numbers that enclose the values."""
    low, high = min(values, default=0), max(values, default=0)
    rough = (high - low or 4) / 4
    unit = 10 ** math.floor(math.log10(rough))
    step = next(unit * each for each in (1, 2, 5, 10) if unit * each >= rough)
    first = math.floor(low / step)
    return [round(step * n, 10) for n in range(first, max(math.ceil(high / step), first + 1) + 1)]
