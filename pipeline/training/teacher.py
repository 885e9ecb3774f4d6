"""Labelling raw sentences with a trained model, for a student to learn from."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from treegraft.pipeline.config.schema import ParserSettings, Settings, TagSettings
from treegraft.pipeline.models.finding import model_folder
from treegraft.pipeline.models.function_set import join_functions
from treegraft.pipeline.network.devices import wants_bf16
from treegraft.pipeline.network.frozen import FrozenEncoder
from treegraft.pipeline.network.network import Output
from treegraft.pipeline.parsing.decoding import Decoder
from treegraft.pipeline.parsing.finishing import finished
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.parsing.readings import FALLBACK, Reading
from treegraft.pipeline.support.batching import rows_of
from treegraft.pipeline.tagger.loading import load_model
from treegraft.pipeline.tagger.tagger import RawBeliefs, chunks
from treegraft.pipeline.tagger.torch_tagger import TorchTagger
from treegraft.pipeline.training.examples import STATE_SCALE, Beliefs, Example
from treegraft.pipeline.treebank.normalize import without_functions
from treegraft.pipeline.treebank.plain import plain_sentences

_KEPT = 5  # of each word's supertags, and of its heads
_SEARCH = ParserSettings(max_steps=200_000)  # a sentence that takes longer is a poor lesson


class Teacher:
    """Gives each sentence's best derivation, with the distributions and states behind it."""

    def __init__(self, settings: Settings) -> None:
        folder = model_folder(settings.distill.teacher, settings.encoder_dir)
        tagger = load_model(folder, settings.device, settings.encoder_dir)
        if isinstance(tagger, TorchTagger):
            tagger = _HastyTagger(tagger, settings.train.precision)
        self.conventions, self.supertags = tagger.conventions, list(tagger.inventory.texts)
        self._tagger, self._decoder = tagger, Decoder(_SEARCH, tagger.start)
        self._plain = settings.distill.plain

    def label(self, sentences: Sequence[list[str]]) -> list[Example]:
        """The sentences that have a derivation, and then the plain ones made from some of them.

        A plain sentence is kept only if the teacher, seeing it alone, gives it the same tree.
        """
        generator, examples, plain = random.Random(" ".join(sentences[0])), [], {}
        for example, reading in self._labelled(sentences):
            examples.append(example)
            if generator.random() < self._plain:
                for tree in plain_sentences(finished(reading).tree(), generator):
                    plain[tuple(tree.leaves())] = without_functions(tree)
        return examples + [
            example
            for example, reading in self._labelled(list(plain))
            if without_functions(finished(reading).tree()) == plain[tuple(example.words)]
        ]

    def _labelled(self, sentences: Sequence[Sequence[str]]) -> Iterator[tuple[Example, Reading]]:
        return (each for chunk in chunks(sentences) for each in self._label(chunk))

    def _label(self, sentences: list[Sequence[str]]) -> Iterator[tuple[Example, Reading]]:
        has_functions = bool(self._tagger.functions)
        scores = self._tagger.score(sentences, TagSettings(), functions=has_functions, beliefs=True)
        assert scores.beliefs
        whole, found = _compacted(scores.beliefs), self._decoder.read(scores, ParseOptions())
        for (best,), rows in zip(found, rows_of(map(len, sentences)), strict=True):
            if best.status != FALLBACK:
                functions = list(map(join_functions, best.functions))
                beliefs = Beliefs(*(column[rows] for column in whole))
                yield Example(best.words, best.supertags(), best.heads(), functions, beliefs), best


class _HastyTagger(TorchTagger):
    """Labels may come from half precision, although that depends a little on the batch."""

    _batch_tokens = 2000

    def __init__(self, model: TorchTagger, precision: str) -> None:
        super().__init__(model.network, model.start, model.conventions, simpler=model.simpler)
        encoder, self._device = model.network.encoder, model.network.tags.bias.device
        self._half = wants_bf16(precision, self._device) and encoder.allows_bf16
        if self._half and isinstance(encoder, FrozenEncoder):
            encoder.states.use_bf16()

    def _outputs(self, sentences: list[list[str]], width: int) -> list[Output]:
        with torch.autocast(self._device.type, torch.bfloat16, enabled=self._half):
            return super()._outputs(sentences, width)


def _compacted(raw: RawBeliefs) -> Beliefs:
    """The beliefs of some sentences' words, in few bytes."""
    tags, heads = _likeliest(*map(np.asarray, raw.tags)), _likeliest(*map(np.asarray, raw.heads))
    states = np.frombuffer(raw.states, np.float32).reshape(len(tags[0]), -1)
    return Beliefs(*tags, *heads, (states * STATE_SCALE).round().clip(-127, 127).astype(np.int8))


def _likeliest(
    starts: NDArray[Any], ids: NDArray[Any], probabilities: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Exactly ``_KEPT`` ids for each word, and their probabilities; zeros fill a short list."""
    places = starts[:-1, None] + np.arange(_KEPT)
    listed = places < starts[1:, None]
    places *= listed
    return (ids[places] * listed).astype(np.int32), (probabilities[places] * listed).astype(
        np.float16
    )
