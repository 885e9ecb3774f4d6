"""Loading a model into the tagger that suits it and the device."""

from __future__ import annotations

from pathlib import Path

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import FilePath
from treegraft.pipeline.models.saved import read_model
from treegraft.pipeline.tagger.quantized import CompactTagger
from treegraft.pipeline.tagger.tagger import Tagger


def load_model(folder: Path, device: str = "auto", encoder: FilePath | None = None) -> Tagger:
    """Load a model for prediction.

    A compact model runs on the CPU in 8 bits, without torch, unless a GPU is asked for by name.

    Args:
        folder: The model's folder; see ``model_folder``.
        device: ``auto``, ``cpu``, ``cuda``, ``cuda:N`` or ``mps``.
        encoder: A folder with the model's frozen encoder, in place of the hub.

    Raises:
        InputError: The model is missing or damaged, or the device or torch is absent.
    """
    saved = read_model(folder)
    with saved.blamed():
        compact = saved.description["encoder"]["kind"] == "compact"
    if compact and encoder:
        raise InputError("this model has no pretrained encoder, so give none", str(folder))
    if compact and device in ("auto", "cpu"):
        with saved.blamed():
            return CompactTagger(saved)
    try:
        from treegraft.pipeline.tagger.torch_tagger import torch_tagger
    except ModuleNotFoundError as missing:
        needs = f"the device {device!r}" if compact else "this model"
        cause = f"{needs} needs {missing.name}: in Treegraft's folder, pip install ."
        raise InputError(cause, str(folder)) from None
    return torch_tagger(saved, device, encoder)
