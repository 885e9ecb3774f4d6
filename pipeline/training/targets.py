"""A batch's right answers, as tensors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from treegraft.pipeline.models.function_set import CONTEXTS, FunctionSet, split_functions
from treegraft.pipeline.network.layers import Targets, padded
from treegraft.pipeline.training.examples import STATE_SCALE, Example

_LEAST_BELIEF = 0.01  # the tail says little, and each supertag in it has to be scored


class Answers:
    """Turns examples into a network's targets.

    A gold word has one answer. A taught word's target is (1 - soft) times the answer in the
    teacher's best derivation plus ``soft`` times the teacher's distribution (Hinton, Vinyals and
    Dean 2015, "Distilling the Knowledge in a Neural Network", at temperature 1).
    """

    def __init__(
        self, supertags: Sequence[str], teachers: Sequence[str], soft: float, device: torch.device
    ) -> None:
        self._ids = {tag: id for id, tag in enumerate(supertags)}
        self._from_teacher = np.array([self._ids.get(tag, -1) for tag in teachers])
        self._soft, self._device = soft, device

    def supertags(self, batch: Sequence[Example], width: int) -> Targets:
        """A supertag that only the teacher knows is left out of its distribution."""
        best = [self._ids[tag] for each in batch for tag in each.supertags]
        beliefs = [
            (self._from_teacher[each.beliefs.tags], each.beliefs.tag_probabilities)
            for each in batch
            if each.beliefs
        ]
        return self._targets(batch, width, best, beliefs)

    def heads(self, batch: Sequence[Example], width: int) -> Targets:
        """Heads count from 1, and 0 is the root."""
        best = [head for each in batch for head in each.heads]
        beliefs = [(b.heads, b.head_probabilities) for each in batch if (b := each.beliefs)]
        return self._targets(batch, width, best, beliefs)

    def states(self, batch: Sequence[Example], width: int, size: int) -> tuple[Tensor, Tensor]:
        """B, T: which words have a teacher's state; and a row for each of those."""
        rows = [each.beliefs.states for each in batch if each.beliefs]
        states = torch.from_numpy(np.concatenate([np.zeros((0, size), np.int8), *rows]))
        taught = self._padded(_taught(batch)[:, None], batch, width)[:, :, 0]
        return taught, states.to(self._device) / STATE_SCALE

    def phrases(self, batch: Sequence[Example], known: FunctionSet) -> Tensor:
        """The rows that ``FunctionOutput.loss`` takes."""
        classes = {name: id for id, name in enumerate(known.classes)}
        rows = [
            [sentence, position, classes[function], *contexts]
            for sentence, each in enumerate(batch)
            if each.functions
            for position, (functions, phrases) in enumerate(
                zip(each.functions, known.phrase_rows(each.supertags, each.heads), strict=True), 1
            )
            for function, contexts in zip(split_functions(functions), phrases, strict=False)
            if function in classes
        ]
        return torch.from_numpy(np.array(rows, np.int64).reshape(-1, 3 + CONTEXTS)).to(self._device)

    def _targets(
        self,
        batch: Sequence[Example],
        width: int,
        best: list[int],
        beliefs: list[tuple[NDArray[Any], NDArray[Any]]],
    ) -> Targets:
        columns = beliefs[0][0].shape[1] if beliefs and self._soft else 0
        ids = np.zeros((len(best), 1 + columns), np.int64)
        shares = np.zeros(ids.shape, np.float32)
        ids[:, 0] = best
        if columns:
            likely, probabilities = map(np.concatenate, zip(*beliefs, strict=True))
            kept, taught = (likely >= 0) & (probabilities >= _LEAST_BELIEF), _taught(batch)
            ids[taught, 1:] = likely * kept
            shares[taught, 1:] = self._soft * probabilities * kept
        shares[:, 0] = 1 - shares.sum(axis=1)
        return Targets(self._padded(ids, batch, width), self._padded(shares, batch, width))

    def _padded(self, rows: NDArray[Any], batch: Sequence[Example], width: int) -> Tensor:
        lengths = torch.tensor([1 + len(each.words) for each in batch])
        return padded(torch.from_numpy(rows), lengths, width).to(self._device)


def _taught(batch: Sequence[Example]) -> NDArray[np.bool_]:
    """For each word, whether a teacher labelled it."""
    return np.repeat([bool(each.beliefs) for each in batch], [len(each.words) for each in batch])
