"""Time ``treegraft astar`` on real tagger output, and check its weights against Partage's."""

from __future__ import annotations

import argparse
import csv
import gzip
import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import TREEGRAFT, measure, print_table

_LENGTHS = ((1, 10), (11, 20), (21, 30), (31, 40), (41, 60), (61, 1000))


class _Sentence(NamedTuple):
    words: int
    hyperarcs: int
    seconds: float
    weight: float | None


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "workload", type=Path, help="has craft-dev.tsv.gz and craft-dev.partage.tsv"
    )
    parser.add_argument("--partage", help="a Partage binary, to run beside ours")
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        one, ten, log = (Path(folder, name) for name in ("one.tsv", "ten.tsv", "log"))
        for path, copies in ((one, 1), (ten, 10)):
            with open(path, "wb") as out:
                for _ in range(copies):
                    with gzip.open(options.workload / "craft-dev.tsv.gz") as source:
                        shutil.copyfileobj(source, out)
                    out.write(b"\n")
        flags = ["astar", "-s", "TOP", "-i"]
        measure([TREEGRAFT, *flags, one, "-v", 1], log)
        ours = _read_log(log)
        if options.partage:
            their_seconds = measure([options.partage, *flags, one, "-v", 1], log).cpu_seconds
            theirs = _read_log(log)
        else:
            print("No Partage binary was given: its figures are the recorded ones.\n")
            theirs = _read_recorded(options.workload / "craft-dev.partage.tsv")
            their_seconds = sum(each.seconds for each in theirs)
        rows = []
        for path, copies, jobs in ((one, 1, 1), (one, 1, 2), (ten, 10, 1), (ten, 10, 2)):
            used = measure([TREEGRAFT, *flags, path, "-j", jobs], repeats=options.repeats)
            rate, gain = copies * len(ours) / used.seconds, copies * their_seconds / used.seconds
            rows.append((copies, jobs, used.seconds, rate, used.megabytes, gain))
    print_table(("copies", "threads", "seconds", "sentences/s", "peak MB", "times Partage"), rows)
    _print_by_length(ours, theirs)
    wrong = [n for n, pair in enumerate(zip(ours, theirs, strict=True), 1) if not _agree(*pair)]
    print(f"{len(ours) - len(wrong)} of {len(ours)} weights equal Partage's to 1e-6")
    sys.exit(f"these sentences differ: {wrong}" if wrong else 0)


def _agree(ours: _Sentence, theirs: _Sentence) -> bool:
    if ours.weight is None or theirs.weight is None:
        return ours.weight == theirs.weight
    return abs(ours.weight - theirs.weight) <= 1e-6


def _print_by_length(ours: list[_Sentence], theirs: list[_Sentence]) -> None:
    rows = []
    for low, high in (*_LENGTHS, (1, 1000)):
        groups = [[each for each in side if low <= each.words <= high] for side in (ours, theirs)]
        if count := len(groups[0]):
            times = [1000 * sum(each.seconds for each in group) / count for group in groups]
            arcs = [sum(each.hyperarcs for each in group) for group in groups]
            rows.append((f"{low}-{max(each.words for each in groups[0])}", count, *times, *arcs))
    print_table(("words", "sentences", "search ms", "Partage ms", "hyperarcs", "Partage's"), rows)


def _read_log(path: Path) -> list[_Sentence]:
    sentences: list[_Sentence] = []
    with open(path, encoding="utf-8") as lines:
        for line in lines:
            if line.startswith("# ARCS: "):
                words, arcs, seconds = line.split()[2:5]
                sentences.append(_Sentence(int(words), int(arcs), float(seconds[:-1]), None))
            elif line.startswith("# WEIGHT: "):
                sentences[-1] = sentences[-1]._replace(weight=float(line.split()[2]))
    return sentences


def _read_recorded(path: Path) -> list[_Sentence]:
    with open(path, encoding="utf-8") as lines:
        return [
            _Sentence(
                int(row["words"]),
                int(row["hyperarcs"]),
                float(row["seconds"]),
                None if row["weight"] == "none" else float(row["weight"]),
            )
            for row in csv.DictReader(lines, delimiter="\t")
        ]


if __name__ == "__main__":
    main()
