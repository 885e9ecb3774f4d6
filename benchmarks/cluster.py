"""A Ray cluster of two nodes on loopback, for the benchmark and the tests."""

from __future__ import annotations

import json
import os
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import TypeVar

import psutil

from treegraft.pipeline.scale.cluster import PRIVATE, private_home

LOOPBACK = PRIVATE | {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
_Found = TypeVar("_Found")


@contextmanager
def loopback_cluster(cpus: Sequence[int]) -> Iterator[tuple[str, list[psutil.Process]]]:
    """The address and the nodes, the head first. Clients need ``LOOPBACK`` in their environment."""
    # Ray reads its environment when it is imported, so the cluster gets a process of its own.
    with subprocess.Popen(
        [sys.executable, "-m", __name__, *map(str, cpus)],
        cwd=Path(__file__).parents[1],
        env=os.environ | LOOPBACK,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as keeper:
        assert keeper.stdout is not None
        address, raylets = json.loads(keeper.stdout.readline())
        yield address, [psutil.Process(pid) for pid in raylets]


def busy_workers(*nodes: psutil.Process, task: str = "parse_") -> list[psutil.Process]:
    """The nodes' processes that are parsing, or are at another task."""
    found = []
    for process in (each for node in nodes for each in node.children(recursive=True)):
        with suppress(psutil.Error):
            found += [process] if f"ray::{task}" in " ".join(process.cmdline()) else []
    return found


@contextmanager
def workers_cpu(nodes: Sequence[psutil.Process]) -> Iterator[dict[int, float]]:
    """Each worker's CPU seconds, as last seen, since workers end with their driver."""
    seconds: dict[int, float] = {}
    over = threading.Event()

    def watch() -> None:
        known: set[psutil.Process] = set()
        while not over.wait(0.5):
            for task in ("parse_", "split", "LargeFiles"):
                known.update(busy_workers(*nodes, task=task))
            for process in known:
                with suppress(psutil.Error):
                    seconds[process.pid] = sum(process.cpu_times()[:2])

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield seconds
    finally:
        over.set()
        watcher.join()


def wait_for(look: Callable[[], _Found], driver: subprocess.Popen[bytes]) -> _Found:
    """What ``look`` finds, as soon as it finds anything while the driver runs."""
    while not (found := look()):
        if driver.poll() is not None:
            raise RuntimeError(f"the driver ended first, with status {driver.returncode}")
        time.sleep(0.02)
    return found


def _keep_cluster(cpus: Sequence[int]) -> None:
    """Run the nodes until standard input closes. ``ray start`` would not keep to loopback."""
    from ray.cluster_utils import Cluster

    with tempfile.TemporaryDirectory() as folder, private_home(Path(folder)):
        # A node notes its address in Ray's own temporary folder, and does not make that first.
        os.environ["RAY_TMPDIR"] = folder
        Path(folder, "ray").mkdir()
        cluster = Cluster()
        try:
            with redirect_stdout(sys.stderr):
                nodes = [
                    cluster.add_node(num_cpus=count, include_dashboard=False) for count in cpus
                ]
            raylets = [node.all_processes["raylet"][0].process.pid for node in nodes]
            print(json.dumps([cluster.address, raylets]), flush=True)
            sys.stdin.read()
        finally:
            cluster.shutdown()


if __name__ == "__main__":
    _keep_cluster([int(count) for count in sys.argv[1:]])
