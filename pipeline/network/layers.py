"""Layers that the encoders and the network share.

Shapes in this package: B sentences, T positions, D features.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from typing import NamedTuple

import torch
from torch import Tensor, nn

from treegraft.pipeline.models.pieces import Place
from treegraft.pipeline.network.devices import has_fast_bf16
from treegraft.pipeline.network.noise import sentence_noise


class Linear(nn.Linear):
    """``nn.Linear``, but predicting through oneDNN: MKL is slower on some AMD CPUs."""

    def forward(self, input: Tensor) -> Tensor:
        return linear(input, self.weight, self.bias)


def linear(x: Tensor, weight: Tensor, bias: Tensor | None) -> Tensor:
    """The function behind ``Linear``."""
    predicts_in_fp32 = not (torch.is_grad_enabled() or torch.is_autocast_enabled("cpu"))
    if not (predicts_in_fp32 and x.is_cpu and torch.backends.mkldnn.is_available()):
        return nn.functional.linear(x, weight, bias)
    return nn.functional.linear(x.contiguous().to_mkldnn(), weight, bias).to_dense()


class SharedDropout(nn.Module):
    """Drops the same features at every position of a sentence."""

    def __init__(self, rate: float) -> None:
        super().__init__()
        self.rate = rate

    def forward(self, x: Tensor) -> Tensor:
        if not self.training or not self.rate:
            return x
        keep = sentence_noise(len(x), 1, x.shape[2], device=x.device) >= self.rate
        return x * (keep / (1 - self.rate)).to(x.dtype)


class BiLSTM(nn.Module):
    """One bidirectional layer that padding cannot affect.

    Packed sequences would do the same, but they miss the fused CPU kernels.
    """

    def __init__(self, inputs: int, size: int) -> None:
        super().__init__()
        self.rightward = nn.LSTM(inputs, size, batch_first=True)
        self.leftward = nn.LSTM(inputs, size, batch_first=True)
        for parameter in self.parameters():
            if parameter.dim() == 2:
                for gate in parameter.data.chunk(4):
                    nn.init.orthogonal_(gate)
            else:
                nn.init.zeros_(parameter)

    def forward(self, x: Tensor, lengths: Tensor) -> Tensor:
        count, width, _ = x.shape
        steps = torch.arange(width, device=x.device)
        mirrored = torch.where(steps < lengths[:, None], lengths[:, None] - 1 - steps, steps)
        order = (mirrored + width * torch.arange(count, device=x.device)[:, None]).flatten()

        def mirror(y: Tensor) -> Tensor:
            return y.flatten(0, 1).index_select(0, order).view(count, width, -1)

        # The CPU's LSTM has no emulation of bfloat16, and autocast would run cuDNN's in float16.
        kind = x.device.type
        single = torch.is_autocast_enabled(kind) and not (x.is_cpu and has_fast_bf16(x.device))
        with torch.autocast(kind, enabled=False) if single else nullcontext():
            x = x.float()
            return torch.cat([self.rightward(x)[0], mirror(self.leftward(mirror(x))[0])], dim=2)


def projection(inputs: int, outputs: int, dropout: float) -> nn.Sequential:
    """One hidden layer."""
    return nn.Sequential(Linear(inputs, outputs), nn.LeakyReLU(0.1), SharedDropout(dropout))


def normalized(x: Tensor) -> Tensor:
    """Bring the sum of several layers back to the size of one's output."""
    return nn.functional.rms_norm(x.float(), x.shape[-1:], eps=1e-6) * 0.7


class Targets(NamedTuple):
    """B, T, K: each word's right answers with their shares, which are 0 where it pads."""

    ids: Tensor
    shares: Tensor

    def of(self, sentences: slice) -> Targets:
        """Those of some sentences."""
        return Targets(self.ids[sentences], self.shares[sentences])


def cross_entropy(scores: Tensor, targets: Targets) -> Tensor:
    """Summed over B, T."""
    return -(scores.float().log_softmax(dim=2).gather(2, targets.ids) * targets.shares).sum()


def padded(rows: Tensor, lengths: Tensor, width: int) -> Tensor:
    """From a row for each word to B, T, D, with zeros for the root and the padding."""
    steps = torch.arange(width, device=rows.device)
    full = rows.new_zeros(len(lengths), width, rows.shape[1])
    full[(steps > 0) & (steps < lengths[:, None])] = rows
    return full


def pooled(
    layers: Sequence[Tensor], starts: Sequence[int], places: list[list[tuple[Place, Place]]]
) -> Tensor:
    """A row for each word: the mean of its first and last piece's, in each layer side by side.

    The layers have a row for each piece, and each window's rows begin at its start.
    """
    ends = [[starts[window] + at for window, at in word] for words in places for word in words]
    index = torch.tensor(ends, device=layers[0].device)
    return torch.cat([nn.functional.embedding(index, each).mean(dim=1) for each in layers], dim=1)


def mean_and_deviation(rows: Tensor) -> tuple[Tensor, Tensor]:
    """Of each feature. A constant one gets a small deviation, so that it can be divided by."""
    return rows.mean(dim=0), rows.std(dim=0, correction=0).clamp(min=1e-3)
