"""Choosing a device, and setting up the process for it."""

from __future__ import annotations

import os

import numpy as np
import torch

from treegraft.parser.support.errors import InputError


def choose_device(name: str) -> torch.device:
    """The named device; ``auto`` is CUDA where present, and otherwise the CPU.

    MPS has to be named: some versions of torch lack ``embedding_bag`` for it, and it is not safe
    across threads.
    """
    present = {
        "cuda": torch.cuda.is_available(),
        "mps": torch.backends.mps.is_available(),
        "cpu": True,
    }
    if name == "auto":
        return torch.device("cuda" if present["cuda"] else "cpu")
    kind, _, index = name.partition(":")
    if kind not in present or (index and not index.isdigit()):
        raise InputError(f"the device is auto, cpu, cuda, cuda:N or mps, not {name!r}")
    if not present[kind]:
        raise InputError(f"this machine's torch has no {kind} device")
    if kind == "cuda" and int(index or 0) >= torch.cuda.device_count():
        raise InputError(f"there is no {name}: this machine has {torch.cuda.device_count()} GPU(s)")
    return torch.device(name)


def has_fast_bf16(device: torch.device) -> bool:
    """Whether the hardware computes in bfloat16, as against emulating it."""
    if device.type == "cuda":
        return bool(torch.cuda.is_bf16_supported(including_emulation=False))
    return device.type == "cpu" and bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())


def wants_bf16(precision: str, device: torch.device) -> bool:
    """What ``train.precision`` comes to on a device."""
    return precision == "bf16" or (precision == "auto" and has_fast_bf16(device))


def tune_torch(threads: int | None) -> None:
    """Torch's share of ``tune_process``."""
    if threads:
        torch.set_num_threads(threads)
    os.environ.setdefault("ONEDNN_PRIMITIVE_CACHE_CAPACITY", "4096")
    # NumPy 1 warns if it first works out its floats' limits while denormals are flushed.
    np.finfo(np.float32), np.finfo(np.float64)
    torch.set_flush_denormal(True)
