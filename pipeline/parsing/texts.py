"""Many texts, gathered into batches that are worth a call of the tagger."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.text.sentence import Sentence

# Enough for the tagger's full speed, and so little that threads finish at nearly the same time.
SHARE_WORDS = 3000


def check_texts(texts: object) -> None:
    """Refuse what can be iterated, but not for its texts."""
    if isinstance(texts, str | bytes):
        raise InputError("parse_many takes many texts; for one, call parse")
    if hasattr(texts, "columns"):
        raise InputError("parse_many takes one column of a table, such as frame['text']")


def batches_of_texts(
    texts: Iterable[object], split: Callable[[str], list[Sentence]]
) -> Iterator[list[list[Sentence]]]:
    """The sentences of each text, a few texts at a time. Those before a fault are still given."""
    batch: list[list[Sentence]] = []
    words = 0
    try:
        for number, text in enumerate(texts, 1):
            if not isinstance(text, str) and not _is_missing(text):
                raise InputError(f"text {number} is no string, but {type(text).__name__}")
            batch.append(split(text) if isinstance(text, str) else [])
            words += sum([len(sentence.words) for sentence in batch[-1]]) or 1
            if words >= SHARE_WORDS:
                yield batch
                batch, words = [], 0
    except Exception:
        yield batch
        raise
    yield batch


def _is_missing(value: object) -> bool:
    """None, or a table's empty cell: NaN, which differs from itself, or pandas' NA."""
    with suppress(TypeError, ValueError):
        return value is None or type(value).__name__ == "NAType" or bool(value != value)
    return False
