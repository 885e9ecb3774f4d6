"""Time ``treegraft parse`` and other parsers on the same sentences, in turns, on one thread.

A peer is a command that is given a file with a sentence a line, its tokens apart, and prints a
tree a line. Only speed is compared, so a peer whose work does not depend on its weights may be
untrained.
"""

from __future__ import annotations

import argparse
import os
import shlex
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import TREEGRAFT, every_run, measure, print_table, spread
from benchmarks.workloads import write_tokens


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("treebank", help="trees, for their words")
    add("--peer", nargs=2, action="append", default=[], metavar=("NAME", "COMMAND"))
    add("--model", default="english", help="ours (default: english)")
    add("--every", type=int, default=1, metavar="N", help="take every N-th sentence")
    add("--repeats", type=int, default=3)
    options = parser.parse_args()
    ours = [TREEGRAFT, "parse", "--model", options.model, "--input-format", "tokens"]
    commands = {options.model: ours} | {name: shlex.split(line) for name, line in options.peer}
    os.environ["OMP_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        tokens, one, trees = (Path(folder, name) for name in ("tokens.txt", "one.txt", "trees"))
        count = write_tokens(options.treebank, tokens, options.every)
        one.write_text("Acid rains in Ghana are equally grim .\n")
        for name, command in commands.items():  # this also fills the caches
            measure([*command, one], trees)
            if "grim" not in trees.read_text(encoding="utf-8"):
                sys.exit(f"{name} did not print the sentence's tree")
        lines = [[*command, file] for file in (tokens, one) for command in commands.values()]
        runs = every_run(lines, options.repeats)
    print(f"{count:,} sentences; medians of {options.repeats} whole processes\n")
    middle, rows = options.repeats // 2, []
    for name, whole, short in zip(commands, runs, runs[len(commands) :], strict=False):
        (seconds, _, peak), start = whole[middle], short[middle].seconds
        warm = count / (seconds - start) if seconds > start else "-"
        ratio = seconds / runs[0][middle].seconds
        rows.append((name, seconds, spread(whole), count / seconds, start, warm, peak, ratio))
    header = "parser", "seconds", "from and to", "sentences/s", "seconds for one sentence"
    print_table((*header, "sentences/s after that", "peak MB", "times ours"), rows)


if __name__ == "__main__":
    main()
