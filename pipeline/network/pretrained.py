"""Loading a ``transformers`` encoder, checking that all of it loaded, and reading words with it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch
import transformers
from torch import Tensor

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.models.encoder_files import weight_files
from treegraft.pipeline.models.piece_cutters import transformers_cutter
from treegraft.pipeline.models.pieces import Aligner, window_size
from treegraft.pipeline.network.layers import pooled

_FEWEST_PIECES = 5  # without its files, a tokenizer comes up with little but its special tokens
_UNUSED = ("pooler.", "decoder.", "lm_head.")


@contextmanager
def _quietly() -> Iterator[None]:
    """Silence transformers, and then give the host program its own settings back."""
    logging = transformers.utils.logging
    verbosity = logging.get_verbosity()
    logging.set_verbosity_error()
    # Its own switch for progress bars also sets the hub's, which could not be put back exactly.
    bars, logging._tqdm_active = logging.is_progress_bar_enabled(), False
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        logging._tqdm_active = bars


@_quietly()
def load_pretrained(
    folder: Path, *, weights: bool = True, depth: int | None = None
) -> tuple[Any, Any]:
    """A model in single precision, and its tokenizer. ``depth`` cuts it after that layer."""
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


def padded_states(
    model: Any, windows: Sequence[list[int]], *, every_layer: bool
) -> tuple[list[Tensor], list[int]]:
    """Each layer's states or the last one's, with a row a piece; and each window's first row."""
    device, longest = next(model.parameters()).device, max(map(len, windows))
    pad = getattr(model.config, "pad_token_id", None) or 0
    padded = [row + [pad] * (longest - len(row)) for row in windows]
    sizes = torch.tensor([len(row) for row in windows], device=device)
    output = model(
        input_ids=torch.tensor(padded, device=device),
        attention_mask=(torch.arange(longest, device=device) < sizes[:, None]).long(),
        output_hidden_states=every_layer,
    )
    layers = output.hidden_states if every_layer else [output.last_hidden_state]
    return [each.flatten(0, 1) for each in layers], [n * longest for n in range(len(windows))]


class WordReader:
    """Gives each word the mean of the states of its first and last piece."""

    def __init__(self, config: Any, tokenizer: Any, window: int, pieces: str = "spaced") -> None:
        window = window_size(window, getattr(config, "max_position_embeddings", -1))
        self.aligner = Aligner(transformers_cutter(tokenizer), window, natural=pieces == "natural")

    def read(
        self, model: Any, sentences: Sequence[Sequence[str]], layers: Sequence[int] = ()
    ) -> Tensor:
        """A row for each word of all the sentences: the last layer, or ``layers`` side by side."""
        windows, places = self.aligner.align(sentences)
        states, starts = padded_states(model, windows, every_layer=bool(layers))
        return pooled([states[layer] for layer in layers] or states, starts, places)
