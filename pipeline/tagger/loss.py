"""What training minimizes."""

from __future__ import annotations

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from pipeline.tagger.layers import cross_entropy
from pipeline.tagger.network import Network
from pipeline.treebank.extract import Analysis

_FIRST_PASS = 0.5


class Loss(nn.Module):
    """The cross-entropy of the supertags, and of the heads in both passes, summed over words."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network
        self._ids = {tag: id for id, tag in enumerate(network.tags.supertags)}

    def forward(self, batch: Sequence[Analysis], width: int) -> Tensor:
        def padded(rows: list[list[int]]) -> Tensor:
            full = [[-1, *row] + [-1] * (width - 1 - len(row)) for row in rows]
            return torch.tensor(full, device=self.network.tags.bias.device)

        words = [each.words for each in batch]
        heads = padded([each.heads for each in batch])
        tags = padded([[self._ids[tag] for tag in each.supertags] for each in batch])

        def loss(member: Network) -> Tensor:
            output = member(words, width)
            return (
                member.tags.loss(output.tag_features, tags)
                + cross_entropy(output.heads, heads)
                + _FIRST_PASS * cross_entropy(output.first_heads, heads)
            )

        # Members learn apart, so that they make different mistakes.
        return torch.stack([loss(member) for member in self.network.members()]).mean()
