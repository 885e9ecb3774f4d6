"""How many words a second training reads with adapters, and when it fine-tunes the same encoder."""

from __future__ import annotations

import argparse
import re
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.measure import TREEGRAFT, print_table

WAYS = (("encoder=roberta-base", "train=finetune"), ("encoder=roberta-adapters", "train=adapters"))


def speed(treebank: Path, period: int, way: tuple[str, ...]) -> float:
    """What one epoch on every so-manyth tree reports, on one thread."""
    data = [f"data.train={{path:'{treebank}',period:{period}}}", "data.heads=auto"]
    data += [f"data.dev={{path:'{treebank}',period:{100 * period}}}"]
    with tempfile.TemporaryDirectory() as folder:
        settings = ["train.epochs=1", "threads=1", "stages=[extract,train]", f"run_dir={folder}"]
        command = [TREEGRAFT, "run", *way, *data, *settings]
        said = subprocess.run(command, stderr=subprocess.PIPE, text=True, check=True).stderr
    return float(re.findall(r"([\d,]+) words a second", said)[0].replace(",", ""))


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", type=Path, metavar="TREEBANK")
    parser.add_argument("--period", type=int, default=4, help="use one tree in so many")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    turns = [
        [speed(options.treebank.resolve(), options.period, way) for way in WAYS]
        for _ in range(options.repeats)
    ]
    rows = [
        (
            " ".join(way),
            median(runs),
            min(runs),
            max(runs),
            median(runs) / median(t[0] for t in turns),
        )
        for way, runs in zip(WAYS, zip(*turns, strict=True), strict=True)
    ]
    print_table(("", "words a second", "least", "most", "times the first"), rows)


if __name__ == "__main__":
    main()
