"""Prediction in 8 bits with adapters over an encoder of BERT's family, without torch."""

from __future__ import annotations

import hashlib
import os
import random
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

from safetensors import deserialize

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.config.schema import AdapterSettings
from treegraft.pipeline.models.encoder_files import (
    first_position,
    weight_files,
    with_vocabulary_pinned,
    with_weights_pinned,
)
from treegraft.pipeline.models.piece_cutters import TOKENIZER, read_cutter
from treegraft.pipeline.models.pieces import Aligner, Alignment, window_size
from treegraft.pipeline.models.saved import SavedModel
from treegraft.pipeline.tagger import _scorer
from treegraft.pipeline.tagger.mapped import Checkpoint
from treegraft.pipeline.tagger.quantized import QuantizedTagger, listed
from treegraft.pipeline.tagger.rounded import rounded_weights

# Enough to share the reading of the weights, and few enough for their states to stay in the cache.
_BATCH_PIECES = 200
_SAMPLE_PIECES, _SAMPLE_WINDOW = 480, 24


class AdaptedTagger(QuantizedTagger):
    """Each member of an ensemble has its own adapters, and so its own rounded encoder."""

    def __init__(self, saved: SavedModel, folder: Path, config: dict[str, Any]) -> None:
        """Load the model over the encoder in ``folder``, whose config.json is ``config``."""
        tensors = dict(deserialize(saved.weights))
        super().__init__(saved, tensors)
        self._settings = settings = AdapterSettings(**saved.description["encoder"])
        self._encoder, self._cutter = folder, read_cutter(folder)
        files = weight_files(folder)
        self._checkpoint = Checkpoint(files)
        others = range(saved.description["network"].get("members", 1) - 1)
        with self._blamed():
            self._window = window_size(settings.window, config["max_position_embeddings"])
            self._members = [
                _scorer.Transformer(
                    self._instructions,
                    listed(self._checkpoint.tensors),
                    listed(tensors, prefix),
                    config["num_attention_heads"],
                    first_position(config),
                    config.get("layer_norm_eps", 1e-12),
                    settings.layers_read,
                )
                for prefix in ("encoder.", *(f"others.{n}.encoder." for n in others))
            ]
            # The encoder's checksums take a second, so they are checked only when its files change.
            recipe = [self._instructions, hashlib.sha256(saved.weights).hexdigest()]
            stamps = list(map(_stamp, [*files, folder / TOKENIZER]))
            rounded = rounded_weights([recipe, asdict(settings), config, stamps], self._rounded)
            for member in self._members:
                rounded = rounded[member.take(rounded) :]
        self._aligner = Aligner(self._cutter, self._window, natural=settings.pieces == "natural")

    def codes(self, sentences: Sequence[Sequence[str]]) -> tuple[bytes, ...]:
        """For each word, the encoder's states (see kernel/transformer.h)."""
        codes: list[bytes] = []
        for batch in _batches(self._aligner.align([words for words in sentences if words])):
            with self._blamed():
                each = [member.read(*batch) for member in self._members]
            codes += map(b"".join, zip(*each, strict=True))
            self._checkpoint.release()
        return tuple(codes)

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, LookupError, TypeError) as error:
            if isinstance(error, InputError):
                raise
            # Most likely it is another encoder, which these say best.
            self._check_encoder()
            cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
            cause = cause.partition("\n")[0]
            raise InputError(f"cannot run this encoder: {cause}", str(self._encoder)) from None

    def _check_encoder(self) -> None:
        with_weights_pinned(self._settings, self._encoder)
        with_vocabulary_pinned(self._settings, self._encoder, self._cutter.vocabulary())

    def _rounded(self) -> Iterator[bytes]:
        self._check_encoder()
        windows = self._sample()
        for member in self._members:
            sample = member.sample(*_packed(windows))
            for layer in range(max(self._settings.layers_read)):
                self._checkpoint.release()
                yield member.round(layer, sample)

    def _sample(self) -> list[list[int]]:
        """Windows that show the size of each layer's inputs, in any language, as text would.

        The pieces are drawn by Zipf's law, since tokenizers number the common ones first.
        """
        chance, example = random.Random(0), self._cutter.example
        names = self._cutter.vocabulary()
        ids = sorted(
            id
            for name, id in names.items()
            if id not in self._cutter.special and not name.startswith("[unused")
        )
        size = min(_SAMPLE_WINDOW, self._window)
        drawn = [ids[int(len(ids) ** chance.random()) - 1] for _ in range(_SAMPLE_PIECES)]
        return [
            [example[0], *drawn[start + 2 : start + size], example[-1]]
            for start in range(0, _SAMPLE_PIECES, size)
        ]


def _stamp(file: Path) -> list[object]:
    status = file.stat()
    return [os.path.realpath(file), status.st_size, status.st_mtime_ns]


def _packed(windows: Sequence[list[int]]) -> tuple[bytes, bytes]:
    """Their lengths, and their pieces end to end."""
    return array("i", map(len, windows)).tobytes(), array("i", chain(*windows)).tobytes()


def _batches(alignment: Alignment) -> Iterator[tuple[bytes, bytes, bytes]]:
    """Runs of whole sentences: their windows, and the rows of each word's first and last piece."""
    windows, sentences = alignment
    starts = list(accumulate(map(len, windows), initial=0))
    # A sentence's first word begins in its first window.
    ends = [*(places[0][0][0] for places in sentences[1:]), len(windows)]
    first, rows = 0, array("i")
    for places, end in zip(sentences, ends, strict=False):
        shift = starts[first]
        rows.extend([starts[window] + at - shift for word in places for window, at in word])
        if starts[end] - shift >= _BATCH_PIECES or end == len(windows):
            yield *_packed(windows[first:end]), rows.tobytes()
            first, rows = end, array("i")
