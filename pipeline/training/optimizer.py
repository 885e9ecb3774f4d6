"""The rule that updates the weights, and its schedule."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.config.schema import Settings
from treegraft.pipeline.training.loss import Loss

_MAX_GRADIENT = 2.0
_LEAST_RATE = 0.02
_MUON = "muon "  # before its parameters' numbers in a checkpoint


class Optimizer:
    """AdamW, or with ``train.optimizer=muon`` Muon for the matrices of the hidden layers.

    Muon is Jordan et al.'s (2024), scaled to take AdamW's learning rate (Liu et al. 2025).
    Pretrained weights and adapters get a rate of their own, and only matrices and tables decay.
    """

    def __init__(self, loss: Loss, settings: Settings) -> None:
        self._options = options = settings.train
        self._parameters = list(loss.parameters())
        groups: dict[tuple[bool, bool], list[nn.Parameter]] = {}
        hidden: list[nn.Parameter] = []
        for name, parameter in loss.named_parameters():
            pretrained = ".pretrained." in name or ".adapters." in name
            is_hidden = parameter.dim() == 2 and ".weight" in name and not pretrained
            if is_hidden and options.optimizer == "muon":
                hidden.append(parameter)
            elif parameter.requires_grad:
                groups.setdefault((pretrained, parameter.dim() > 1), []).append(parameter)

        def group(parameters: list[nn.Parameter], pretrained: bool, decays: bool) -> dict[str, Any]:
            rate = settings.encoder.learning_rate if pretrained else options.learning_rate
            decay = options.weight_decay * decays
            return {"params": parameters, "peak": rate, "weight_decay": decay}

        adam_groups = [group(parameters, *kind) for kind, parameters in groups.items()]
        self._rules: dict[str, torch.optim.Optimizer] = {
            "": torch.optim.AdamW(adam_groups, betas=(0.9, 0.95), fused=True)
        }
        if hidden:
            if not hasattr(torch.optim, "Muon"):
                raise InputError("train.optimizer=muon needs torch 2.9 or later")
            self._rules[_MUON] = torch.optim.Muon(
                [group(hidden, False, True)], momentum=0.9, adjust_lr_fn="match_rms_adamw"
            )

    def step(self, progress: float) -> None:
        """Update the weights. The rate rises over the warm-up, then falls in a straight line."""
        warmup = self._options.warmup
        falling = max(_LEAST_RATE, (1 - progress) / max(1 - warmup, 1e-9))
        nn.utils.clip_grad_norm_(self._parameters, _MAX_GRADIENT)
        for rule in self._rules.values():
            for group in rule.param_groups:
                group["lr"] = group["peak"] * (progress / warmup if progress < warmup else falling)
            rule.step()
            rule.zero_grad()

    def moments(self) -> dict[str, dict[str, Tensor]]:
        """What a checkpoint has to keep, for each parameter."""
        return {
            f"{prefix}{number}": tensors
            for prefix, rule in self._rules.items()
            for number, tensors in rule.state_dict()["state"].items()
        }

    def restore(self, moments: Mapping[str, dict[str, Tensor]]) -> None:
        """Go on from what ``moments`` gave."""
        for prefix, rule in self._rules.items():
            numbers = {key.removeprefix(prefix): key for key in moments if key.startswith(prefix)}
            state = {int(each): moments[key] for each, key in numbers.items() if each.isdigit()}
            rule.load_state_dict({**rule.state_dict(), "state": state})
