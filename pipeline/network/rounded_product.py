"""A frozen linear layer whose product, and its gradient's, are computed in 8 bits.

With VNNI that is twice as fast as bfloat16. Each row of either factor has its own scale (Dettmers
et al. 2022, "LLM.int8()"). A few of RoBERTa's features are far larger than the rest, and would
leave the others few levels. So the input is centred, and half of each feature's size moves into
the weights (Xiao et al. 2023, "SmoothQuant"): W x = (W s) ((x - m) / s) + W m.
"""

from __future__ import annotations

from typing import Any

import torch
from torch import Tensor, nn

_LARGEST = 127
_TINY = 1e-20


def _rounded(rows: Tensor) -> tuple[Tensor, Tensor]:
    """Whole numbers, and a column of the scales that give the rows back."""
    # A little room is left, since the product below is itself rounded to bfloat16.
    scales = rows.abs().amax(dim=1, keepdim=True).clamp_(min=_TINY) / (_LARGEST - 1)
    return (rows * scales.reciprocal()).round_().to(torch.int8), scales


class _Matrix:
    """The right factor of a product."""

    def __init__(self, rows: Tensor, dtype: torch.dtype) -> None:
        whole, scales = _rounded(rows)
        self._columns, self._scales = whole.T.contiguous(), scales.T.to(dtype)

    def times(self, x: Tensor) -> Tensor:
        whole, scales = _rounded(x)
        # Torch has this product under no public name.
        return torch._int_mm(whole, self._columns).to(x.dtype).mul_(scales).mul_(self._scales)


class RoundedProduct(nn.Module):
    """Stands for a layer on the CPU; ``sample`` has some of its inputs, as rows."""

    def __init__(self, weight: Tensor, bias: Tensor, sample: Tensor) -> None:
        super().__init__()
        dtype, weight = weight.dtype, weight.float()
        deviation, mean = torch.std_mean(sample.float(), dim=0)
        sizes = weight.square().mean(dim=0).sqrt()
        self.shrink = (sizes.clamp(min=1e-4) / deviation.clamp(min=1e-3)).sqrt().to(dtype)
        self.shift = (-mean * self.shrink).to(dtype)
        smoothed = weight / self.shrink
        self.bias = (bias - smoothed @ self.shift.float()).to(dtype)
        self.onward, self.back = _Matrix(smoothed, dtype), _Matrix(weight.T, dtype)

    def forward(self, x: Tensor) -> Tensor:
        product: Tensor = _Product.apply(x, self)  # type: ignore[no-untyped-call]
        return product


class _Product(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, x: Tensor, layer: RoundedProduct) -> Tensor:
        context.layer = layer
        return layer.onward.times(torch.addcmul(layer.shift, x, layer.shrink)).add_(layer.bias)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        return context.layer.back.times(gradient), None
