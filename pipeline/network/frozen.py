"""The compact encoder, with a frozen pretrained encoder's states as further input."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import torch
from torch import Tensor, nn

from treegraft.pipeline.models.vocabulary import Vocabulary
from treegraft.pipeline.network.compact import CompactEncoder
from treegraft.pipeline.network.layers import Linear, mean_and_deviation, padded

if TYPE_CHECKING:  # importing transformers takes seconds
    from treegraft.pipeline.network.frozen_states import FrozenStates


class FrozenEncoder(CompactEncoder):
    """Adds the standardized states, through linear layers, to both of the BiLSTM's inputs."""

    frozen_mean: Tensor
    frozen_deviation: Tensor

    def __init__(self, vocabulary: Vocabulary, states: FrozenStates) -> None:
        super().__init__(states.settings, vocabulary)
        self.states = states
        self.register_buffer("frozen_mean", torch.zeros(states.size))
        self.register_buffer("frozen_deviation", torch.ones(states.size))
        self.frozen_reduce = Linear(states.size, self.size, bias=False)
        self.frozen_input = Linear(self.size, self.shortcut.in_features, bias=False)
        # From zero, a compact model that training starts from goes on undisturbed.
        nn.init.zeros_(self.frozen_reduce.weight)
        # So wide a layer would otherwise move further in a step than the rest of the network.
        self._gain = math.sqrt(self.size / states.size) / 2

    def use_bf16(self) -> None:
        """Compute the states in half precision."""
        self.states.use_bf16()

    def standardize(self, sample: Sequence[Sequence[str]]) -> None:
        """Take each feature's mean and deviation from these sentences."""
        rows = self.states.of(sample, self.frozen_mean.device).float()
        self.frozen_mean, self.frozen_deviation = mean_and_deviation(rows)

    def _inputs(
        self, sentences: Sequence[Sequence[str]], lengths: Tensor, width: int
    ) -> tuple[Tensor, Tensor]:
        x, residual = super()._inputs(sentences, lengths, width)
        rows = self.states.of(sentences, lengths.device) - self.frozen_mean
        rows *= self._gain / self.frozen_deviation
        reduced = self.frozen_reduce(self.dropout(padded(rows, lengths, width)))
        return x + self.frozen_input(reduced), residual + reduced
