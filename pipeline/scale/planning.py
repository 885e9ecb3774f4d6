"""Which sentences go into which shard. That needs only their lengths, wherever they lie."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.scale.parcels import Fault, Item
from treegraft.pipeline.scale.shards import Found, Shard
from treegraft.pipeline.views.stream import render


class Batch(NamedTuple):
    """Consecutive sentences and faults.

    Attributes:
        items: Their list, or on a cluster a reference to it.
        sizes: The words of each; a fault has none.
        earlier: The sentences of their document in earlier batches that their numbers leave out.
    """

    items: Any
    sizes: Sequence[int]
    earlier: int = 0


class Stretch(NamedTuple):
    """What a shard takes of a batch."""

    start: int
    end: int
    earlier: int


class Plan(NamedTuple):
    """A shard, and the stretch of each batch's items that is still to be added to it."""

    shard: Shard
    stretches: list[Stretch]
    items: list[Any]


class Written(NamedTuple):
    """A shard that has been parsed: its file's name, its sentences' statuses, its bad documents."""

    name: str
    statuses: Counter[str]
    errors: int


def sizes_of(items: Iterable[Item]) -> list[int]:
    """The ``sizes`` of a batch."""
    return [len(item.sentence.words) if isinstance(item, Found) else 0 for item in items]


def plans(batches: Iterable[Batch], shard_words: int) -> Iterator[Plan]:
    """A shard ends before the first sentence that finds ``shard_words`` words in it already."""
    plan, words = Plan(Shard(0), [], []), 0

    def take(batch: Batch, start: int, end: int) -> None:
        if start < end:
            plan.stretches.append(Stretch(start, end, batch.earlier))
            plan.items.append(batch.items)

    for batch in batches:
        start = 0
        for place, size in enumerate(batch.sizes):
            if size and words >= shard_words:
                take(batch, start, place)
                yield plan
                plan, words, start = Plan(Shard(plan.shard.number + 1), [], []), 0, place
            words += size
        take(batch, start, len(batch.sizes))
    yield plan


def carry_out(plan: Plan, pipeline: Pipeline, options: ParseOptions) -> tuple[Written, bytes]:
    """Parse a shard, and give its file's content."""
    shard = plan.shard
    for (start, end, earlier), items in zip(plan.stretches, plan.items, strict=True):
        for item in items[start:end]:
            if isinstance(item, Fault):
                shard.errors.append(item.listed())
            elif item.sentence.words:
                shard.add(item._replace(number=item.number + earlier))
    parses, statuses = render(pipeline, shard.sentences, "jsonl", options)
    content = shard.encode(parses, options, pipeline.has_relations)
    return Written(shard.name, statuses, len(shard.errors)), content
