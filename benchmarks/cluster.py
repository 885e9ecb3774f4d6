"""A Ray cluster of two nodes on loopback, for the benchmark and the tests."""

from __future__ import annotations

import os
import secrets
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import psutil

from pipeline.scale.cluster import private_home

LOOPBACK = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_AUTH_MODE": "token",
    "RAY_AUTH_TOKEN": secrets.token_hex(32),
}
_Found = TypeVar("_Found")
_RAY = str(Path(sys.executable).with_name("ray"))


@contextmanager
def loopback_cluster(cpus: Sequence[int]) -> Iterator[tuple[str, list[psutil.Process]]]:
    """The address and the nodes, the head first. Clients need ``LOOPBACK`` in their environment."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        head = ["--head", f"--port={port}", "--include-dashboard=false", f"--temp-dir={folder}"]
        nodes: list[psutil.Process] = []
        for count in cpus:
            role = [f"--address=127.0.0.1:{port}"] if nodes else head
            size = [f"--num-cpus={count}", "--object-store-memory=200000000"]
            log = Path(folder, f"node-{len(nodes)}.log")
            with private_home(Path(folder)), log.open("w") as out:
                node = psutil.Popen(
                    [_RAY, "start", "--block", "--node-ip-address=127.0.0.1", *role, *size],
                    env=os.environ | LOOPBACK | {"PYTHONUNBUFFERED": "1"},
                    cwd=folder,
                    stdout=out,
                    stderr=subprocess.STDOUT,
                )
            stack.callback(_kill, node)
            nodes.append(node)
            while "Ray runtime started" not in log.read_text():
                if node.poll() is not None:
                    raise RuntimeError(log.read_text())
                time.sleep(0.1)
        yield f"127.0.0.1:{port}", nodes


def busy_workers(node: psutil.Process) -> list[psutil.Process]:
    """The node's processes that are parsing."""
    found = []
    for process in node.children(recursive=True):
        with suppress(psutil.Error):
            found += [process] if "Map(_work)" in " ".join(process.cmdline()) else []
    return found


def wait_for(look: Callable[[], _Found], driver: subprocess.Popen[bytes]) -> _Found:
    """What ``look`` finds, as soon as it finds anything while the driver runs."""
    while not (found := look()):
        if driver.poll() is not None:
            raise RuntimeError(f"the driver ended first, with status {driver.returncode}")
        time.sleep(0.02)
    return found


def _kill(node: psutil.Process) -> None:
    with suppress(psutil.Error):
        for process in [*node.children(recursive=True), node]:
            with suppress(psutil.Error):
                process.kill()
        node.wait()
