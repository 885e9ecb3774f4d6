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

from benchmarks.measure import TREEGRAFT, in_turns, measure, print_table
from benchmarks.workloads import write_scores
from treegraft.pipeline.support.resources import DATA

_FLAGS = ("astar", "-s", "TOP", "-i")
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
        "workload",
        type=Path,
        nargs="?",
        help="a folder with craft-dev.tsv.gz and craft-dev.partage.tsv"
        " (default: the bundled model's scores for the words of --treebank)",
    )
    parser.add_argument("--treebank", default=str(DATA / "sample"), help="default: the sample")
    parser.add_argument("--every", type=int, default=1, help="take every n-th of its sentences")
    parser.add_argument("--partage", help="a Partage binary, to run beside ours")
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        one, ten, log = (Path(folder, name) for name in ("one.tsv", "ten.tsv", "log"))
        if options.workload:
            _unpack(options.workload, one)
        else:
            write_scores(options.treebank, one, options.every)
        with open(ten, "wb") as out:
            for _ in range(10):
                with open(one, "rb") as source:
                    shutil.copyfileobj(source, out)
                out.write(b"\n")
        measure([TREEGRAFT, *_FLAGS, one, "-v", 1], log)
        ours, theirs, their_seconds = _read_log(log), [], 0.0
        if options.partage:
            their_seconds = measure([options.partage, *_FLAGS, one, "-v", 1], log).cpu_seconds
            print(f"Partage takes {their_seconds:.1f} CPU seconds, in one run.\n")
            theirs = _read_log(log)
        elif options.workload:
            print("No Partage binary was given: its figures are the recorded ones.\n")
            theirs = _read_recorded(options.workload / "craft-dev.partage.tsv")
            their_seconds = sum(each.seconds for each in theirs)
        _print_times({1: one, 10: ten}, len(ours), their_seconds, options.repeats)
    _print_by_length([ours, theirs] if theirs else [ours])
    if theirs:
        pairs = enumerate(zip(ours, theirs, strict=True), 1)
        wrong = [number for number, pair in pairs if not _agree(*pair)]
        print(f"{len(ours) - len(wrong)} of {len(ours)} weights equal Partage's to 1e-6")
        sys.exit(f"these sentences differ: {wrong}" if wrong else 0)


def _unpack(workload: Path, tsv: Path) -> None:
    with gzip.open(workload / "craft-dev.tsv.gz") as source, open(tsv, "wb") as out:
        shutil.copyfileobj(source, out)


def _print_times(files: dict[int, Path], sentences: int, partage: float, repeats: int) -> None:
    rows = []
    for copies, file in files.items():
        runs = in_turns([[TREEGRAFT, *_FLAGS, file, "-j", jobs] for jobs in (1, 2)], repeats)
        for jobs, (seconds, _, megabytes) in enumerate(runs, 1):
            rate, scaling = copies * sentences / seconds, runs[0].seconds / seconds
            gain = copies * partage / seconds if partage else "-"
            rows.append((copies, jobs, seconds, rate, megabytes, scaling, gain))
    header = "copies", "threads", "seconds", "sentences/s", "peak MB", "times one thread"
    print_table((*header, "times Partage"), rows)


def _agree(ours: _Sentence, theirs: _Sentence) -> bool:
    if ours.weight is None or theirs.weight is None:
        return ours.weight == theirs.weight
    return abs(ours.weight - theirs.weight) <= 1e-6


def _print_by_length(sides: list[list[_Sentence]]) -> None:
    rows = []
    for low, high in (*_LENGTHS, (1, 1000)):
        groups = [[each for each in side if low <= each.words <= high] for side in sides]
        if count := len(groups[0]):
            rows.append([f"{low}-{max(each.words for each in groups[0])}", count])
            for group in groups:
                seconds = sum(each.seconds for each in group)
                rows[-1] += 1000 * seconds / count, sum(each.hyperarcs for each in group)
    header = ("words", "sentences", "search ms", "hyperarcs", "Partage's ms", "its hyperarcs")
    print_table(header[: len(rows[0])], rows)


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
