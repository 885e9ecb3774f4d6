"""The output layer over function tags; function_set.py says how its scores are used."""

from __future__ import annotations

import torch
from torch import Tensor, nn

from treegraft.pipeline.models.function_set import FunctionSet
from treegraft.pipeline.network.layers import Linear, projection


class FunctionOutput(nn.Module):
    """Scores each function for each word, and holds the biases of the phrases' contexts."""

    def __init__(self, known: FunctionSet, inputs: int, dropout: float) -> None:
        super().__init__()
        self.known = known
        self.features = projection(inputs, known.features, dropout)
        self.output = Linear(known.features, len(known.classes))
        self.contexts = nn.Parameter(torch.zeros(1 + len(known.contexts), len(known.classes)))

    def forward(self, x: Tensor) -> Tensor:
        scores: Tensor = self.output(self.features(x))
        return scores

    def loss(self, scores: Tensor, phrases: Tensor) -> Tensor:
        """The cross-entropy of phrases, each a row: sentence, position, class, contexts."""
        sentences, positions, classes = phrases[:, :3].unbind(dim=1)
        biases = nn.functional.embedding(phrases[:, 3:], self.contexts, padding_idx=0).sum(dim=1)
        totals = scores[sentences, positions].float() + biases
        return nn.functional.cross_entropy(totals, classes, reduction="sum")
