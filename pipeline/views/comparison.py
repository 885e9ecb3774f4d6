"""The table that ends a sweep."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import mean, stdev
from typing import Any

from treegraft.parser.drawing.layout import cells, visible

_OF_PHRASES = {"f1": "F1", "exact_match": "exact"}
_OF_DEPENDENCIES = {"las": "LAS", "uas": "UAS"}


def comparison_table(runs: Sequence[dict[str, Any]]) -> str:
    """A row for each setting, with the mean and the sample deviation over its seeds."""
    groups: dict[str, list[dict[str, Any]]] = {}
    for run in runs:
        name = " ".join(each for each in run["overrides"] if not each.startswith("seed="))
        groups.setdefault(visible(name) or "all", []).append(run)
    found = {key for run in runs for each in (run["metrics"] or {}).values() for key in each}
    names = {key: name for key, name in (_OF_PHRASES | _OF_DEPENDENCIES).items() if key in found}
    columns = {
        f"{split} {name}": (split, key)
        for split in ("dev", "test")
        for key, name in (names or _OF_PHRASES).items()
    }
    rows = [["settings", "runs", "failed", *columns]]
    for name, group in groups.items():
        scored = [run["metrics"] or {} for run in group]
        figures = (
            _summary([each[split][key] for each in scored if key in each.get(split, ())])
            for split, key in columns.values()
        )
        rows.append([name, str(len(group)), str(sum(bool(r["error"]) for r in group)), *figures])
    widths = [max(map(cells, column)) for column in zip(*rows, strict=True)]
    padded = (
        "  ".join(
            text + " " * (width - cells(text)) for text, width in zip(row, widths, strict=True)
        )
        for row in rows
    )
    return "".join(line.rstrip() + "\n" for line in padded)


def _summary(values: list[float]) -> str:
    if len(values) > 1:
        return f"{mean(values):.2f} ± {stdev(values):.2f}"
    return f"{values[0]:.2f}" if values else "-"
