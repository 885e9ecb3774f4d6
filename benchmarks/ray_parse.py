"""``parse --ray`` on a cluster of two nodes on loopback: recovery, throughput and memory."""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from functools import partial
from itertools import cycle, islice, tee
from pathlib import Path

from benchmarks.cluster import LOOPBACK, busy_workers, loopback_cluster, wait_for
from benchmarks.gold import read_trees
from benchmarks.measure import TREEGRAFT, measure, print_table

_PARSE = [TREEGRAFT, "parse", "--input-format", "tokens"]


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", help="a file or folder of English trees")
    parser.add_argument("part", choices=("recovery", "throughput", "memory"))
    parser.add_argument("--sentences", type=int, default=100_000, help="not for the recovery")
    parser.add_argument("--repeats", type=int, default=3, help="for the throughput")
    options = parser.parse_args()
    lines = [" ".join(tree.leaves()) + "\n" for tree in read_trees(options.treebank)]
    os.environ.update(LOOPBACK)
    with tempfile.TemporaryDirectory() as folder:
        if options.part == "recovery":
            _recovery(_written(lines, len(lines), Path(folder)))
        elif options.part == "throughput":
            text = _written(lines, options.sentences, Path(folder))
            _throughput(text, options.sentences, options.repeats)
        else:
            _memory(lines, options.sentences, Path(folder))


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

    def has_begun(name: str) -> bool:
        return len(list(Path(f"{text}.{name}").glob("*.parquet"))) >= len(local) // 3

    subprocess.run(command("local"), check=True)
    local, rows = shards("local"), []
    with loopback_cluster([1, 1]) as (address, nodes):
        for victim in ("nothing", "a worker", "the driver"):
            job = command(victim, "--ray", address)
            with subprocess.Popen(job) as driver:
                if victim != "nothing":
                    wait_for(partial(has_begun, victim), driver)
                    busy = wait_for(lambda: busy_workers(nodes[1]), driver)
                    (driver if victim == "the driver" else busy[0]).kill()
            before = len(shards(victim))
            if victim == "the driver":
                subprocess.run(job, check=True)
            rows.append((victim, before, len(shards(victim)), shards(victim) == local))
    print_table(("killed", "shards from the first start", "in the end", "as local"), rows)


def _throughput(text: Path, count: int, repeats: int) -> None:
    """One worker and two take turns, each on a new cluster, as a machine's speed drifts."""

    def row(cpus: Sequence[int]) -> tuple[int, float, float, float, float]:
        with loopback_cluster(cpus) as (address, _):
            used = measure([*_PARSE, text, "--ray", address])
        return sum(cpus), used.seconds, count / used.seconds, used.cpu_seconds, used.megabytes

    rows, again = tee(row(cpus) for _ in range(repeats) for cpus in ([1, 0], [1, 1]))
    print_table(("workers", "seconds", "sentences/s", "driver's CPU s", "its peak MB"), rows)
    seconds = [each[1] for each in again]
    ratios = [one / two for one, two in zip(seconds[::2], seconds[1::2], strict=True)]
    listed = ", ".join(f"{ratio:.2f}" for ratio in ratios)
    print(f"two workers against one: {listed}; median {statistics.median(ratios):.2f}")


def _memory(lines: Sequence[str], count: int, folder: Path) -> None:
    with loopback_cluster([1, 1]) as (address, _):

        def row(size: int) -> tuple[int, float, float]:
            command = [*_PARSE, _written(lines, size, folder), "--ray", address]
            shards = ["-o", folder / f"{size}.shards"]
            return size, measure(command).megabytes, measure([*command, *shards]).megabytes

        header = ("sentences", "driver's peak MB, streaming", "writing shards")
        print_table(header, map(row, (count // 2, count * 2)))


if __name__ == "__main__":
    main()
