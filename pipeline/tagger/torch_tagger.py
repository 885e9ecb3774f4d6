"""Prediction with torch, for training, pretrained encoders and GPUs; and saving a network."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import safetensors.torch
import torch
from torch import Tensor

from treegraft.parser.support.files import FilePath
from treegraft.pipeline.config.schema import ENCODERS, NetworkSettings
from treegraft.pipeline.models.finding import ENCODER
from treegraft.pipeline.models.packing import packed, unpacked
from treegraft.pipeline.models.saved import PARTS, SIMPLER, SavedModel, read_model, write_model
from treegraft.pipeline.network.adapters import AdapterEncoder
from treegraft.pipeline.network.compact import CompactEncoder
from treegraft.pipeline.network.devices import choose_device
from treegraft.pipeline.network.encoders import encoder_factory
from treegraft.pipeline.network.layers import linear
from treegraft.pipeline.network.network import Network, Output
from treegraft.pipeline.support.batching import batches, rows_of
from treegraft.pipeline.tagger import _scorer
from treegraft.pipeline.tagger.tagger import Tagger
from treegraft.pipeline.text.conventions import Conventions


class Prediction(NamedTuple):
    """An ensemble's mean scores, with a row for each word of some sentences."""

    tags: Tensor
    heads: Tensor  # as wide as the batch
    functions: Tensor | None
    states: Tensor  # the first member's


class TorchTagger(Tagger):
    """Predicts in single precision: in half, a sentence's tree would depend on its batch."""

    _batch_tokens = 800

    def __init__(
        self,
        network: Network,
        start: Sequence[str],
        conventions: Conventions,
        temperature: float = 1.0,
        simpler: bytes = b"",
    ) -> None:
        supertags = network.tags.supertags
        super().__init__(supertags, start, conventions, temperature, network.function_set, simpler)
        self.network = network

    @torch.inference_mode()
    def _predict(
        self, sentences: list[list[str]], choices: _scorer.Choices, functions: bool
    ) -> Sequence[float]:
        self.network.eval()
        lengths = list(map(len, sentences))
        starts = list(accumulate(lengths, initial=0))
        table = self.network.supertag_table()
        function_scores = torch.empty(starts[-1] * functions, len(self.functions))
        for indices, width in batches(lengths, self._batch_tokens):
            found = self._batch([sentences[index] for index in indices], width, table)
            tags, heads = found.tags.cpu().numpy(), found.heads.cpu().numpy()
            states = found.states.float().cpu().numpy()
            for index, rows in zip(indices, rows_of(lengths[at] for at in indices), strict=True):
                choices.add_sentence(starts[index], tags[rows], heads[rows])
                choices.add_states(starts[index], states[rows])
                if functions and found.functions is not None:
                    function_scores[starts[index] : starts[index + 1]] = found.functions[rows].cpu()
        return function_scores.flatten().tolist()

    def _batch(
        self, sentences: list[list[str]], width: int, table: tuple[Tensor, Tensor]
    ) -> Prediction:
        outputs = self._outputs(sentences, width)
        steps = torch.arange(width)
        is_word = (steps > 0) & (steps <= torch.tensor(list(map(len, sentences)))[:, None])

        def mean(scores: Iterable[Tensor]) -> Tensor:
            return torch.stack([each[is_word].float() for each in scores]).mean(dim=0)

        features = torch.cat([each.tag_features[is_word] for each in outputs], dim=1)
        functions = [each.functions for each in outputs if each.functions is not None]
        return Prediction(
            linear(features.float(), *table),
            mean(each.heads for each in outputs),
            mean(functions) if functions else None,
            outputs[0].encoded[is_word],
        )

    def _outputs(self, sentences: list[list[str]], width: int) -> list[Output]:
        return [member(sentences, width) for member in self.network.members()]

    def _function_table(self) -> Sequence[Sequence[float]]:
        layers = [member.functions for member in self.network.members()]
        return torch.stack([layer.contexts for layer in layers if layer]).mean(dim=0).tolist()


def save_model(tagger: TorchTagger, folder: Path) -> None:
    """Write a model, in few enough bits that it loses no accuracy."""
    network, encoder = tagger.network, tagger.network.encoder
    # Adapters, and an ensemble over a frozen encoder, then fit in a package.
    kind, is_ensemble = encoder.settings.kind, network.settings.members > 1
    bits = 8 if kind == "adapters" else 6 if kind == "frozen" and is_ensemble else 16
    tensors = packed(network.state_dict(), bits)
    tensors[SIMPLER] = torch.from_numpy(
        np.frombuffer(tagger.simpler, np.int32).reshape(-1, 3).copy()
    )
    description: dict[str, Any] = {
        "encoder": asdict(encoder.settings),
        "network": asdict(network.settings),
        "start": tagger.start,
        "temperature": tagger.temperature,
        "supertags": network.tags.supertags,
        "conventions": asdict(tagger.conventions),
    }
    if network.function_set:
        description["functions"] = asdict(network.function_set)
    if kind in ("compact", "adapters"):
        tensors[PARTS] = network.tags.members.to("cpu", torch.int32)
    if isinstance(encoder, CompactEncoder):
        description["vocabulary"] = encoder.vocabulary
    elif not isinstance(encoder, AdapterEncoder):
        encoder.save(folder / ENCODER)
    write_model(SavedModel(folder, description, safetensors.torch.save(tensors)))


def load_torch_model(
    folder: Path, device: str = "cpu", encoder: FilePath | None = None
) -> TorchTagger:
    """Load any model into torch, in single precision. The arguments are ``load_model``'s."""
    return torch_tagger(read_model(folder), device, encoder)


def torch_tagger(saved: SavedModel, device: str, encoder: FilePath | None) -> TorchTagger:
    """Build the network that a model's files describe."""
    chosen, description = choose_device(device), saved.description
    with saved.blamed():
        settings = ENCODERS[description["encoder"]["kind"]](**description["encoder"])
        vocabulary = description.get("vocabulary", {})
        folder = os.fspath(encoder) if encoder else None
        network = Network(
            encoder_factory(settings, vocabulary, saved.folder / ENCODER, folder),
            description["supertags"],
            NetworkSettings(**description["network"]),
            saved.function_set,
        )
        weights = safetensors.torch.load(saved.weights)
        weights.pop(PARTS, None)
        simpler = weights.pop(SIMPLER, torch.empty(0)).numpy().tobytes()
        try:
            network.load_state_dict(unpacked(weights, network.state_dict()))
        except RuntimeError:
            part = f"{ENCODER}/" if (saved.folder / ENCODER).is_dir() else "its description"
            raise ValueError(f"{part} does not fit the weights") from None
        start = description["start"]
        tagger = TorchTagger(network, start, saved.conventions, saved.temperature, simpler)
    network.to(chosen)
    return tagger
