"""`treegraft search` beside Tregex: whether they match the same nodes, and how long they take.

Tregex is given as the command that runs its class TregexPattern.
"""

from __future__ import annotations

import argparse
import resource
import shlex
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from benchmarks.measure import TREEGRAFT, in_turns, print_table
from benchmarks.random_patterns import PatternMaker
from treegraft.parser.trees.patterns.matching import Pattern
from treegraft.parser.trees.patterns.numbered import number_brackets
from treegraft.pipeline.queries.units import read_units
from treegraft.pipeline.support.resources import DATA
from treegraft.pipeline.treebank.reader import find_files

LU = [
    (name, pattern.text)
    for name, patterns in read_units(DATA / "measures/l2sca.units").counts.items()
    for pattern in patterns
    if name != "W"  # which Lu counts without Tregex
]
WRITTEN = (
    r"@SBAR < /^WH.*-([0-9]+)$/#1%index << (__=empty < (/^-NONE-/ < /^\*T\*-([0-9]+)$/#1%index))",
    r"@NP <, (@NP $+ (/,/ $+ (@NP $+ /,/=comma))) <- =comma",
    r"@VP < /^VB/ < (@VP < VBN < (@NP < (-NONE- < /^\*(-\d+)?$/)))",
    r"@VP < (@NP $+ (@NP !< -NONE-))",
    r"@S < (/-SBJ/ < EX) <+(VP) (/^VB/ < /^(is|are|was|were|'s)$/)",
    r"@NP <<# (NNS < /ies$/) >> (@PP <# (IN < of))",
    r"__ < (__=first $+ (CC $+ !~first))",
    r"@NP <... { DT ; JJ ; /^NN/ }",
    r"/^VB/ . (RB < not|n't) !.. /^VB/",
    r"__ < /^\($/ .. (__ < /^\)$/)",
    r"/^\p{Lu}{2,}$/ !< __ > !NNP|CODE",
    r"@PP >># (@FRAG > _ROOT_) | >- (@S ?< ADVP=how)",
)


def tregex_nodes(tregex: list[str], pattern: str, file: Path, seconds: int) -> set[str] | None:
    """Each match as `sentence:node`, from 1; None if Tregex fails or takes too long."""
    done = subprocess.run(
        [*tregex, "-x", "-o", f" {pattern}", str(file)],  # the space hides a leading hyphen
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds)),
    )
    failed = done.returncode or "Exception" in done.stderr or "Error parsing" in done.stderr
    return None if failed else set(done.stdout.split())


def agreement(options: argparse.Namespace, tregex: list[str]) -> None:
    text = "\n".join(
        Path(each).read_text(encoding="utf-8") for each in find_files(options.treebank)
    )
    trees, maker = number_brackets(text), PatternMaker(options.seed)
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "trees.mrg")
        file.write_text(text, encoding="utf-8")
        for pattern in chain(WRITTEN, (each for _, each in LU), iter(maker.pattern, None)):
            if (theirs := tregex_nodes(tregex, pattern, file, options.seconds)) is None:
                tally["left out, since Tregex failed or was too slow"] += 1
                print(f"no answer from Tregex: {pattern}", flush=True)
                continue
            find = Pattern(pattern).nodes
            ours = {f"{at}:{node + 1}" for at, tree in enumerate(trees, 1) for node in find(tree)}
            tally.update({"patterns": 1, "with the same nodes": int(ours == theirs)})
            tally.update({"with a match": int(bool(theirs)), "matches": len(theirs)})
            if ours != theirs:
                print(f"differs at {sorted(ours ^ theirs)[:3]}: {pattern}", flush=True)
            if tally["patterns"] == options.patterns:
                break
    print_table(("", f"on {len(trees):,} trees"), tally.items())


def speed(options: argparse.Namespace, tregex: list[str]) -> Iterator[tuple[object, ...]]:
    """A process for each of Lu's patterns, which prints the number of matches."""
    totals = [0.0] * 4
    for name, pattern in LU[: options.patterns]:
        commands = [
            [TREEGRAFT, "search", "--count", pattern, options.treebank],
            ["sh", "-c", '"$@" 2>/dev/null', "sh", *tregex, "-C", "-o", pattern, options.treebank],
        ]
        ours, theirs = in_turns(commands, options.repeats)
        times = [ours.seconds, theirs.seconds, ours.cpu_seconds, theirs.cpu_seconds]
        totals = [a + b for a, b in zip(totals, times, strict=True)]
        yield name, *times
    yield "all", *totals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("what", choices=("agreement", "speed"))
    add("treebank", help="a folder of trees in brackets")
    add("--tregex", required=True, metavar="COMMAND")
    add("--patterns", type=int, default=200)
    add("--seed", type=int, default=0)
    add("--seconds", type=int, default=10, help="of CPU time, for Tregex on one pattern")
    add("--repeats", type=int, default=3)
    options = parser.parse_args()
    tregex = shlex.split(options.tregex)
    if options.what == "agreement":
        agreement(options, tregex)
    else:
        header = "pattern", "our seconds", "Tregex's", "our CPU seconds", "Tregex's"
        print_table(header, speed(options, tregex))


if __name__ == "__main__":
    main()
