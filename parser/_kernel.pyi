from collections.abc import Sequence
from typing import Any

# A weight, and four integers a word: supertag, head, site, order.
_Packed = tuple[float, list[int]]

class Grammar:
    def __init__(self, starts: Any, codes: Any, /) -> None: ...

class Batch:
    def __init__(
        self,
        sentence_starts: Any,
        tag_starts: Any,
        tag_ids: Any,
        tag_values: Any,
        head_starts: Any,
        head_ids: Any,
        head_values: Any,
        /,
    ) -> None: ...
    @property
    def sentence_starts(self) -> list[int]: ...
    def distributions(
        self, sentence: int, heads: bool, options: Options, /
    ) -> list[list[tuple[int, float]]]: ...

class Options:
    start_labels: list[int]
    any_start: bool
    max_tags: int
    max_heads: int
    min_probability: float
    beta: float
    max_steps: int
    max_bytes: int
    tight_estimate: bool

class Stop:
    def request(self) -> None: ...

class Search:
    def __init__(
        self, grammar: Grammar, batch: Batch, sentence: int, options: Options, stop: Stop, /
    ) -> None: ...
    def next(self) -> _Packed | None: ...
    def count_up_to(self, limit: int, /) -> int | None: ...
    def complete(self) -> None: ...
    def progress(self) -> tuple[bool, int]: ...

def best(
    grammar: Grammar, batch: Batch, sentences: Sequence[int], options: Options, stop: Stop, /
) -> list[tuple[int, int, _Packed | None]]: ...
def pieces(
    grammar: Grammar, batch: Batch, sentence: int, options: Options, stop: Stop, /
) -> _Packed: ...
def scan(
    text: bytes, softmax: bool, /
) -> tuple[Batch, bytes, bytes, list[int], list[int], tuple[str, int, bytes]]: ...
