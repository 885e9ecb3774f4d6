"""What a network learns from: gold sentences and a teacher's, and which an epoch sees."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from numpy.typing import NDArray

from treegraft.pipeline.treebank.extract import Supertagging
from treegraft.pipeline.treebank.tables import Split

STATE_SCALE = 32  # a teacher's states are stored as bytes, in these parts of one
_GOLDEN = (math.sqrt(5) - 1) / 2


class Beliefs(NamedTuple):
    """A teacher's likeliest answers and its encoder's states, with a row for each word."""

    tags: NDArray[Any]  # ids among the teacher's supertags
    tag_probabilities: NDArray[Any]
    heads: NDArray[Any]
    head_probabilities: NDArray[Any]
    states: NDArray[Any]


@dataclass(frozen=True)
class Example(Supertagging):
    """An analysis to learn, with its ``spine_functions`` and its teacher's beliefs, if known."""

    functions: list[str] = field(default_factory=list)
    beliefs: Beliefs | None = field(default=None, compare=False)


@dataclass
class Lessons:
    """The sentences that a teacher labelled, and its supertags."""

    examples: list[Example] = field(default_factory=list)
    supertags: list[str] = field(default_factory=list)

    def of_epoch(self, epoch: int, weight: float) -> Iterator[Example]:
        """Each sentence ``weight`` times an epoch, in rotation, so that none waits longer."""
        for index, example in enumerate(self.examples):
            phase = index * _GOLDEN % 1
            yield from [example] * (int(epoch * weight + phase) - int((epoch - 1) * weight + phase))


def gold_examples(split: Split) -> list[Example]:
    """The sentences of an extracted split."""
    analyses = list(split.analyses())
    functions: Sequence[list[str]] = (
        list(split.column("functions")) if split.has("functions") else [[]] * len(analyses)
    )
    return [
        Example(each.words, each.supertags, each.heads, tags)
        for each, tags in zip(analyses, functions, strict=True)
    ]
