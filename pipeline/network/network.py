"""The network: heads first, then supertags and heads again in the light of those."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import torch
from torch import Tensor, nn

from treegraft.pipeline.config.schema import NetworkSettings
from treegraft.pipeline.models.function_set import FunctionSet
from treegraft.pipeline.network.functions import FunctionOutput
from treegraft.pipeline.network.layers import BiLSTM, Linear, SharedDropout, normalized, projection
from treegraft.pipeline.network.supertags import SupertagOutput

if TYPE_CHECKING:
    from treegraft.pipeline.network.adapters import AdapterEncoder
    from treegraft.pipeline.network.compact import CompactEncoder
    from treegraft.pipeline.network.transformer import TransformerEncoder

Encoder: TypeAlias = "CompactEncoder | AdapterEncoder | TransformerEncoder"

FORBIDDEN = -1e4
_DISTANCES = 16


class Output(NamedTuple):
    """Unnormalized scores. Position 0 is the root's."""

    tag_features: Tensor  # B, T, D
    heads: Tensor  # B, T dependents, T heads
    first_heads: Tensor  # the same, from the first pass
    encoded: Tensor  # B, T, D: the encoder's states, normalized, which a student imitates
    functions: Tensor | None  # B, T, classes


class Biaffine(nn.Module):
    """Scores each pair of positions, with a bias on their distance that each word sets."""

    def __init__(self, inputs: int, size: int, dropout: float) -> None:
        super().__init__()
        self.both = projection(inputs, 2 * size, dropout)
        self.query = Linear(size, size + 2 * _DISTANCES)
        nn.init.zeros_(self.query.weight)

    def forward(self, x: Tensor, distances: Tensor, mask: Tensor) -> Tensor:
        source, target = self.both(x).chunk(2, dim=2)
        query, by_distance = self.query(source).split([target.shape[2], 2 * _DISTANCES], dim=2)
        scores: Tensor = (query @ target.mT).float() + by_distance.float().gather(2, distances)
        return scores.masked_fill(mask, FORBIDDEN)


def distance_classes(count: int, width: int, device: torch.device) -> Tensor:
    """B, T, T: exact for neighbours, logarithmic further out, and one class for the root."""
    steps = torch.arange(width, device=device)
    offsets = steps - steps[:, None]
    sizes = torch.tensor([1, 2, 3, 4, 5, 6, 7, 9, 11, 14, 18, 24, 32, 48, 72], device=device)
    classes = _DISTANCES + offsets.sign() * torch.bucketize(offsets.abs(), sizes, right=True)
    classes[:, 0] = 0
    return classes.expand(count, width, width)


class Network(nn.Module):
    """Scores supertags and heads over any encoder. The first of an ensemble holds the rest."""

    def __init__(
        self,
        new_encoder: Callable[[], Encoder],
        supertags: Sequence[str],
        settings: NetworkSettings,
        functions: FunctionSet | None = None,
    ) -> None:
        super().__init__()
        self.settings = settings
        self.size = 2 * settings.size
        dropout, context = settings.dropout, 3 * settings.context_size
        self.encoder = encoder = new_encoder()
        self.resize = (
            nn.Identity() if encoder.size == self.size else Linear(encoder.size, self.size)
        )
        self.dropout = SharedDropout(dropout)
        self.first_heads = Biaffine(self.size, settings.arc_size, dropout)
        self.context = projection(self.size, context, dropout)
        self.second_pass = BiLSTM(self.size + context, settings.size)
        self.heads = Biaffine(self.size, settings.arc_size, dropout)
        self.tag_features = projection(self.size + context, settings.tag_size, dropout / 2)
        self.tags = SupertagOutput(supertags, settings.tag_size)
        self.function_set = functions
        self.functions = (
            FunctionOutput(functions, self.size + context, dropout / 2) if functions else None
        )
        alone = replace(settings, members=1)
        self.others = nn.ModuleList(
            Network(new_encoder, supertags, alone, functions) for _ in range(settings.members - 1)
        )

    def members(self) -> list[Network]:
        """The networks of the ensemble, this one first."""
        return [module for module in self.modules() if isinstance(module, Network)]

    def supertag_table(self) -> tuple[Tensor, Tensor]:
        """Vectors and biases that turn the members' features, side by side, into mean scores."""
        vectors, biases = zip(*(member.tags.table() for member in self.members()), strict=True)
        return torch.cat(vectors, dim=1) / len(vectors), torch.stack(biases).mean(dim=0)

    def row_names(self) -> dict[str, list[str]]:
        """For each table among this member's weights, what its rows stand for."""
        names = {f"encoder.{table}": rows for table, rows in self.encoder.row_names().items()}
        return names | {"tags.vectors": self.tags.parts, "tags.bias": self.tags.supertags}

    def forward(self, sentences: Sequence[Sequence[str]], width: int) -> Output:
        device = self.tags.bias.device
        lengths = torch.tensor([len(words) + 1 for words in sentences], device=device)
        padding = torch.arange(width, device=device) >= lengths[:, None]
        mask = padding[:, None, :] | torch.eye(width, dtype=torch.bool, device=device)
        distances = distance_classes(len(sentences), width, device)

        encoded = self.resize(self.encoder(sentences, lengths, width))
        states = normalized(encoded)
        x = self.dropout(states)
        first_heads = self.first_heads(x, distances, mask)
        context = _neighbours(self.context(x), first_heads, padding)
        y = self.dropout(
            normalized(encoded + self.second_pass(torch.cat([x, context], dim=2), lengths))
        )
        seen = torch.cat([y, context], dim=2)
        tag_features, heads = self.tag_features(seen), self.heads(y, distances, mask)
        functions = self.functions(seen) if self.functions else None
        return Output(tag_features, heads, first_heads, states, functions)


def _neighbours(features: Tensor, head_scores: Tensor, padding: Tensor) -> Tensor:
    """What each word's likely head, left dependents and right dependents look like."""
    arcs = head_scores.softmax(dim=2).masked_fill(padding[:, :, None], 0)
    dependents = nn.functional.pad(arcs[:, 1:], (0, 0, 1, 0)).mT
    weights = [arcs]
    for side in (dependents.tril(), dependents.triu()):
        weights.append(side / side.sum(dim=2, keepdim=True).clamp(min=1).sqrt())
    parts = features.chunk(3, dim=2)
    return torch.cat([weight @ part for weight, part in zip(weights, parts, strict=True)], dim=2)
