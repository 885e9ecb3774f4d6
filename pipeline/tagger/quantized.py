"""Prediction in 8 bits, on a CPU. It needs neither torch nor numpy."""

from __future__ import annotations

import struct
from abc import abstractmethod
from array import array
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any

from safetensors import deserialize

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.models.parts import part_table
from treegraft.pipeline.models.saved import PARTS, SIMPLER, SavedModel
from treegraft.pipeline.models.vocabulary import RESERVED, Speller
from treegraft.pipeline.tagger import _scorer
from treegraft.pipeline.tagger.tagger import Tagger

_CACHE_BYTES = 64 << 20
_CONTEXTS = "functions.contexts"

Tensors = dict[str, dict[str, Any]]  # by name: the dtype, shape and data, as safetensors gives them


def listed(tensors: Tensors, prefix: str = "") -> list[tuple[str, str, list[int], bytes]]:
    """The tensors under a prefix, without it, as the kernel takes them."""
    return [
        (name.removeprefix(prefix), tensor["dtype"], tensor["shape"], tensor["data"])
        for name, tensor in tensors.items()
        if name.startswith(prefix)
    ]


def _rows(tensors: Tensors, name: str) -> list[Sequence[float]]:
    """A matrix that is stored in half precision, or as bytes with a scale for each row."""
    matrix = tensors[name]
    if matrix["dtype"] == "F16":
        return list(struct.iter_unpack(f"<{matrix['shape'][1]}e", matrix["data"]))
    rows = struct.iter_unpack(f"{matrix['shape'][1]}b", matrix["data"])
    scales = memoryview(tensors[f"{name}.scales"]["data"]).cast("f")
    return [[scale * value for value in row] for scale, row in zip(scales, rows, strict=True)]


class QuantizedTagger(Tagger):
    """Rounds a saved model's weights, and each word's activations, to 8 bits.

    A sentence gets the same scores alone, in any batch, and with any instruction set.
    """

    def __init__(self, saved: SavedModel, tensors: Tensors) -> None:
        description = saved.description
        supertags = description["supertags"]
        super().__init__(
            supertags,
            description["start"],
            saved.conventions,
            saved.temperature,
            saved.function_set,
            bytes(tensors[SIMPLER]["data"]) if SIMPLER in tensors else b"",
        )
        if PARTS in tensors:
            parts = tensors[PARTS]["data"]
        else:
            parts = array("i", chain.from_iterable(part_table(supertags)[1])).tobytes()
        self._network = _scorer.Ensemble(
            self._instructions, listed(tensors), parts, self._supertags
        )
        self._contexts = {name: each for name, each in tensors.items() if _CONTEXTS in name}
        self._check_functions()
        self._saved = SavedModel(saved.folder, {}, b"")  # to blame, without holding its weights

    @abstractmethod
    def codes(self, sentences: Sequence[Sequence[str]]) -> tuple[bytes, ...]:
        """For each word of the sentences, what the network is given of it (see kernel/codes.h)."""

    def _predict(
        self, sentences: list[list[str]], choices: _scorer.Choices, functions: bool
    ) -> Sequence[float]:
        codes = self.codes(sentences)
        try:
            scores = self._network.score(list(map(len, sentences)), codes, functions, choices)
        except OverflowError as error:
            raise InputError(f"the model is damaged: {error}", str(self._saved.folder)) from None
        return memoryview(scores).cast("f")

    def _check_functions(self) -> None:
        known = self.function_set
        shapes = {tuple(self._contexts[name]["shape"]) for name in self._tables()}
        expected = {(1 + len(known.contexts), len(known.classes))} if known else set()
        if shapes != expected or self._network.function_classes != len(self.functions):
            raise ValueError("the function tags do not fit the weights")

    def _tables(self) -> list[str]:
        return sorted(name for name in self._contexts if name.endswith(_CONTEXTS))

    def _function_table(self) -> Sequence[Sequence[float]]:
        return self._mean_contexts

    @cached_property
    def _mean_contexts(self) -> list[list[float]]:
        with self._saved.blamed():
            members = [_rows(self._contexts, name) for name in self._tables()]
        return [
            [sum(values) / len(members) for values in zip(*rows, strict=True)]
            for rows in zip(*members, strict=True)
        ]


class CompactTagger(QuantizedTagger):
    """A model whose encoder reads each word's spelling."""

    def __init__(self, saved: SavedModel) -> None:
        tensors, vocabulary = dict(deserialize(saved.weights)), saved.description["vocabulary"]
        for table, entries in vocabulary.items():
            if tensors[f"encoder.{table}"]["shape"][0] != len(RESERVED) + len(entries):
                raise ValueError("the vocabulary does not fit the weights")
        super().__init__(saved, tensors)
        self._speller = Speller(vocabulary)
        self._cache: dict[str, bytes] = {}
        self._cached_bytes = 0

    def codes(self, sentences: Sequence[Sequence[str]]) -> tuple[bytes, ...]:
        """For each word, all that depends on its spelling alone (see kernel/compact.h)."""
        words = list(chain.from_iterable(sentences))
        # A full cache is replaced and never emptied, so other threads keep theirs with no lock.
        cache = self._cache
        new = list(set(words).difference(cache))
        ids = b"".join(map(self._speller.ids, new))
        cache.update(zip(new, self._network.spell(ids), strict=True))
        self._cached_bytes += len(new) * self._network.code_bytes + sum(map(len, new))
        if self._cached_bytes > _CACHE_BYTES:
            self._cache, self._cached_bytes = {}, 0
        return tuple(map(cache.__getitem__, words))
