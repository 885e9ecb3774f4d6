"""Score an English model from gold tokens, with `treegraft parse` and `treegraft evaluate`."""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks import craft
from benchmarks.gold import read_trees
from benchmarks.measure import TREEGRAFT, print_table
from treegraft.parser import Tree

DOMAINS = ("dialogue", "forum", "law", "literature", "review")


def scores(trees: Sequence[Tree], flags: Sequence[str], ignored: str = "") -> dict[str, Any]:
    """What ``evaluate --json`` says of the parses of some trees' words."""
    tokens = "".join(" ".join(tree.leaves()) + "\n" for tree in trees)
    parse = [TREEGRAFT, "parse", "--input-format", "tokens", *flags]
    parsed = subprocess.check_output(parse, input=tokens.encode())
    with tempfile.TemporaryDirectory() as folder:
        gold = Path(folder, "gold.mrg")
        gold.write_text("".join(f"{tree}\n" for tree in trees), encoding="utf-8")
        evaluate = [TREEGRAFT, "evaluate", str(gold), "-", "--json"]
        evaluate += ["--ignore", ignored] if ignored else []
        found: dict[str, Any] = json.loads(subprocess.check_output(evaluate, input=parsed))
    return found


def rows(corpora: Path, split: str, flags: Sequence[str]) -> Iterator[tuple[str, float]]:
    """Each figure's name and value. MCTB has no dev set."""
    masc = scores(read_trees(corpora / "masc-full" / split), [*flags, "--functions"])
    yield f"masc-full {split}", masc["f1"]
    yield "its function tags", masc["functions"]["f1"]
    yield "its -SBJ", masc["functions"]["tags"]["-SBJ"]["f1"]
    if split == "test":
        domains = []
        for name in DOMAINS:
            trees = read_trees(corpora / f"mctb/{name}.cleaned.txt")
            domains.append(scores(trees, flags, "NML")["f1"])
            yield f"MCTB {name}", domains[-1]
        yield "MCTB, mean", fmean(domains)
    articles = craft.trees(corpora / "craft", split)
    yield f"CRAFT {split}", scores(articles, flags, "TITLE,HEADING,CAPTION")["f1"]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `parse`.")
    parser.add_argument("corpora", type=Path, metavar="CORPORA")
    parser.add_argument("split", choices=("dev", "test"))
    options, flags = parser.parse_known_args()
    print_table(("", "F1"), rows(options.corpora, options.split, flags))


if __name__ == "__main__":
    main()
