"""Prediction in 8 bits, for compact models on a CPU. It needs neither torch nor numpy."""

from __future__ import annotations

import struct
from array import array
from collections.abc import Sequence
from functools import cached_property
from itertools import chain

from safetensors import deserialize

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.models.parts import part_table
from treegraft.pipeline.models.saved import PARTS, SIMPLER, SavedModel
from treegraft.pipeline.models.vocabulary import RESERVED, Speller
from treegraft.pipeline.tagger import _scorer
from treegraft.pipeline.tagger.tagger import Tagger

_CACHE_BYTES = 64 << 20


class QuantizedTagger(Tagger):
    """Rounds a saved model's weights, and each word's activations, to 8 bits.

    A sentence gets the same scores alone, in any batch, and with any instruction set.
    """

    def __init__(self, saved: SavedModel) -> None:
        description = saved.description
        supertags = description["supertags"]
        tensors = dict(deserialize(saved.weights))
        super().__init__(
            supertags,
            description["start"],
            saved.conventions,
            saved.temperature,
            saved.function_set,
            bytes(tensors[SIMPLER]["data"]) if SIMPLER in tensors else b"",
        )
        for table, entries in description["vocabulary"].items():
            if tensors[f"encoder.{table}"]["shape"][0] != len(RESERVED) + len(entries):
                raise ValueError("the vocabulary does not fit the weights")
        if PARTS in tensors:
            parts = tensors[PARTS]["data"]
        else:
            parts = array("i", chain.from_iterable(part_table(supertags)[1])).tobytes()
        halves = [
            (name, tensor["shape"], tensor["data"])
            for name, tensor in tensors.items()
            if tensor["dtype"] == "F16"
        ]
        self._network = _scorer.Ensemble(self._instructions, halves, parts, self._tag_ids)
        self._contexts = [
            tensor for name, tensor in tensors.items() if name.endswith("functions.contexts")
        ]
        self._check_functions()
        self._folder = saved.folder
        self._speller = Speller(description["vocabulary"])
        self._cache: dict[str, bytes] = {}
        self._cached_bytes = 0

    def _predict(
        self, sentences: list[list[str]], choices: _scorer.Choices, functions: bool
    ) -> Sequence[float]:
        codes = self.codes(list(chain.from_iterable(sentences)))
        try:
            scores = self._network.score(list(map(len, sentences)), codes, functions, choices)
        except OverflowError as error:
            raise InputError(f"the model is damaged: {error}", str(self._folder)) from None
        return memoryview(scores).cast("f")

    def _check_functions(self) -> None:
        known = self.function_set
        shapes = {(*tensor["shape"], tensor["dtype"]) for tensor in self._contexts}
        expected = {(1 + len(known.contexts), len(known.classes), "F16")} if known else set()
        if shapes != expected or self._network.function_classes != len(self.functions):
            raise ValueError("the function tags do not fit the weights")

    def _function_table(self) -> Sequence[Sequence[float]]:
        return self._mean_contexts

    @cached_property
    def _mean_contexts(self) -> list[list[float]]:
        row = f"<{len(self.functions)}e"
        members = [struct.iter_unpack(row, tensor["data"]) for tensor in self._contexts]
        return [
            [sum(values) / len(members) for values in zip(*rows, strict=True)]
            for rows in zip(*members, strict=True)
        ]

    def codes(self, words: list[str]) -> tuple[bytes, ...]:
        """For each word, all that depends on its spelling alone (see kernel/encoder.h)."""
        # A full cache is replaced and never emptied, so other threads keep theirs with no lock.
        cache = self._cache
        new = list(set(words).difference(cache))
        ids = b"".join(map(self._speller.ids, new))
        cache.update(zip(new, self._network.spell(ids), strict=True))
        self._cached_bytes += len(new) * self._network.code_bytes + sum(map(len, new))
        if self._cached_bytes > _CACHE_BYTES:
            self._cache, self._cached_bytes = {}, 0
        return tuple(map(cache.__getitem__, words))
