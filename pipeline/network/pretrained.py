"""Finding a ``transformers`` encoder, checking that all of it loaded, and reading words with it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import torch
import transformers
from torch import Tensor, nn

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.models.pieces import Aligner

_HUB_FILES = ["*.safetensors", "*.json", "*.txt", "*.model", "*.codes"]
_FEWEST_PIECES = 5  # without its files, a tokenizer comes up with little but its special tokens
_UNUSED = ("pooler.", "decoder.", "lm_head.")


def encoder_folder(name: str, revision: str | None = None) -> Path:
    """The folder of that name, or else the hub's model, which is downloaded on first use."""
    folder = Path(name).expanduser()
    if folder.is_dir():
        return folder
    if folder.exists() or folder.is_absolute() or name.startswith((".", "~")):
        raise InputError("no such encoder folder", name)
    import huggingface_hub

    try:
        # Subfolders hold the same weights again, for other runtimes.
        found = huggingface_hub.snapshot_download(
            name, revision=revision, allow_patterns=_HUB_FILES, ignore_patterns=["*/*"]
        )
    except Exception:  # the library raises a dozen unrelated types
        command = f"hf download {name}{f' --revision {revision}' if revision else ''}"
        raise InputError(
            "this encoder is no folder here, and the hub did not give it. If you are offline, run "
            f"`{command} --local-dir DIR` elsewhere, copy DIR here, and give it as --encoder DIR "
            "(encoder.name=DIR to train)",
            name,
        ) from None
    return Path(found)


def load_pretrained(
    folder: Path, *, weights: bool = True, depth: int | None = None
) -> tuple[Any, Any]:
    """A model in single precision, and its tokenizer. ``depth`` cuts it after that layer."""
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    if weights:
        weight_files(folder)
    try:
        config = transformers.AutoConfig.from_pretrained(folder, trust_remote_code=False)
        tokenizer = transformers.AutoTokenizer.from_pretrained(folder, trust_remote_code=False)
        if depth is not None:
            _cut(config, depth)
        model, missing = _build(config, folder if weights else None)
    except Exception as error:  # the library raises a dozen unrelated types
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"cannot load this transformers encoder: {cause}", str(folder)) from None
    if len(tokenizer) - len(tokenizer.added_tokens_decoder) < _FEWEST_PIECES:
        cause = "the tokenizer's files are missing, so every word would be unknown"
        raise InputError(f"{cause}; save the tokenizer into this folder too", str(folder))
    if missing:
        cause = f"{len(missing)} of the encoder's weights, such as {missing[0]}, are not in its"
        raise InputError(f"{cause} checkpoint, which does not match config.json", str(folder))
    if getattr(model, "pooler", None) is not None:
        model.pooler.requires_grad_(False)  # it takes no part in the loss
    return model.float(), tokenizer


def weight_files(folder: Path) -> list[Path]:
    """The safetensors files of an encoder, which must have some."""
    files = sorted(folder.glob("model*.safetensors"))
    if not files and any(folder.glob("pytorch_model*.bin")):
        raise InputError(
            "the weights are in pytorch_model.bin, a pickle, which we do not open. If you trust "
            "it, convert it: transformers.AutoModel.from_pretrained(DIR).save_pretrained(DIR)",
            str(folder),
        )
    if not files:
        raise InputError("not an encoder's folder: it has no model.safetensors", str(folder))
    return files


def _cut(config: Any, depth: int) -> None:
    if depth > config.num_hidden_layers:
        raise ValueError(f"it has {config.num_hidden_layers} layers, so no layer {depth}")
    config.num_hidden_layers = depth
    if isinstance(vars(config).get("layer_types"), list):
        config.layer_types = config.layer_types[:depth]


def _build(config: Any, folder: Path | None) -> tuple[Any, list[str]]:
    """The encoder alone, and the names of the weights that the checkpoint lacked."""
    missing: list[str] = []
    if folder is None:
        model = transformers.AutoModel.from_config(config)
    else:
        model, report = transformers.AutoModel.from_pretrained(
            folder, config=config, use_safetensors=True, output_loading_info=True
        )
        missing = sorted(key for key in report["missing_keys"] if not key.startswith(_UNUSED))
    # The config of T5's encoder alone denies having a decoder, but AutoModel builds one.
    if config.is_encoder_decoder or "decoder" in dict(model.named_children()):
        model = model.get_encoder()
    return model, missing


def allows_bf16(config: Any) -> bool:
    """The first DeBERTa masks with the least float32, which overflows anything shorter."""
    return bool(config.model_type != "deberta")


class WordReader:
    """Gives each word the mean of the states of its first and last piece."""

    def __init__(self, config: Any, tokenizer: Any, window: int) -> None:
        # RoBERTa and its kin count positions from 2. XLNet has no limit, and says -1.
        positions = getattr(config, "max_position_embeddings", -1) - 2
        self.aligner = Aligner(tokenizer, min(window, positions) if positions > 0 else window)
        self._pad = tokenizer.pad_token_id or 0

    def read(
        self, model: Any, sentences: Sequence[Sequence[str]], layers: Sequence[int] = ()
    ) -> Tensor:
        """A row for each word of all the sentences: the last layer, or ``layers`` side by side."""
        windows, places = self.aligner.align(sentences)
        device, longest = next(model.parameters()).device, max(map(len, windows))
        padded = [row + [self._pad] * (longest - len(row)) for row in windows]
        sizes = torch.tensor([len(row) for row in windows], device=device)
        output = model(
            input_ids=torch.tensor(padded, device=device),
            attention_mask=(torch.arange(longest, device=device) < sizes[:, None]).long(),
            output_hidden_states=bool(layers),
        )
        chosen = [output.hidden_states[layer] for layer in layers] or [output.last_hidden_state]
        ends = [[w * longest + at for w, at in word] for words in places for word in words]
        index = torch.tensor(ends, device=device)
        pooled = [nn.functional.embedding(index, each.flatten(0, 1)).mean(dim=1) for each in chosen]
        return torch.cat(pooled, dim=1)
