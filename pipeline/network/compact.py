"""The compact encoder: embeddings of words, affixes and letters under a residual BiLSTM."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import torch
from torch import Tensor, nn

from treegraft.pipeline.config.schema import CompactSettings
from treegraft.pipeline.models.vocabulary import (
    AFFIXES,
    LETTERS,
    RESERVED,
    UNKNOWN,
    WORD_IDS,
    Speller,
    Vocabulary,
)
from treegraft.pipeline.network.layers import BiLSTM, Linear, SharedDropout, normalized
from treegraft.pipeline.network.noise import sentence_noise

_LETTER_FEATURES = 24
_FILTER_WIDTH = 4


class CompactEncoder(nn.Module):
    """Gives each word a vector, and the root one at position 0."""

    allows_bf16 = True

    def __init__(self, settings: CompactSettings, vocabulary: Vocabulary) -> None:
        super().__init__()
        self.settings = settings
        self.vocabulary = vocabulary
        self.size = 2 * settings.size
        self._features = lru_cache(maxsize=1 << 15)(Speller(vocabulary).ids)
        self.words = self._table("words", settings.word_size, 0.3)
        self.affixes = self._table("affixes", settings.word_size, 0.1)
        self.letters = self._table("letters", _LETTER_FEATURES, 1.0)
        self.filters = Linear(_FILTER_WIDTH * _LETTER_FEATURES, settings.letter_size)
        self.mix = Linear(settings.letter_size, settings.letter_size)
        inputs = settings.word_size + settings.letter_size
        self.shortcut = Linear(inputs, self.size)
        self.layers = nn.ModuleList(
            BiLSTM(self.size if layer else inputs, settings.size)
            for layer in range(settings.layers)
        )
        self.input_dropout = SharedDropout(settings.dropout * 0.75)
        self.dropout = SharedDropout(settings.dropout)

    def _table(self, name: str, size: int, deviation: float) -> nn.Parameter:
        return nn.Parameter(
            deviation * torch.randn(len(RESERVED) + len(self.vocabulary[name]), size)
        )

    def row_names(self) -> dict[str, list[str]]:
        """What each row of each table stands for."""
        return {table: RESERVED + entries for table, entries in self.vocabulary.items()}

    def forward(self, sentences: Sequence[Sequence[str]], lengths: Tensor, width: int) -> Tensor:
        x, states = self._inputs(sentences, lengths, width)
        for depth, layer in enumerate(self.layers):
            states = states + layer(self.dropout(normalized(states)) if depth else x, lengths)
        return states

    def _inputs(
        self, sentences: Sequence[Sequence[str]], lengths: Tensor, width: int
    ) -> tuple[Tensor, Tensor]:
        """What the first BiLSTM reads, and what the layers' outputs are added to."""
        x = self.input_dropout(self._embed(sentences, width, lengths.device))
        return x, 0.3 * self.shortcut(x)

    def _embed(
        self, sentences: Sequence[Sequence[str]], width: int, device: torch.device
    ) -> Tensor:
        # Each distinct word is spelled out once. Row 0 is the root's, and pads.
        rows: dict[str, int] = {}
        places = np.zeros((len(sentences), width), dtype=np.int64)
        for place, words in zip(places, sentences, strict=True):
            place[1 : len(words) + 1] = [rows.setdefault(word, len(rows) + 1) for word in words]
        blank = bytes(WORD_IDS.size)
        # Few distinct shapes keep the CPU kernels' cache useful.
        table = bytearray().join([blank, *map(self._features, rows), blank * (~len(rows) % 64)])
        features = torch.frombuffer(table, dtype=torch.int32).to(device, torch.int64)
        forms, affixes, letters = features.view(-1, 1 + AFFIXES + LETTERS).split(
            [1, AFFIXES, LETTERS], dim=1
        )
        index = torch.from_numpy(places).to(device)

        word_ids = forms[index, 0]
        if self.training:
            # Rare words, which come last, are dropped more often: they stand in for unknown ones.
            rarity = 0.5 + 2 * (word_ids / len(self.words)).sqrt()
            noise = sentence_noise(len(sentences), width, device=device)
            dropped = noise < self.settings.word_dropout * rarity
            word_ids = word_ids.masked_fill(dropped & (index > 0), UNKNOWN)
        embed = nn.functional.embedding
        windows = (
            embed(letters, self.letters)
            .flatten(1)
            .unfold(1, self.filters.in_features, _LETTER_FEATURES)
        )
        found = self.filters(windows)
        # `max` is the faster to differentiate, and `amax` to compute.
        strongest = found.max(dim=1).values if self.training else found.amax(dim=1)
        spelled = self.mix(strongest.relu()).float()
        summed = nn.functional.embedding_bag(affixes, self.affixes, mode="sum")
        return torch.cat(
            [embed(word_ids, self.words) + embed(index, summed), embed(index, spelled)], dim=2
        )
