"""A network's weights as they are stored: in half precision, or matrices in 8 or 6 bits."""

from __future__ import annotations

from collections.abc import Mapping

import torch
from torch import Tensor

_SCALES = ".scales"  # after the name of a matrix in 8 or 6 bits
_LARGEST = 31
# A table of so many numbers, such as a large vocabulary's, is most of a model's size.
_LARGE_TABLE = 1_000_000
# Four numbers of six bits are the digits of one of 24 bits, which is stored as three bytes.
_DIGITS, _BYTES = torch.tensor([0, 6, 12, 18]), torch.tensor([0, 8, 16])


def packed(weights: Mapping[str, Tensor], bits: int) -> dict[str, Tensor]:
    """The tensors to store. In 8 bits a row is a scale times -127 to 127, and in 6, -31 to 31."""
    stored = {}
    for name, tensor in weights.items():
        value = tensor.cpu()
        is_large = name.endswith((".words", ".affixes")) and value.numel() > _LARGE_TABLE
        if value.dim() == 2 and (bits == 8 or (bits == 16 and is_large)):
            stored[name + _SCALES] = scales = value.abs().amax(dim=1, keepdim=True) / 127
            stored[name] = (value / scales).nan_to_num(0).round().to(torch.int8)
        elif bits == 6 and value.dim() == 2:
            stored[name + _SCALES] = scales = value.abs().amax(dim=1, keepdim=True) / _LARGEST
            digits = (value / scales).nan_to_num(0).round().long() + _LARGEST
            padded = torch.nn.functional.pad(digits, (0, -digits.shape[1] % len(_DIGITS)))
            stored[name] = _regrouped(padded, _DIGITS, _BYTES, 8).to(torch.uint8)
        else:
            stored[name] = value.half() if value.is_floating_point() else value.clone()
    return {name: value.contiguous() for name, value in stored.items()}


def unpacked(stored: Mapping[str, Tensor], like: Mapping[str, Tensor]) -> dict[str, Tensor]:
    """The weights again. ``like`` has their shapes, which tell the padding of a row."""
    weights = {name: value for name, value in stored.items() if not name.endswith(_SCALES)}
    for name, value in weights.items():
        if value.dtype == torch.int8:
            weights[name] = value * stored[name + _SCALES]
        elif name + _SCALES in stored:
            digits = _regrouped(value.long(), _BYTES, _DIGITS, 6)[:, : like[name].shape[1]]
            weights[name] = (digits - _LARGEST) * stored[name + _SCALES]
    return weights


def _regrouped(rows: Tensor, shifts: Tensor, new_shifts: Tensor, new_bits: int) -> Tensor:
    wholes = (rows.view(len(rows), -1, len(shifts)) << shifts).sum(dim=2, keepdim=True)
    return (wholes >> new_shifts).flatten(1) % (1 << new_bits)
