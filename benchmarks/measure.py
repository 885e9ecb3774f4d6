"""Timing whole commands, and printing tables."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

TREEGRAFT = str(Path(sys.executable).with_name("treegraft"))


class Usage(NamedTuple):
    """What one process took, start-up included."""

    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(command: Sequence[object], output: Path | str = os.devnull, repeats: int = 1) -> Usage:
    """The median run. A child's peak memory starts at ours, so callers stay small."""
    return in_turns([command], repeats, output)[0]


def in_turns(
    commands: Sequence[Sequence[object]], repeats: int, output: Path | str = os.devnull
) -> list[Usage]:
    """Each command's median run."""
    return [runs[repeats // 2] for runs in every_run(commands, repeats, output)]


def every_run(
    commands: Sequence[Sequence[object]], repeats: int, output: Path | str = os.devnull
) -> list[list[Usage]]:
    """Each command's runs, quickest first. They take turns, so slow spells fall on all alike."""
    rounds = [[_run(command, output) for command in commands] for _ in range(repeats)]
    return [sorted(runs) for runs in zip(*rounds, strict=True)]


def spread(runs: Sequence[Usage]) -> str:
    """The least and the most seconds."""
    return f"{min(runs).seconds:.2f} to {max(runs).seconds:.2f}"


def _run(command: Sequence[object], output: Path | str) -> Usage:
    with open(output, "wb") as out:
        started = time.perf_counter()
        with subprocess.Popen(list(map(str, command)), stdout=out) as process:
            _, status, used = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(seconds, used.ru_utime + used.ru_stime, megabytes)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A table in Markdown, each row as soon as it is known."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return (
                f"{value:,.0f}"
                if value >= 100
                else f"{value:.2f}"
                if value >= 1
                else f"{value:.3f}"
            )
        return f"{value:,}" if isinstance(value, int) else str(value)

    for row in chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(cell, row)) + " |", flush=True)
    print(flush=True)
