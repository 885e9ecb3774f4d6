from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Bytes = bytes | bytearray | memoryview
_Tensors = Sequence[tuple[str, str, Sequence[int], _Bytes]]  # name, type, shape, data
_Distributions = tuple[bytes, bytes, bytes]  # starts and ids as int32, probabilities as doubles

def instruction_sets() -> list[str]: ...
def self_check(instructions: str, /) -> dict[str, tuple[float, int]]: ...

class Inventory:
    def __init__(self, parts_of_speech: _Bytes, simpler: _Bytes, /) -> None: ...

class Choices:
    def __init__(
        self,
        instructions: str,
        inventory: Inventory,
        tokens: int,
        given: _Bytes,
        max_tags: int,
        max_heads: int,
        min_probability: float,
        head_weight: float,
        beliefs: bool,
        /,
    ) -> None: ...
    def add_sentence(
        self, first_token: int, tags: NDArray[np.float32], heads: NDArray[np.float32], /
    ) -> None: ...
    def add_states(self, first_token: int, states: NDArray[np.float32], /) -> None: ...
    def tags(self) -> _Distributions: ...
    def heads(self) -> _Distributions: ...
    def beliefs(self) -> tuple[_Distributions, _Distributions, bytes]: ...

class Sample: ...

class Transformer:
    def __init__(
        self,
        instructions: str,
        pretrained: _Tensors,
        adapted: _Tensors,
        heads: int,
        first_position: int,
        epsilon: float,
        layers_read: Sequence[int],
        /,
    ) -> None: ...
    def sample(self, lengths: _Bytes, ids: _Bytes, /) -> Sample: ...
    def round(self, layer: int, sample: Sample, /) -> bytes: ...
    def take(self, rounded: _Bytes, /) -> int: ...
    def read(self, lengths: _Bytes, ids: _Bytes, places: _Bytes, /) -> list[bytes]: ...

class Ensemble:
    def __init__(
        self, instructions: str, tensors: _Tensors, parts: _Bytes, inventory: Inventory, /
    ) -> None: ...
    @property
    def code_bytes(self) -> int: ...
    @property
    def function_classes(self) -> int: ...
    def spell(self, ids: _Bytes, /) -> list[bytes]: ...
    def score(
        self, lengths: Sequence[int], codes: tuple[bytes, ...], functions: bool, choices: Choices, /
    ) -> bytes: ...
