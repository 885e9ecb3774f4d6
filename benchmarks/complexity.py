"""How well `treegraft measure` agrees with gold trees, and with NeoSCA on the same trees.

Each file of the treebank is a document. Its sentences are parsed from their gold tokens.
"""

from __future__ import annotations

import argparse
import csv
import io
import shlex
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import correlation

from benchmarks.gold import read_trees
from benchmarks.measure import TREEGRAFT, print_table
from treegraft.parser import Tree
from treegraft.pipeline.treebank.normalize import without_functions
from treegraft.pipeline.treebank.reader import find_files

COUNTS = ("W", "S", "VP", "C", "T", "DC", "CT", "CP", "CN")
TARGET = 0.95
Table = dict[str, dict[str, float | None]]  # by column, and then by document


def table(command: list[str]) -> Table:
    """The CSV that a command prints, whose first column names the documents."""
    header, *rows = filter(
        None, csv.reader(io.StringIO(subprocess.check_output(command, text=True)))
    )
    return {
        name: {Path(row[0]).stem: float(row[at]) if row[at] else None for row in rows}
        for at, name in enumerate(header)
        if at
    }


def pearson(gold: dict[str, float | None], ours: dict[str, float | None]) -> float:
    """A ratio of nothing counts as 0, as in NeoSCA, so that no document drops out."""
    return correlation([gold[name] or 0 for name in gold], [ours[name] or 0 for name in gold])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", help="a folder, such as corpora/masc-full/dev")
    parser.add_argument("--model", default="english")
    parser.add_argument("--units", default="english")
    parser.add_argument("--neosca", metavar="COMMAND", help="such as nsca")
    options = parser.parse_args()
    documents = {Path(file).stem: read_trees(file) for file in find_files(options.treebank)}
    measure = [TREEGRAFT, "measure", "--units", options.units]
    with tempfile.TemporaryDirectory() as scratch:

        def folder(name: str, line: Callable[[Tree], str]) -> str:
            Path(scratch, name).mkdir()
            for document, trees in documents.items():
                text = "".join(line(tree) + "\n" for tree in trees)
                Path(scratch, name, f"{document}.txt").write_text(text, encoding="utf-8")
            return str(Path(scratch, name))

        gold = table([*measure, options.treebank])
        tokens = folder("tokens", lambda tree: " ".join(tree.leaves()))
        ours = table([*measure, tokens, "--input-format", "tokens", "--model", options.model])
        found = {name: pearson(gold[name], ours[name]) for name in gold if name not in COUNTS}
        rows = [(name, r, "" if r >= TARGET else f"under {TARGET}") for name, r in found.items()]
        print_table(("index", f"r over {len(documents)} files", ""), rows)
        if options.neosca:
            plain = folder("trees", lambda t: str(Tree("ROOT", without_functions(t).children)))
            flags = ["sca", "--no-parse", "--stdout", "--quiet", *find_files(plain)]
            theirs = table([*shlex.split(options.neosca), *flags])
            _compare(theirs, table([TREEGRAFT, "measure", "--units", "l2sca", plain]), gold)


def _compare(theirs: Table, *ours: Table) -> None:
    def total(column: dict[str, float | None]) -> int:
        return int(sum(filter(None, column.values())))

    def cells(name: str, found: Table) -> tuple[int, int]:
        return total(found[name]), sum(found[name][at] != n for at, n in theirs[name].items())

    print_table(
        ("count", "NeoSCA", "l2sca", "files that differ", "ours", "files that differ"),
        ((n, total(theirs[n]), *(c for found in ours for c in cells(n, found))) for n in COUNTS),
    )


if __name__ == "__main__":
    main()
