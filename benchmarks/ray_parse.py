"""``parse --ray`` on two nodes on loopback: recovery, throughput, the driver's load."""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle, islice, tee
from pathlib import Path

from benchmarks.cluster import LOOPBACK, busy_workers, loopback_cluster, wait_for, workers_cpu
from benchmarks.gold import read_trees
from benchmarks.measure import TREEGRAFT, measure, print_table
from benchmarks.tokenization import written

_Job = Callable[[int], list[str]]  # the command that parses so many sentences


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("treebank", help="a file or folder of English trees")
    add("part", choices=("recovery", "throughput", "driver", "memory"))
    add("--sentences", type=int, default=100_000, help="memory also takes ten times as many")
    add("--repeats", type=int, default=3, help="for the throughput")
    add("--tokens", action="store_true", help="give tokens, in place of raw text made of them")
    add("--stream", action="store_true", help="write to standard output, in place of shards")
    add("--model", default="english")
    options = parser.parse_args()
    words = [tree.leaves() for tree in read_trees(options.treebank)]
    lines = [" ".join(each) + "\n" if options.tokens else written(each) for each in words]
    parse = [TREEGRAFT, "parse", "--model", options.model]
    parse += ["--input-format", "tokens"] * options.tokens
    os.environ.update(LOOPBACK)
    with tempfile.TemporaryDirectory() as folder:

        def job(size: int) -> list[str]:
            output = [] if options.stream else ["-o", tempfile.mkdtemp(dir=folder)]
            return [*parse, str(_written(lines, size, Path(folder))), *output]

        if options.part == "recovery":
            _recovery(parse, _written(lines, len(lines), Path(folder)))
        elif options.part == "throughput":
            _throughput(job, options.sentences, options.repeats)
        else:
            times = (1, 10) if options.part == "memory" else (1,)
            _driver(job, [options.sentences * each for each in times])


def _written(lines: Sequence[str], count: int, folder: Path) -> Path:
    path = folder / f"{count}.txt"
    with open(path, "w", encoding="utf-8") as out:
        out.writelines(islice(cycle(lines), count))
    return path


def _recovery(parse: list[str], text: Path) -> None:
    def command(name: str, *flags: str) -> list[str]:
        return [*parse, str(text), "--shard-words", "2000", "-o", f"{text}.{name}", *flags]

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
                    busy = wait_for(lambda: busy_workers(*nodes), driver)
                    (driver if victim == "the driver" else busy[0]).kill()
            before = len(shards(victim))
            if victim == "the driver":
                subprocess.run(job, check=True)
            rows.append((victim, before, len(shards(victim)), shards(victim) == local))
    print_table(("killed", "shards from the first start", "in the end", "as local"), rows)


def _throughput(job: _Job, count: int, repeats: int) -> None:
    """One worker and two take turns, each on a new cluster, as a machine's speed drifts."""

    def row(cpus: Sequence[int]) -> tuple[int, float, float, float, float]:
        with loopback_cluster(cpus) as (address, _):
            used = measure([*job(count), "--ray", address])
        return sum(cpus), used.seconds, count / used.seconds, used.cpu_seconds, used.megabytes

    rows, again = tee(row(cpus) for _ in range(repeats) for cpus in ([1, 0], [1, 1]))
    print_table(("workers", "seconds", "sentences/s", "driver's CPU s", "its peak MB"), rows)
    seconds = [each[1] for each in again]
    ratios = [one / two for one, two in zip(seconds[::2], seconds[1::2], strict=True)]
    listed = ", ".join(f"{ratio:.2f}" for ratio in ratios)
    print(f"two workers against one: {listed}; median {statistics.median(ratios):.2f}")


def _driver(job: _Job, sizes: Sequence[int]) -> None:
    """Its share is of its own and the workers' CPU time. Ray's other processes are left out."""
    with loopback_cluster([1, 1]) as (address, nodes):

        def row(size: int) -> tuple[int, float, float, str, float]:
            with workers_cpu(nodes) as workers:
                _, own, megabytes = measure([*job(size), "--ray", address])
            theirs = sum(workers.values())
            return size, own, theirs, f"{own / (own + theirs):.1%}", megabytes

        header = ("sentences", "driver's CPU s", "workers' CPU s", "driver's share", "its peak MB")
        print_table(header, map(row, sizes))


if __name__ == "__main__":
    main()
