"""The output layer over supertags."""

from __future__ import annotations

import math
from collections.abc import Sequence

import torch
from torch import Tensor, nn

from treegraft.pipeline.models.parts import FREQUENT, part_table
from treegraft.pipeline.network.layers import Targets, cross_entropy, linear
from treegraft.pipeline.network.noise import batch_noise

_SAMPLED = 128


class SupertagOutput(nn.Module):
    """A supertag's vector is the sum of its parts' vectors, so even rare ones are learned."""

    members: Tensor

    def __init__(self, supertags: Sequence[str], size: int) -> None:
        super().__init__()
        self.supertags = list(supertags)
        self.parts, members = part_table(supertags)
        self.register_buffer("members", torch.tensor(members), persistent=False)
        self.vectors = nn.Parameter(torch.zeros(len(self.parts), size))
        self.bias = nn.Parameter(torch.zeros(len(supertags)))

    def table(self, among: Tensor | slice = slice(None)) -> tuple[Tensor, Tensor]:
        """The vectors and biases of some supertags."""
        members = self.members[among]
        summed = nn.functional.embedding_bag(members, self.vectors, mode="sum", padding_idx=0)
        return summed / 2, self.bias[among]

    def loss(self, features: Tensor, gold: Targets, part: slice = slice(None)) -> Tensor:
        """Cross-entropy, with the mass of the rare supertags estimated from a sample of them.

        ``gold`` is a whole batch's, and decides the sample; ``features`` are those of its ``part``.
        """
        total, device = len(self.bias), gold.ids.device
        certain = torch.arange(total, device=device) < FREQUENT
        certain[gold.ids] = True
        count = int(certain.sum())
        sampled = min(total - count, _SAMPLED + -count % 64)
        among = (batch_noise(total, device=device) + certain).topk(count + sampled).indices
        vectors, bias = self.table(among)
        correction = math.log(max(total - count, 1) / max(sampled, 1))
        places = torch.zeros(total, dtype=torch.long, device=device)
        places[among] = torch.arange(len(among), device=device)
        scores = linear(features, vectors, bias + correction * ~certain[among])
        return cross_entropy(scores, Targets(places[gold.ids], gold.shares).of(part))
