"""Running a pretrained model with a low-rank adapter on each of its products.

A product W x becomes W x + B A x, where A has few rows and B starts at zero (Hu et al. 2022,
"LoRA"). The peft library adapts a transformers model as it stands, padding and all. Here the BERT
family runs packed instead, which is most of the speed on a CPU.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from itertools import accumulate, chain
from typing import Any, TypeAlias

import torch
from torch import Tensor, nn

from treegraft.pipeline.models.encoder_files import first_position, is_bert_like
from treegraft.pipeline.network.layers import Linear
from treegraft.pipeline.network.rounded_product import RoundedProduct

# CPU kernels are compiled anew for each shape, so all the pieces, and those of a window, are padded
# to a multiple of these.
_ROWS, _STEPS = 64, 4

# Each layer's states, from the embeddings on, with a row a piece; and each window's first row.
States: TypeAlias = tuple[list[Tensor], list[int]]
Adapters: TypeAlias = Sequence[Callable[[Tensor, Tensor], Tensor]]


class Adapter(nn.Module):
    """The two matrices, A (``down``) and B (``up``)."""

    def __init__(self, inputs: int, outputs: int, rank: int) -> None:
        super().__init__()
        self.down = nn.Parameter(torch.empty(rank, inputs).uniform_(-1, 1) / inputs**0.5)
        self.up = nn.Parameter(torch.zeros(outputs, rank))

    def forward(self, x: Tensor, product: Tensor) -> Tensor:
        """Add B A x to W x, in place."""
        return product.addmm_(x @ self.down.to(x.dtype).T, self.up.to(x.dtype).T)


def adapted_model(pretrained: Any) -> PackedBert | HookedModel:
    """The quickest way to run a transformers model."""
    is_packed = is_bert_like(pretrained.config.to_dict())
    return PackedBert(pretrained) if is_packed else HookedModel(pretrained)


class PackedBert(nn.Module):
    """BERT's layers (Devlin et al. 2019) over all windows end to end; only attention pads them.

    Each layer has four products: query, key and value as one; attention's output; up; and down.
    """

    def __init__(self, pretrained: Any) -> None:
        super().__init__()
        self._heads = pretrained.config.num_attention_heads
        self._first_position = first_position(pretrained.config.to_dict())
        self.embeddings = pretrained.embeddings
        self.products, self.norms = nn.ModuleList(), nn.ModuleList()
        for layer in pretrained.encoder.layer:
            own, output = layer.attention.self, layer.attention.output
            self.products += [_joined(own.query, own.key, own.value), _joined(output.dense)]
            self.products += [_joined(layer.intermediate.dense), _joined(layer.output.dense)]
            self.norms += [output.LayerNorm, layer.output.LayerNorm]
        self.shapes = _shapes(self.products)

    @torch.no_grad()
    def round_products(self, windows: Sequence[list[int]]) -> None:
        """Compute the products in 8 bits from now on, for inputs like those of these windows."""
        rounded = nn.ModuleList()

        def note(product: Any, x: Any) -> None:
            rounded.append(RoundedProduct(product.weight, product.bias, x[0]))

        for product in self.products:
            product.register_forward_pre_hook(note)
        self.run(windows, [lambda _, product: product] * len(self.products))
        self.products = rounded

    def run(self, windows: Sequence[list[int]], adapters: Adapters) -> States:
        """The states of some windows."""
        device, tables = self.embeddings.LayerNorm.weight.device, self.embeddings
        *starts, total = accumulate(map(len, windows), initial=0)
        spare = [0] * (-total % _ROWS)
        ids = torch.tensor([*chain(*windows), *spare], device=device)
        sizes = torch.tensor(list(map(len, windows)), device=device)
        steps = torch.arange(-(-int(sizes.max()) // _STEPS) * _STEPS, device=device)
        is_piece = steps < sizes[:, None]
        # The row of each place in the padded windows, and the place of each row.
        rows = (torch.tensor(starts, device=device)[:, None] + steps * is_piece).flatten()
        places = nn.functional.pad(is_piece.flatten().nonzero()[:, 0], (0, len(spare)))
        bias = torch.where(is_piece, 0, -torch.inf).to(tables.LayerNorm.weight.dtype)

        def product(number: int, x: Tensor) -> Tensor:
            return adapters[number](x, self.products[number](x))

        x = tables.word_embeddings(ids) + tables.token_type_embeddings.weight[0]
        x = x + tables.position_embeddings(places % len(steps) + self._first_position)
        layers = [x := tables.LayerNorm(x)]
        for layer in range(len(self.products) // 4):
            spread = product(4 * layer, x).index_select(0, rows)
            attended = self._attention(spread, bias).index_select(0, places)
            x = self.norms[2 * layer](x + product(4 * layer + 1, attended))
            wide = nn.functional.gelu(product(4 * layer + 2, x))
            layers.append(x := self.norms[2 * layer + 1](x + product(4 * layer + 3, wide)))
        return layers, starts

    def _attention(self, spread: Tensor, bias: Tensor) -> Tensor:
        """By plain products: on a CPU, the fused kernel's gradient is five times as slow."""
        parts = spread.view(*bias.shape, 3, self._heads, -1).permute(2, 0, 3, 1, 4)
        query, key, value = parts.contiguous().unbind()
        scores = torch.add(bias[:, None, None], query @ key.mT, alpha=query.shape[-1] ** -0.5)
        return (scores.softmax(dim=-1) @ value).transpose(1, 2).reshape(len(spread), -1)


def _shapes(products: Iterable[Any]) -> list[tuple[int, int]]:
    """The inputs and outputs of each."""
    return [(product.in_features, product.out_features) for product in products]


def _joined(*layers: nn.Linear) -> Linear:
    """One frozen layer that gives the outputs of several, side by side."""
    weight, bias = (
        torch.cat([getattr(each, name) for each in layers]) for name in ("weight", "bias")
    )
    joined = Linear(weight.shape[1], weight.shape[0], device="meta")
    joined.load_state_dict({"weight": weight, "bias": bias}, assign=True)
    return joined.requires_grad_(False)


class HookedModel(nn.Module):
    """Any other model, as transformers runs it, with an adapter hooked to each linear layer."""

    def __init__(self, pretrained: Any) -> None:
        super().__init__()
        self.pretrained = pretrained
        self._products = [
            module
            for name, module in pretrained.named_modules()
            if isinstance(module, nn.Linear) and not name.startswith("pooler")
        ]
        self.shapes = _shapes(self._products)

    def run(self, windows: Sequence[list[int]], adapters: Adapters) -> States:
        """The states of some windows."""
        from treegraft.pipeline.network.pretrained import padded_states

        with ExitStack() as hooks:
            for product, adapter in zip(self._products, adapters, strict=True):

                def adapt(_: object, x: Any, y: Tensor, adapter: Any = adapter) -> Any:
                    return adapter(x[0].flatten(0, -2), y.flatten(0, -2).clone()).view(y.shape)

                hooks.enter_context(product.register_forward_hook(adapt))
            return padded_states(self.pretrained, windows, every_layer=True)
