from collections.abc import Sequence
from typing import Any

# A node of a plain tree: label, start, end, the word whose supertag holds it, and probability.
_Node = tuple[int, int, int, int, float]

class Grammar:
    def __init__(self, lines: bytes, respelled: bool, /) -> None: ...
    def __len__(self) -> int: ...
    def labels(self) -> list[str]: ...
    def texts(self) -> list[str]: ...
    def roots(self) -> list[str]: ...
    def preterminals(self) -> list[str]: ...
    def derived_pattern(self, found: Found, /) -> str: ...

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
    start_labels: list[str]
    max_tags: int
    max_heads: int
    min_probability: float
    beta: float
    max_steps: int
    max_bytes: int
    tight_estimate: bool
    deepen: bool

class PlainLabels:
    def __init__(self, plain: list[str], hidden: list[bool], /) -> None: ...
    def names(self) -> list[str]: ...

class Request:
    def __init__(self, labels: PlainLabels = ..., /) -> None: ...
    def add_phrase(self, start: int, end: int, label: int, /) -> None: ...
    def weigh(
        self, temperature: float, margin: float, steps_a_word: int, consensus: bool, /
    ) -> None: ...

class Found:
    weight: float
    supertags: list[int]
    heads: list[int]
    sites: list[int]
    orders: list[int]
    own_tree: list[_Node]
    tree: list[_Node]
    has_doubled_phrase: bool
    pattern: str

class Stop:
    def request(self) -> None: ...
    @property
    def requested(self) -> bool: ...

class Search:
    def __init__(
        self,
        grammar: Grammar,
        batch: Batch,
        sentence: int,
        options: Options,
        request: Request,
        stop: Stop,
        /,
    ) -> None: ...
    def next(self, best: Found | None, /) -> Found | None: ...
    def count_up_to(self, limit: int, /) -> int | None: ...
    def complete(self) -> None: ...
    def progress(self) -> tuple[bool, int]: ...

def best(
    grammar: Grammar,
    batch: Batch,
    sentences: Sequence[int],
    options: Options,
    request: Request,
    stop: Stop,
    /,
) -> list[tuple[int, int, Found | None]]: ...
def weigh(
    grammar: Grammar,
    batch: Batch,
    sentence: int,
    options: Options,
    request: Request,
    best: Found,
    stop: Stop,
    /,
) -> Found: ...
def pieces(
    grammar: Grammar, batch: Batch, sentence: int, options: Options, request: Request, stop: Stop, /
) -> Found: ...
def scan(
    text: bytes, softmax: bool, /
) -> tuple[Batch, bytes, bytes, list[int], list[int], tuple[str, int, bytes]]: ...
