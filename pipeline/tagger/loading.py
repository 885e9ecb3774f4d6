"""Loading a model into the tagger that suits it and the device."""

from __future__ import annotations

import os
from importlib.util import find_spec
from pathlib import Path

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import FilePath
from treegraft.pipeline.models.saved import SavedModel, read_model
from treegraft.pipeline.tagger.quantized import CompactTagger
from treegraft.pipeline.tagger.tagger import Tagger

_GPU_DRIVERS = ("/dev/nvidiactl", "/dev/dxg", "/dev/kfd")  # NVIDIA's; Windows's for Linux; AMD's


def load_model(folder: Path, device: str = "auto", encoder: FilePath | None = None) -> Tagger:
    """Load a model for prediction.

    A compact model runs on the CPU in 8 bits, without torch, unless a GPU is asked for by name.
    So does a model with adapters over an encoder of BERT's family, but ``auto`` gives it a CUDA
    GPU if there is one.

    Args:
        folder: The model's folder; see ``model_folder``.
        device: ``auto``, ``cpu``, ``cuda``, ``cuda:N`` or ``mps``.
        encoder: A folder with the model's pretrained encoder, in place of the hub.

    Raises:
        InputError: The model is missing or damaged, or the device or torch is absent.
    """
    saved = read_model(folder)
    with saved.blamed():
        kind = saved.description["encoder"]["kind"]
    compact = kind == "compact"
    if compact and encoder:
        raise InputError("this model has no pretrained encoder, so give none", str(folder))
    if compact and device in ("auto", "cpu"):
        with saved.blamed():
            return CompactTagger(saved)
    if kind == "adapters" and (device == "cpu" or (device == "auto" and not _has_cuda())):
        with saved.blamed():
            if tagger := _adapted(saved, encoder):
                return tagger
    try:
        from treegraft.pipeline.tagger.torch_tagger import torch_tagger
    except ModuleNotFoundError as missing:
        needs = f"the device {device!r}" if device not in ("auto", "cpu") else "this model"
        cause = f"{needs} needs {missing.name}: in Treegraft's folder, pip install ."
        raise InputError(cause, str(folder)) from None
    return torch_tagger(saved, device, encoder)


def _adapted(saved: SavedModel, given: FilePath | None) -> Tagger | None:
    """Nothing if the kernel cannot run the model's encoder."""
    from treegraft.pipeline.models.encoder_files import encoder_folder, is_bert_like, read_config
    from treegraft.pipeline.tagger.adapted import AdaptedTagger

    named = saved.description["encoder"]
    try:
        import tokenizers  # noqa: F401  # before a download, which would be of no use without it

        folder = encoder_folder(named["name"], named["revision"], os.fspath(given or ""))
    except ModuleNotFoundError as missing:
        cause = f"this model needs {missing.name}: in Treegraft's folder, pip install"
        raise InputError(f"{cause} './light[encoders]'", str(saved.folder)) from None
    config = read_config(folder)
    return AdaptedTagger(saved, folder, config) if is_bert_like(config) else None


def _has_cuda() -> bool:
    """Torch takes seconds to import, so it is asked only where a GPU has a driver."""
    if not (any(map(os.path.exists, _GPU_DRIVERS)) and find_spec("torch")):
        return False
    import torch

    return torch.cuda.is_available()
