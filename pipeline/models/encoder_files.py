"""Finding a pretrained encoder's files, and checking that they are the ones a model needs."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, TypeVar

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.config.schema import AdapterSettings, FrozenSettings
from treegraft.pipeline.models.hub import commit_of, snapshot

_WEIGHTS = "model*.safetensors"
_VOCABULARIES = ("tokenizer.json", "vocab.*", "*.model")
_BERT_FAMILY = ("bert", "roberta", "xlm-roberta", "camembert")
_HUB_FILES = (_WEIGHTS, "*.json", "*.txt", "*.model", "*.codes")

# Release 0.2 saved no vocabulary's checksum. These are MPNet's and RoBERTa's, by their weights'.
_KNOWN_VOCABULARIES = {
    "78c0197b6159d92658e319bc1d72e4c73a9a03dd03815e70e555c5ef05615658": (
        "6f333deea2c122f6feaeddf8bdd8de00b1c7c3044396a855d308615cd195d622"
    ),
    "5bde1d28afb363d0103324efeb5afc8b2b397fe5e04beabb9b1ef355255ade81": (
        "6e8b8d26dcc24d72cd5094c4b3d6d5e50cfb48e0cfc9bd1db1588620a41e3a91"
    ),
}

_Pinned = TypeVar("_Pinned", FrozenSettings, AdapterSettings)


def encoder_folder(name: str, revision: str | None = None, given: str | None = None) -> Path:
    """The ``given`` folder, or the folder of that name, or else the hub's model of that name."""
    folder = Path(given or name).expanduser()
    if folder.is_dir():
        return folder
    if given or folder.exists() or folder.is_absolute() or name.startswith((".", "~")):
        raise InputError("no such encoder folder", given or name)
    return snapshot(
        name,
        revision,
        _HUB_FILES,
        is_whole=_is_whole,
        check=lambda files: _check_weights(files, name),
        by_hand="give it as --encoder DIR (encoder.name=DIR to train)",
    )


def _is_whole(folder: Path) -> bool:
    index = folder / "model.safetensors.index.json"
    weights = json.loads(index.read_bytes())["weight_map"].values() if index.exists() else []
    needed = {"config.json", *(weights or ["model.safetensors"])}
    has_vocabulary = any(any(folder.glob(pattern)) for pattern in _VOCABULARIES)
    return has_vocabulary and all((folder / name).exists() for name in needed)


def weight_files(folder: Path) -> list[Path]:
    """The safetensors files of an encoder, which must have some."""
    _check_weights([file.name for file in folder.iterdir()], str(folder))
    return sorted(folder.glob(_WEIGHTS))


def _check_weights(files: list[str], place: str) -> None:
    if any(fnmatch(file, _WEIGHTS) for file in files):
        return
    if any(fnmatch(file, "pytorch_model*.bin") for file in files):
        raise InputError(
            "the weights are in pytorch_model.bin, a pickle, which we do not open. If you trust "
            "it, convert it: transformers.AutoModel.from_pretrained(NAME).save_pretrained(DIR), "
            "and the same with AutoTokenizer",
            place,
        )
    raise InputError("this is not an encoder: it has no model.safetensors", place)


def with_weights_pinned(settings: _Pinned, folder: Path) -> _Pinned:
    """The settings with the name, commit and checksum that find the same weights again.

    Raises:
        InputError: The settings already have a checksum, and the folder's differs.
    """
    checksum = _weights_checksum(folder)
    if settings.sha256 not in (None, checksum):
        cause = f"this is not the encoder that the model needs, {settings.name}"
        raise InputError(f"{cause}, whose SHA-256 is {settings.sha256}", str(folder))
    named = Path(settings.name).expanduser()
    name = str(named.resolve()) if named.is_dir() else settings.name
    revision = commit_of(folder) or settings.revision
    return replace(settings, name=name, revision=revision, sha256=checksum)


def with_vocabulary_pinned(settings: _Pinned, folder: Path, ids: Mapping[str, int]) -> _Pinned:
    """The settings with the checksum of a tokenizer's pieces, however its files were saved.

    Raises:
        InputError: The settings already have one, and it differs.
    """
    pieces = "\n".join(sorted(ids, key=ids.__getitem__))
    checksum = hashlib.sha256(pieces.encode()).hexdigest()
    wanted = settings.vocabulary_sha256 or _KNOWN_VOCABULARIES.get(settings.sha256 or "")
    if wanted not in (None, checksum):
        cause = f"this tokenizer's vocabulary is not that of {settings.name}, which the model needs"
        raise InputError(cause, str(folder))
    return replace(settings, vocabulary_sha256=checksum)


def _weights_checksum(folder: Path) -> str:
    """For a single file this is its SHA-256, which the hub shows too."""
    digest = hashlib.sha256()
    for file in weight_files(folder):
        with open(file, "rb") as stream:
            while block := stream.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()


def is_bert_like(config: Mapping[str, Any]) -> bool:
    """Whether an encoder's config.json describes BERT's own layers, which we run ourselves."""
    return (
        config.get("model_type") in _BERT_FAMILY
        and config.get("hidden_act", "gelu") == "gelu"
        and config.get("position_embedding_type", "absolute") == "absolute"
        and not config.get("is_decoder")
    )


def first_position(config: Mapping[str, Any]) -> int:
    """The row of the first position's embedding: RoBERTa and its kin count on from padding."""
    return 0 if config["model_type"] == "bert" else int(config.get("pad_token_id", 1)) + 1


def read_config(folder: Path) -> dict[str, Any]:
    """An encoder's config.json."""
    file = folder / "config.json"
    try:
        return dict(json.loads(file.read_bytes()))
    except FileNotFoundError:
        raise InputError("this is not an encoder: it has no config.json", str(folder)) from None
    except (ValueError, TypeError):
        raise InputError("this is not an encoder's config in JSON", str(file)) from None
