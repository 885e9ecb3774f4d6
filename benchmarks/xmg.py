"""The time to compile XMG's French and English metagrammars, with an empty cache and a full one."""

from __future__ import annotations

import argparse
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import TREEGRAFT, measure, print_table

_REPEATS = 3


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with french/ and english/, as corpora/mg")
    folder = parser.parse_args().folder
    rows = [_row(folder / name) for name in ("french", "english")]
    print_table(("grammar", "families", "trees", "seconds", "CPU seconds", "MB", "cached, s"), rows)


def _families(folder: Path) -> Iterator[str]:
    """The classes of the `value` lines, with those that are commented out."""
    text = "\n".join(path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.mg")))
    classes = set(re.findall(r"^\s*class\s+([\w-]+)", text, re.MULTILINE))
    values = re.findall(r"^[% ]*value\s+([\w-]+)", text, re.MULTILINE)
    return filter(classes.__contains__, dict.fromkeys(values))


def _row(folder: Path) -> tuple[object, ...]:
    families = list(_families(folder))
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "grammar.xml")
        command = [TREEGRAFT, "grammar", "compile", folder / "valuation.mg", "-o", output]
        command += [f"--value={name}" for name in families]
        cold = []
        for repeat in range(_REPEATS):
            os.environ["TREEGRAFT_CACHE"] = str(Path(scratch, str(repeat)))
            cold.append(measure(command))
        cached = measure(command, repeats=_REPEATS).seconds
        with output.open(encoding="utf-8") as lines:
            trees = sum("<entry " in line for line in lines)
    return folder.name, len(families), trees, *sorted(cold)[_REPEATS // 2], cached


if __name__ == "__main__":
    main()
