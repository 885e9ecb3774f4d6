"""``parse --ray`` on a cluster of two nodes on loopback: equal bytes, recovery and throughput."""

from __future__ import annotations

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from itertools import cycle, islice
from pathlib import Path

from benchmarks.cluster import LOOPBACK, busy_workers, loopback_cluster, wait_for
from benchmarks.measure import TREEGRAFT, measure, print_table
from pipeline.treebank.reader import TreebankReader

_PARSE = [TREEGRAFT, "parse", "--input-format", "tokens"]


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", help="a file of trees, such as RUN/parse/test.mrg")
    parser.add_argument("part", choices=("recovery", "throughput"))
    parser.add_argument("--sentences", type=int, default=100_000, help="for the throughput")
    options = parser.parse_args()
    lines = [" ".join(tree.leaves()) + "\n" for tree in TreebankReader().read(options.treebank)]
    os.environ.update(LOOPBACK)
    with tempfile.TemporaryDirectory() as folder:
        if options.part == "recovery":
            _recovery(_written(lines, len(lines), Path(folder)))
        else:
            _throughput(lines, options.sentences, Path(folder))


def _written(lines: Sequence[str], count: int, folder: Path) -> Path:
    path = folder / f"{count}.txt"
    with open(path, "w", encoding="utf-8") as out:
        out.writelines(islice(cycle(lines), count))
    return path


def _recovery(text: Path) -> None:
    def command(name: str, *flags: str) -> list[str]:
        return [*_PARSE, str(text), "--shard-words", "10000", "-o", f"{text}.{name}", *flags]

    def shards(name: str) -> dict[str, bytes]:
        return {path.name: path.read_bytes() for path in Path(f"{text}.{name}").glob("*.parquet")}

    subprocess.run(command("local"), check=True)
    local, rows = shards("local"), []
    with loopback_cluster([1, 1]) as (address, nodes):
        for victim in ("nothing", "a worker", "the driver"):
            job = command(victim, "--ray", address)
            with subprocess.Popen(job) as driver:
                if victim != "nothing":
                    while driver.poll() is None and len(shards(victim)) < len(local) // 3:
                        time.sleep(0.2)
                    busy = wait_for(lambda: busy_workers(nodes[1]), driver)
                    (driver if victim == "the driver" else busy[0]).kill()
            before = len(shards(victim))
            if victim == "the driver":
                subprocess.run(job, check=True)
            rows.append((victim, before, len(shards(victim)), shards(victim) == local))
    print_table(("killed", "shards from the first start", "in the end", "as local"), rows)


def _throughput(lines: Sequence[str], count: int, folder: Path) -> None:
    rows = []
    for cpus, sizes in (([1, 0], [count]), ([1, 1], [count, count // 5])):
        with loopback_cluster(cpus) as (address, _):
            for size in sizes:
                used = measure([*_PARSE, _written(lines, size, folder), "--ray", address])
                rows.append((sum(cpus), size, used.seconds, size / used.seconds, used.megabytes))
    print_table(("workers", "sentences", "seconds", "sentences/s", "driver's peak MB"), rows)


if __name__ == "__main__":
    main()
