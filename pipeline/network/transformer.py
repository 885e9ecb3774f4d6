"""Any ``transformers`` encoder, fine-tuned."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import torch
from torch import Tensor, nn

from treegraft.pipeline.config.schema import TransformerSettings
from treegraft.pipeline.models.hub import commit_of
from treegraft.pipeline.network.layers import padded
from treegraft.pipeline.network.pretrained import WordReader, allows_bf16, load_pretrained


class TransformerEncoder(nn.Module):
    """A word's vector is the mean of its first and last piece's; the root's is learned."""

    def __init__(self, settings: TransformerSettings, folder: Path, *, weights: bool) -> None:
        """Start from the folder's weights, or only build the shape that it describes."""
        super().__init__()
        self.settings = replace(settings, revision=commit_of(folder) or settings.revision)
        self.pretrained, self._tokenizer = load_pretrained(folder, weights=weights)
        config = self.pretrained.config
        self.size: int = config.hidden_size
        self.allows_bf16 = allows_bf16(config)
        self._reader = WordReader(config, self._tokenizer, settings.window, settings.pieces)
        self.root = nn.Parameter(torch.randn(self.size) / 2)

    def row_names(self) -> dict[str, list[str]]:
        """No table here depends on the training set."""
        return {}

    def save(self, folder: Path) -> None:
        """Write what, besides the weights, it takes to load offline."""
        self.pretrained.config.save_pretrained(folder)
        self._tokenizer.save_pretrained(folder)

    def forward(self, sentences: Sequence[Sequence[str]], lengths: Tensor, width: int) -> Tensor:
        words = padded(self._reader.read(self.pretrained, sentences), lengths, width)
        root = self.root.to(words.dtype).expand(len(sentences), 1, -1)
        return torch.cat([root, words[:, 1:]], dim=1)
