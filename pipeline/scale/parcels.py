"""Raw text in parcels, which any machine can split into sentences."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.documents.reader import DocumentReader
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.documents.stream import Splitter
from treegraft.pipeline.scale.excerpts import Excerpt, excerpts
from treegraft.pipeline.scale.shards import BadDocument, Found
from treegraft.pipeline.stages.hashes import hash_path
from treegraft.pipeline.text.conventions import Conventions

_DOCUMENT = 100  # characters that a document counts for besides its text, which may be empty


class Fault(NamedTuple):
    """Why a document, or the rest of one, gave no sentences."""

    document: str
    file: str
    error: InputError
    is_blank: bool

    def listed(self) -> BadDocument:
        """As a parsed corpus lists it."""
        line, cause = self.error.line, self.error.cause
        return {"document": self.document, "file": self.file, "line": line, "cause": cause}


Item = Found | Fault


@dataclass
class Parcel:
    """Whole documents, or else one excerpt of a long one.

    Attributes:
        resumes: The file of which an earlier parcel has the start, if any.
        pieces: The documents, each with its file.
    """

    resumes: Source | None = None
    pieces: list[tuple[Source, Excerpt]] = field(default_factory=list)

    @property
    def continues(self) -> bool:
        """Whether it goes on with the document of the parcel before it."""
        return any(excerpt.offset for _, excerpt in self.pieces[:1])

    def split(self, splitter: Splitter) -> list[Item]:
        """Its sentences and faults, in order."""
        items = [
            item
            for source, excerpt in self.pieces
            for item in split(splitter, source, excerpt, is_judged=source != self.resumes)
        ]
        splitter.finish()
        return items


def fingerprint(source: Source) -> str | None:
    """A file's hash, by which a job knows its input again."""
    try:
        return hash_path(source.path)
    except OSError:
        return None  # it will be listed as a bad document


def parcels(
    reader: DocumentReader, sources: Iterable[Source], size: int, conventions: Conventions
) -> Iterator[Parcel]:
    """The files' text, about ``size`` characters at a time."""
    parcel, length = Parcel(), 0
    for source in sources:
        for document in reader.read(source):
            for excerpt in excerpts(document, size, conventions):
                is_cut = excerpt.offset or not excerpt.is_last
                if is_cut and parcel.pieces:
                    yield parcel
                    parcel, length = Parcel(parcel.pieces[-1][0]), 0
                parcel.pieces.append((source, excerpt))
                length += _DOCUMENT + sum(map(len, excerpt.document.blocks))
                if is_cut or length >= size:
                    yield parcel
                    parcel, length = Parcel(source), 0
    if parcel.pieces:
        yield parcel


def split(
    splitter: Splitter, source: Source, excerpt: Excerpt, *, is_judged: bool = True
) -> Iterator[Item]:
    """An excerpt's sentences, numbered from 0, and then its fault if it has one.

    Offsets and a fault's line are those of the whole document.
    """
    document = excerpt.readable()
    try:
        for chunk in splitter.sentences(document, source, is_judged=is_judged):
            for sentence in chunk:
                if excerpt.offset and document.form != "conllu":  # which has no offsets
                    sentence.shift(excerpt.offset)
                yield Found(document.id, sentence.index, sentence)
    except InputError as error:
        if excerpt.fault and error.cause == excerpt.fault.cause:
            error = excerpt.fault.at(error.file)  # the file's reader counted all its lines
        elif error.line:
            error = InputError(error.cause, error.file, error.line + excerpt.line)
        yield Fault(document.id, source.name, error, document.is_blank)
