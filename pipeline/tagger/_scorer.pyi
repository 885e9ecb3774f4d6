from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_Bytes = bytes | bytearray
_Distributions = tuple[bytes, bytes, bytes]  # starts and ids as int32, probabilities as doubles

def instruction_sets() -> list[str]: ...
def spin(instructions: str, rounds: int, /) -> int: ...

class Choices:
    def __init__(
        self,
        instructions: str,
        tokens: int,
        parts_of_speech: _Bytes,
        given: _Bytes,
        max_tags: int,
        max_heads: int,
        min_probability: float,
        head_weight: float,
        /,
    ) -> None: ...
    def prefer(self, simpler: _Bytes, /) -> None: ...
    def add_sentence(
        self, first_token: int, tags: NDArray[np.float32], heads: NDArray[np.float32], /
    ) -> None: ...
    def tags(self) -> _Distributions: ...
    def heads(self) -> _Distributions: ...

class Ensemble:
    def __init__(
        self,
        instructions: str,
        tensors: Sequence[tuple[str, Sequence[int], _Bytes]],
        parts: _Bytes,
        parts_of_speech: _Bytes,
        /,
    ) -> None: ...
    @property
    def code_bytes(self) -> int: ...
    @property
    def function_classes(self) -> int: ...
    def spell(self, ids: _Bytes, /) -> list[bytes]: ...
    def score(
        self, lengths: Sequence[int], codes: tuple[bytes, ...], functions: bool, choices: Choices, /
    ) -> bytes: ...
