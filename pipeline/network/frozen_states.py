"""The states of a pretrained encoder that is never trained, computed once and cached on disk."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from treegraft.parser.support.files import replacing
from treegraft.pipeline.config.schema import FrozenSettings
from treegraft.pipeline.models.encoder_files import (
    encoder_folder,
    with_vocabulary_pinned,
    with_weights_pinned,
)
from treegraft.pipeline.network.pretrained import WordReader, allows_bf16, load_pretrained
from treegraft.pipeline.support.batching import batches
from treegraft.pipeline.support.locks import locked
from treegraft.pipeline.support.progress import progress_bar
from treegraft.pipeline.support.records import read_record, write_record

_FORMAT, _VERSION = "treegraft-states", 1
_SHARD_WORDS = 25_000
_BATCH_PIECES = 1000
_SPECIAL_PIECES = 2  # around each sentence

Words = Sequence[str]


class FrozenStates:
    """Gives each word the chosen layers' states. It is no module, so its weights are not saved."""

    def __init__(self, settings: FrozenSettings, folder: str | None = None) -> None:
        """Find the encoder, in ``folder`` if one is given, and check it against the checksum."""
        found = encoder_folder(settings.name, settings.revision, folder)
        settings = with_weights_pinned(settings, found)
        self._model, tokenizer = load_pretrained(found, depth=max(settings.layers_read))
        self.settings = with_vocabulary_pinned(settings, found, tokenizer.get_vocab())
        self._model.eval().requires_grad_(False)
        self._reader = WordReader(self._model.config, tokenizer, settings.window, settings.pieces)
        self.size: int = self._model.config.hidden_size * len(settings.layers_read)
        self._cached: dict[str, NDArray[np.float16]] = {}
        self._latest: tuple[object, Tensor] = None, torch.empty(0)

    def __deepcopy__(self, memo: object) -> FrozenStates:
        return self  # nothing here is trained, so copies of a network can share it

    def of(self, sentences: Sequence[Words], device: torch.device) -> Tensor:
        """A row for each word of all the sentences, from the cache where it has them all."""
        if self._cached and all(_key(words) in self._cached for words in sentences):
            rows = np.concatenate([self._cached[_key(words)] for words in sentences])
            return torch.from_numpy(rows).to(device)
        # Each member of an ensemble asks for the same batch in turn.
        asked, states = self._latest
        if asked is not sentences:
            states = self._compute(sentences, device)
            self._latest = sentences, states
        return states

    def use_bf16(self) -> None:
        """Compute twice as fast, at the price of states that depend a little on their batch."""
        if allows_bf16(self._model.config):
            self._model.bfloat16()

    def cache(self, sentences: Iterable[Words], root: Path, device: torch.device) -> None:
        """Map these sentences' states from disk, first computing those that no shard there has.

        A shard is NAME.npy, with a row for each word, and NAME.json, which lists its sentences'
        hashes and lengths and is written last.
        """
        settings = self.settings
        recipe = [settings.sha256, list(settings.layers_read), settings.window]
        recipe += [settings.vocabulary_sha256, settings.pieces]
        folder = root / _key([*map(str, recipe), str(self._model.dtype)])
        with locked(folder, wait=True):
            for index in sorted(folder.glob("*.json")):
                self._open(index)
            missing = {key: s for s in sentences if (key := _key(s)) not in self._cached}
            total = sum(map(len, missing.values()))
            with progress_bar("encoder states", "words", total) as bar:
                for shard in _shards(missing.values()):
                    lengths = {_key(words): len(words) for words in shard}
                    index = folder / f"{_key(list(lengths))}.json"
                    with replacing(index.with_suffix(".npy")) as path, open(path, "wb") as out:
                        np.save(out, self._compute(shard, device).half().cpu().numpy())
                    write_record(index, _FORMAT, _VERSION, {"sentences": lengths})
                    self._open(index)
                    bar.update(sum(lengths.values()))

    def _open(self, index: Path) -> None:
        lengths = read_record(index, _FORMAT, _VERSION)["sentences"]
        try:
            rows = np.asarray(np.load(index.with_suffix(".npy"), mmap_mode="r"))
        except (OSError, ValueError, EOFError):
            return  # a damaged shard is computed again
        if rows.shape == (sum(lengths.values()), self.size):
            each = np.split(rows, np.cumsum(list(lengths.values()))[:-1])
            self._cached.update(zip(lengths, each, strict=True))

    @torch.no_grad()
    def _compute(self, sentences: Sequence[Words], device: torch.device) -> Tensor:
        model, pieces = self._model.to(device), self._reader.aligner.pieces
        sizes = [_SPECIAL_PIECES + len(pieces(words).ids) for words in sentences]
        states: dict[int, Tensor] = {}
        with torch.autocast(device.type, enabled=False):
            for indices, _ in batches(sizes, _BATCH_PIECES):
                group = [sentences[index] for index in indices]
                rows = self._reader.read(model, group, self.settings.layers_read)
                states.update(zip(indices, rows.split(list(map(len, group))), strict=True))
        return torch.cat([states[index] for index in range(len(sentences))])


def _key(words: Words) -> str:
    return hashlib.sha256(json.dumps(list(words)).encode()).hexdigest()[:24]


def _shards(sentences: Iterable[Words]) -> Iterator[list[Words]]:
    """Sentences of about one length go together, so that little is padding."""
    shard: list[Words] = []
    words = 0
    for sentence in sorted(sentences, key=len):
        shard.append(sentence)
        words += len(sentence)
        if words >= _SHARD_WORDS:
            yield shard
            shard, words = [], 0
    if shard:
        yield shard
