"""The processes that train one model together. By default there is one."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.network.devices import choose_device
from treegraft.pipeline.support.extras import require

_PATIENCE = timedelta(days=1)  # the others wait while the leader extracts and scores


class Team:
    """One process. Rank 0 is the leader, which alone reports and writes."""

    rank, size = 0, 1

    def __init__(self, device: str) -> None:
        self.device = choose_device(device)

    def prepare(self, model: nn.Module, *, all_used: bool) -> nn.Module:
        """The model whose gradients are averaged over the team."""
        return model

    def apart(self, model: nn.Module) -> AbstractContextManager[object]:
        """Within this, gradients only accumulate."""
        return nullcontext()

    def sum(self, value: float) -> float:
        """The total of every member's value."""
        return value


class AcceleratedTeam(Team):
    """The processes that the environment's ``RANK`` and ``WORLD_SIZE`` describe."""

    def __init__(self, device: str) -> None:
        require("accelerate", "training on several processes")
        from accelerate import Accelerator, DistributedDataParallelKwargs, InitProcessGroupKwargs

        check_gpus(device, int(os.environ.get("LOCAL_WORLD_SIZE", 1)))
        on_cpu = choose_device(device).type != "cuda"
        self._parallel = DistributedDataParallelKwargs()
        group = InitProcessGroupKwargs("gloo" if on_cpu else "nccl", timeout=_PATIENCE)
        self._accelerator = Accelerator(
            cpu=on_cpu, mixed_precision="no", kwargs_handlers=[group, self._parallel]
        )
        self.device = torch.device("cpu") if on_cpu else self._accelerator.device
        self.rank, self.size = self._accelerator.process_index, self._accelerator.num_processes

    def prepare(self, model: nn.Module, *, all_used: bool) -> nn.Module:
        self._parallel.find_unused_parameters = not all_used
        prepared: nn.Module = self._accelerator.prepare_model(model, device_placement=False)
        return prepared

    def apart(self, model: nn.Module) -> AbstractContextManager[object]:
        context: AbstractContextManager[object] = self._accelerator.no_sync(model)
        return context

    def sum(self, value: float) -> float:
        return float(self._summed(torch.tensor([value], dtype=torch.float64)))

    def announce(self, text: str = "") -> str:
        """The leader's text, for every member."""
        own = list(text.encode())
        length = int(self.sum(len(own)))
        codes = self._summed(torch.tensor((own or [0] * length) + [0]))
        return bytes(codes.tolist()[:-1]).decode()

    def _summed(self, values: Tensor) -> Tensor:
        total: Tensor = self._accelerator.reduce(values.to(self.device), "sum")
        return total


join_team = cache(AcceleratedTeam)


def check_gpus(device: str, processes: int) -> None:
    """Refuse more processes on this machine than it has GPUs: NCCL cannot share one."""
    if choose_device(device).type == "cuda" and processes > (gpus := torch.cuda.device_count()):
        cause = f"{processes} training processes need a GPU each, and there are {gpus}"
        raise InputError(f"{cause}; lower train.processes, or give device=cpu")


def start_team(module: str, job: object, size: int) -> None:
    """Run a module, whose main part calls ``serve_team``, in several processes on this machine."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        members = []
        for rank in range(size):
            member = subprocess.Popen(
                [sys.executable, "-P", "-m", module, Path(folder, "rendezvous").as_uri()],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _environment(rank, size),
                start_new_session=True,  # Ctrl-C is ours to handle
            )
            members.append(stack.enter_context(member))
            stack.callback(member.kill)
        for member in members:
            assert member.stdin is not None
            member.stdin.write(json.dumps(job).encode() + b"\n")
            member.stdin.flush()
        while not any(codes := [member.poll() for member in members]) and None in codes:
            time.sleep(0.1)
        for member, code in zip(members, codes, strict=True):
            if code:
                assert member.stdout is not None
                cause = member.stdout.read().decode().strip()
                raise InputError(cause or f"a training process stopped with status {code}")


def _environment(rank: int, size: int) -> dict[str, str]:
    values = {"RANK": rank, "LOCAL_RANK": rank, "WORLD_SIZE": size, "LOCAL_WORLD_SIZE": size}
    return {
        **{name: str(value) for name, value in values.items()},
        "MASTER_ADDR": "127.0.0.1",
        "GLOO_SOCKET_IFNAME": "lo" if sys.platform == "linux" else "lo0",
        "OMP_NUM_THREADS": str(max(1, torch.get_num_threads() // size)),
    }


def serve_team(work: Callable[[Any, Team], None]) -> None:
    """The life of a process that ``start_team`` began. It ends with its parent's."""
    job = json.loads(sys.stdin.buffer.readline())

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    try:
        torch.distributed.init_process_group(
            "nccl" if choose_device(job["device"]).type == "cuda" else "gloo",
            sys.argv[1],
            _PATIENCE,
            world_size=int(os.environ["WORLD_SIZE"]),
            rank=int(os.environ["RANK"]),
        )
        work(job, join_team(job["device"]))
        torch.distributed.destroy_process_group()
    except (InputError, OSError) as error:
        print(error, flush=True)
        os._exit(1)
