"""Labelling raw sentences with a trained model, for a student to learn from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from treegraft.pipeline.config.schema import ParserSettings, Settings, TagSettings
from treegraft.pipeline.models.function_set import join_functions
from treegraft.pipeline.models.saved import model_folder
from treegraft.pipeline.network.devices import wants_bf16
from treegraft.pipeline.network.frozen import FrozenEncoder
from treegraft.pipeline.network.network import Output
from treegraft.pipeline.parsing.decoding import FALLBACK, Decoder
from treegraft.pipeline.tagger.torch_tagger import Prediction, TorchTagger, load_torch_model
from treegraft.pipeline.training.examples import STATE_SCALE, Beliefs, Example

_KEPT = 5  # of each word's supertags, and of its heads
_SEARCH = ParserSettings(max_steps=200_000)  # a sentence that takes longer is a poor lesson


class Teacher:
    """Gives each sentence's best derivation, with the distributions and states behind it."""

    def __init__(self, settings: Settings) -> None:
        folder = model_folder(settings.distill.teacher)
        model = load_torch_model(folder, settings.device, settings.encoder_dir)
        self.conventions, self.supertags = model.conventions, model.network.tags.supertags
        self._tagger = _BelievingTagger(model, settings.train.precision)
        self._decoder = Decoder(_SEARCH, model.start)

    def label(self, sentences: Sequence[list[str]]) -> list[Example]:
        """The sentences that have a derivation."""
        tagger, examples = self._tagger, []
        tagger.beliefs.clear()
        scores = tagger.score(sentences, TagSettings(), functions=bool(tagger.functions))
        for index, parse in enumerate(self._decoder.decode(scores)):
            if parse.status != FALLBACK:
                words, tags, heads = sentences[index], parse.supertags, list(parse.derivation.heads)
                chosen = scores.functions(index, tags, heads) if tagger.functions else []
                functions = list(map(join_functions, chosen))
                examples.append(
                    Example(words, tags, heads, functions, tagger.beliefs[tuple(words)])
                )
        return examples


class _BelievingTagger(TorchTagger):
    """Notes its beliefs of each sentence that it scores. Labels may come from half precision."""

    _batch_tokens = 2000

    def __init__(self, model: TorchTagger, precision: str) -> None:
        super().__init__(model.network, model.start, model.conventions, simpler=model._simpler)
        self.beliefs: dict[tuple[str, ...], Beliefs] = {}
        encoder, self._device = model.network.encoder, model.network.tags.bias.device
        self._half = wants_bf16(precision, self._device) and encoder.allows_bf16
        if self._half and isinstance(encoder, FrozenEncoder):
            encoder.states.use_bf16()

    def _outputs(self, sentences: list[list[str]], width: int) -> list[Output]:
        with torch.autocast(self._device.type, torch.bfloat16, enabled=self._half):
            return super()._outputs(sentences, width)

    def _batch(
        self, sentences: list[list[str]], width: int, table: tuple[Tensor, Tensor]
    ) -> Prediction:
        found = super()._batch(sentences, width, table)
        states = (found.states * STATE_SCALE).round().clamp(-127, 127).to("cpu", torch.int8)
        columns = (*_likeliest(found.tags), *_likeliest(found.heads), states.numpy())
        first = 0
        for words in sentences:
            rows = slice(first, first := first + len(words))
            self.beliefs[tuple(words)] = Beliefs(*(column[rows] for column in columns))
        return found


def _likeliest(scores: Tensor) -> tuple[NDArray[Any], NDArray[Any]]:
    """Exactly ``_KEPT`` ids for each row, and their probabilities, in few bytes."""
    best = scores.softmax(dim=1).topk(min(_KEPT, scores.shape[1]), dim=1)
    padding = ((0, 0), (0, _KEPT - best.indices.shape[1]))
    return (
        np.pad(best.indices.cpu().numpy(), padding).astype(np.int32),
        np.pad(best.values.cpu().numpy(), padding).astype(np.float16),
    )
