"""The state of a training run between two steps, as one safetensors file."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import safetensors
import safetensors.torch
from torch import Tensor

from treegraft.parser.support.errors import notify
from treegraft.parser.support.files import replacing

_VERSION = 2  # version 1 has no position, and always ends an epoch

Tensors = dict[str, dict[str, Tensor]]


class Position(NamedTuple):
    """How far an epoch has come."""

    batches: int = 0
    loss: float = 0.0


def save_checkpoint(
    path: Path, groups: Mapping[str, Mapping[str, Tensor]], history: object, position: Position
) -> None:
    """Replace the checkpoint in one step."""
    flat = {
        f"{group}/{name}": tensor.detach().cpu().clone().contiguous()
        for group, tensors in groups.items()
        for name, tensor in tensors.items()
    }
    record = json.dumps({"version": _VERSION, "history": history, "position": position})
    with replacing(path) as temporary:
        Path(temporary).write_bytes(safetensors.torch.save(flat, {"treegraft": record}))


def load_checkpoint(path: Path) -> tuple[Tensors, Any, Position] | None:
    """The groups of tensors, the history and the position, if there is a checkpoint."""
    if not path.exists():
        return None
    groups: Tensors = {}
    try:
        with safetensors.safe_open(path, "pt") as stored:
            record = json.loads(stored.metadata()["treegraft"])
            for key in list(stored.keys()):
                group, _, name = key.partition("/")
                groups.setdefault(group, {})[name] = stored.get_tensor(key).clone()
        if record["version"] in (1, _VERSION):
            return groups, record["history"], Position(*record.get("position", ()))
    except (safetensors.SafetensorError, KeyError, TypeError, ValueError):
        pass
    notify(f"{path}: this checkpoint is damaged or of a newer version; training starts again")
    return None
