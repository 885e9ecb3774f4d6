"""Process-wide settings, which suit our commands but are not a library's to change."""

from __future__ import annotations

import ctypes
import gc
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's malloc.h


def tune_process(threads: int | None, *, runs_network: bool = True) -> None:
    """Set up the process. Call it after loading the model, which may bring in torch.

    Args:
        threads: How many threads torch may use, if it is in use.
        runs_network: False for a process that only hands out work.
    """
    if "torch" in sys.modules:
        from treegraft.pipeline.network.devices import tune_torch

        tune_torch(threads)
    gc.set_threshold(200_000)  # trees have no cycles, and looking for some took a tenth of the time
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        # A network reuses freed memory, or each large array's pages would be faulted in afresh.
        # Any other process gives it back, or each of its threads would keep its own.
        mallopt(_MMAP_THRESHOLD, 32 << 20 if runs_network else 128 << 10)
        # A step of training frees hundreds of megabytes, which the next one needs again.
        kept = (2**31 - 1 if "torch" in sys.modules else 128 << 20) if runs_network else 128 << 10
        mallopt(_TRIM_THRESHOLD, kept)
