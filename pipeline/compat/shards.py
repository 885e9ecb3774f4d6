"""Finishing a parsed corpus whose shards were written under other rules for splitting text.

Splitting the input again would not give the same shards. But each row has its offsets, so the
stored shards say which text they cover, and the missing ones get all the rest.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pyarrow.parquet

from treegraft.pipeline.scale.folders import Folder
from treegraft.pipeline.scale.shards import (
    BadDocument,
    Found,
    Shard,
    stored_contents,
    stored_shards,
)
from treegraft.pipeline.text.inputs import Sentence
from treegraft.pipeline.text.tokens import Token


class _Stretch(NamedTuple):
    """The rows of one document in one stored shard."""

    shard: int
    document: str
    first: int  # the numbers of its first and its last sentence
    last: int
    start: int  # their offsets
    end: int


def missing_shards(
    folder: Folder, found: Iterable[Found | BadDocument], shard_words: int
) -> Iterator[Shard]:
    """The shards that ``folder`` lacks, given all that the input has under today's rules."""
    stored = stored_shards(folder)
    known_errors = {
        _place(error) for name in stored.values() for error in stored_contents(folder, name)[1]
    }
    shard, words = Shard(0), 0
    for item in _uncovered(found, _stretches(folder, stored)):
        if isinstance(item, _Stretch):
            if shard.number not in stored and (shard.sentences or shard.errors):
                yield shard
            shard, words = Shard(item.shard + 1), 0
        elif isinstance(item, Found):
            # The last shard before a stored one takes all that is left.
            if words >= shard_words and shard.number + 1 not in stored:
                yield shard
                shard, words = Shard(shard.number + 1), 0
            shard.add(item)
            words += len(item.sentence.words)
        elif _place(item) not in known_errors:
            shard.errors.append(item)
    if shard.number not in stored and (shard.sentences or shard.errors):
        yield shard


def _place(error: BadDocument) -> tuple[object, ...]:
    """What identifies a fault, whose wording may have changed."""
    return error["file"], error["document"]


def _stretches(folder: Folder, stored: dict[int, str]) -> Iterator[_Stretch]:
    for number, name in stored.items():
        with folder.reading(name) as stream:
            columns = ["document", "sentence", "start", "end"]
            table = pyarrow.parquet.ParquetFile(stream).read(columns, use_threads=False)
        stretch = None
        for document, sentence, start, end in zip(*table.to_pydict().values(), strict=True):
            if stretch and (document, sentence) == (stretch.document, stretch.last + 1):
                stretch = stretch._replace(last=sentence, end=end)
                continue
            yield from filter(None, [stretch])
            stretch = _Stretch(number, document, sentence, sentence, start, end)
        yield from filter(None, [stretch])


def _uncovered(
    found: Iterable[Found | BadDocument], stretches: Iterator[_Stretch]
) -> Iterator[Found | BadDocument | _Stretch]:
    """In the input's order: each stretch, the sentences between them, and the bad documents."""
    ahead: deque[_Stretch] = deque()  # those of the current document
    coming = next(stretches, None)
    index = covered = 0
    for item in found:
        if not isinstance(item, Found):
            yield item
            continue
        if item.number == 0:
            yield from ahead
            ahead.clear()
            index = covered = 0
            while coming and coming.document == item.document and (coming.first or not ahead):
                ahead.append(coming)
                coming = next(stretches, None)
        rest = _within(item.sentence, covered, None)
        while rest:
            limit = ahead[0].start if ahead else None
            if before := _within(rest, covered, limit):
                yield Found(item.document, index, before)
                index += 1
            if limit is None or not _within(rest, limit, None):
                break
            index, covered = ahead[0].last + 1, ahead[0].end
            yield ahead.popleft()
            rest = _within(rest, covered, None)
    yield from ahead


def _within(sentence: Sentence, start: int, end: int | None) -> Sentence | None:
    """As much of a sentence as lies between two offsets; they may cut a token."""
    offset = sentence.tokens[0].start or 0
    low = max(start - offset, 0)
    high = len(sentence.text) if end is None else max(end - offset, 0)
    if low == 0 and high >= len(sentence.text):
        return sentence
    tokens = []
    for token in sentence.tokens:
        first, last = max((token.start or 0) - offset, low), min((token.end or 0) - offset, high)
        if (offset + first, offset + last) == (token.start, token.end):
            tokens.append(token)
        elif first < last and (text := "".join(sentence.text[first:last].split())):
            tokens.append(Token(text, offset + first, offset + last))
    if not tokens:
        return None
    text = sentence.text[(tokens[0].start or 0) - offset : (tokens[-1].end or 0) - offset]
    return Sentence(text, tokens)
