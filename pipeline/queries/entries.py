"""Trees on their way to a query, each with the document that it belongs to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from treegraft.parser.support.errors import InputError
from treegraft.parser.trees.patterns.numbered import NumberedTree

if TYPE_CHECKING:
    from treegraft.pipeline.parsing.phrases import Wording

_BATCH = 256


class Origin:
    """A document: a file of trees or of text, or a row of a table. Two may have the same id."""

    def __init__(self, file: str, document: str) -> None:
        self.file = file
        self.document = document
        self.sentences = 0  # so far


class Entry(NamedTuple):
    """Some trees; or none, for a document that may turn out to have no others.

    Attributes:
        origin: Their document.
        trees: One tree, or any number in brackets, which are not yet known to be sound.
        line: Where they are in the file, if they are in it.
        wording: The text that the tree is a parse of.
    """

    origin: Origin
    trees: NumberedTree | str = ""
    line: int | None = None
    wording: Wording | None = None


def batches(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    """What comes before a fault in the input is given before the fault is raised."""
    batch: list[Entry] = []
    try:
        for entry in entries:
            batch.append(entry)
            if len(batch) == _BATCH:
                yield batch
                batch = []
    except InputError:
        yield batch
        raise
    yield batch
