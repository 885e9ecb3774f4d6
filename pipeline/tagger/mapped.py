"""A pretrained encoder's tensors, mapped from its safetensors files rather than read.

The safetensors library gives a tensor without copying it only to torch.
"""

from __future__ import annotations

import json
import mmap
from collections.abc import Sequence
from pathlib import Path

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.tagger.quantized import Tensors

_TABLE = "embeddings.word_embeddings.weight"
_OLD_NAMES = {"LayerNorm.gamma": "LayerNorm.weight", "LayerNorm.beta": "LayerNorm.bias"}


class Checkpoint:
    """Names the tensors as the bare encoder does, whichever task's model they were saved with."""

    def __init__(self, files: Sequence[Path]) -> None:
        self._maps: list[mmap.mmap] = []
        saved: Tensors = {}
        for file in files:
            try:
                saved |= self._map(file)
            except (ValueError, LookupError, TypeError, AttributeError):
                raise InputError("this is not a whole safetensors file", str(file)) from None
        prefix = next((name.removesuffix(_TABLE) for name in saved if name.endswith(_TABLE)), "")
        self.tensors = {_renamed(name.removeprefix(prefix)): each for name, each in saved.items()}

    def release(self) -> None:
        """Hand the pages that were read back to the system, which keeps them in its own cache."""
        if hasattr(mmap, "MADV_DONTNEED"):
            for mapped in self._maps:
                mapped.madvise(mmap.MADV_DONTNEED)

    def _map(self, file: Path) -> Tensors:
        """The file is its header's length in 8 bytes, the header in JSON, and then the data."""
        with open(file, "rb") as stream:
            self._maps.append(mapped := mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ))
        start = 8 + int.from_bytes(mapped[:8], "little")
        header, data = json.loads(mapped[8:start]), memoryview(mapped)[start:]
        header.pop("__metadata__", None)
        return {
            name: tensor | {"data": data[slice(*tensor["data_offsets"])]}
            for name, tensor in header.items()
        }


def _renamed(name: str) -> str:
    for old, new in _OLD_NAMES.items():
        name = name.replace(old, new)
    return name
