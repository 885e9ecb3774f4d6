"""A pretrained encoder that stays as it is, under low-rank adapters that are trained."""

from __future__ import annotations

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from treegraft.pipeline.config.schema import AdapterSettings
from treegraft.pipeline.models.encoder_files import (
    encoder_folder,
    with_vocabulary_pinned,
    with_weights_pinned,
)
from treegraft.pipeline.models.piece_cutters import read_cutter
from treegraft.pipeline.models.pieces import Aligner, Alignment, window_size
from treegraft.pipeline.network.adapted_models import Adapter, PackedBert, adapted_model
from treegraft.pipeline.network.layers import SharedDropout, mean_and_deviation, padded, pooled
from treegraft.pipeline.network.noise import sentence_noise

# So wide a vector would otherwise move the next layer further in a step than the rest.
_GAIN = 0.5


class SharedEncoder:
    """What the members of an ensemble share. It is no module, so its weights are not saved."""

    def __init__(self, settings: AdapterSettings, given: str | None) -> None:
        """Find the encoder, in the ``given`` folder if any, and check it against the checksums."""
        from treegraft.pipeline.network.pretrained import allows_bf16, load_pretrained

        folder = encoder_folder(settings.name, settings.revision, given)
        settings, cutter = with_weights_pinned(settings, folder), read_cutter(folder)
        self.settings = with_vocabulary_pinned(settings, folder, cutter.vocabulary())
        pretrained, _ = load_pretrained(folder, depth=max(settings.layers_read))
        config = pretrained.config
        self.model = adapted_model(pretrained.eval().requires_grad_(False))
        self.size: int = config.hidden_size * len(settings.layers_read)
        self.allows_bf16, self.mask = allows_bf16(config), cutter.mask
        window = window_size(settings.window, getattr(config, "max_position_embeddings", -1))
        self.aligner = Aligner(cutter, window, natural=settings.pieces == "natural")

    def __deepcopy__(self, memo: object) -> SharedEncoder:
        return self


class AdapterEncoder(nn.Module):
    """A word's vector is the mean of its first and last piece's, in some layers side by side."""

    mean: Tensor
    scale: Tensor

    def __init__(self, shared: SharedEncoder) -> None:
        super().__init__()
        self._shared, self.settings = shared, shared.settings
        self.size, self.allows_bf16 = shared.size, shared.allows_bf16
        self.adapters = nn.ModuleList(
            Adapter(inputs, outputs, self.settings.rank) for inputs, outputs in shared.model.shapes
        )
        self.root = nn.Parameter(_GAIN * torch.randn(self.size))
        self.register_buffer("mean", torch.zeros(self.size))
        self.register_buffer("scale", torch.ones(self.size))
        self.dropout = SharedDropout(self.settings.dropout)

    def row_names(self) -> dict[str, list[str]]:
        """No table here depends on the training set."""
        return {}

    def use_bf16(self) -> None:
        """Compute twice as fast, at the price of states that depend a little on their batch."""
        if self.allows_bf16:
            self._shared.model.to(torch.bfloat16)

    def use_int8(self, sample: Sequence[Sequence[str]]) -> None:
        """Compute the frozen products faster still, scaled to suit sentences like these."""
        if isinstance(self._shared.model, PackedBert):
            self._shared.model.round_products(self._shared.aligner.align(sample).windows)

    @torch.no_grad()
    def standardize(self, sample: Sequence[Sequence[str]]) -> None:
        """Take each feature's mean and deviation from these sentences."""
        align = self._shared.aligner.align
        by_length = sorted(sample, key=len)
        groups = (by_length[start : start + 25] for start in range(0, len(sample), 25))
        rows = torch.cat([self._states(align(group)) for group in groups])
        self.mean, deviation = mean_and_deviation(rows)
        self.scale = _GAIN / deviation

    def forward(self, sentences: Sequence[Sequence[str]], lengths: Tensor, width: int) -> Tensor:
        alignment = self._shared.aligner.align(sentences)
        if self.training and self.settings.masking:
            self._mask(alignment, width)
        words = padded((self._states(alignment) - self.mean) * self.scale, lengths, width)
        words[:, 0] = self.root
        dropped: Tensor = self.dropout(words)
        return dropped

    def _mask(self, alignment: Alignment, width: int) -> None:
        """Hide some words' first pieces. This stands in for dropout, which is slow on a CPU."""
        noise = sentence_noise(len(alignment.places), width, device=self.mean.device)
        for sentence, word in (noise < self.settings.masking).nonzero().tolist():
            for (window, position), _ in alignment.places[sentence][word : word + 1]:
                alignment.windows[window][position] = self._shared.mask

    def _states(self, alignment: Alignment) -> Tensor:
        model, device = self._shared.model, self.mean.device
        if next(model.parameters()).device != device:  # it is no submodule, so `to` misses it
            model.to(device)
        with torch.autocast(device.type, enabled=False):
            layers, starts = model.run(alignment.windows, list(self.adapters))
        chosen = [layers[layer] for layer in self.settings.layers_read]
        return pooled(chosen, starts, alignment.places).float()
