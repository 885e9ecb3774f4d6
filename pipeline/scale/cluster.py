"""Joining a Ray cluster, or starting a private instance."""

from __future__ import annotations

import logging
import os
import site
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from treegraft.parser.support.errors import InputError

LOCAL = "local"
PRIVATE = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # loopback only, on any system
    "RAY_worker_niceness": "0",  # at Ray's default, any busy program starves the workers
}
_HOMES = ("HOME", "USERPROFILE")  # Python on Windows reads only the second
_OBJECT_STORE = 256 << 20


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """The ``ray`` module, connected to ``HOST:PORT``, ``auto`` or a new ``local`` instance.

    Ray prints its news, such as a worker's death, to standard output. So meanwhile that goes to
    standard error, and results must be written to the stream as it was before.
    """
    os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
    if address == LOCAL:
        os.environ.update(PRIVATE)
    elif address != "auto":
        _check_reachable(address)
    import ray

    quiet = {"logging_level": logging.ERROR, "log_to_driver": False}
    with tempfile.TemporaryDirectory() as home, redirect_stdout(sys.stderr):
        try:
            if address == LOCAL:
                with private_home(Path(home)):
                    ray.init(
                        LOCAL, include_dashboard=False, object_store_memory=_OBJECT_STORE, **quiet
                    )
            else:
                ray.init(address, **quiet)
        except Exception as error:  # a start that times out raises nothing narrower
            cause = str(error).strip().partition("\n")[0]
            raise InputError(f"cannot use Ray: {cause}", address) from None
        try:
            yield ray
        finally:
            ray.shutdown()


@contextmanager
def private_home(home: Path) -> Iterator[None]:
    """The environment in which to start a Ray head that contacts nobody.

    Even with usage reports off, a head asks the clouds' metadata services where it runs,
    unless its home folder has a cluster config.
    """
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    os.environ.setdefault("XDG_CACHE_HOME", str(Path.home() / ".cache"))  # the hub's downloads
    os.environ["PYTHONUSERBASE"] = site.getuserbase()
    before = {name: os.environ[name] for name in _HOMES if name in os.environ}
    os.environ.update(dict.fromkeys(_HOMES, str(home)))
    try:
        yield
    finally:
        for name in _HOMES:
            del os.environ[name]
        os.environ.update(before)


def _check_reachable(address: str) -> None:
    """Ray itself would go on trying for minutes."""
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 65535:
        raise InputError("a Ray address is HOST:PORT or auto", address)
    try:
        socket.create_connection((host.strip("[]"), int(port)), timeout=10).close()
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"no Ray cluster answers here: {cause}", address) from None
