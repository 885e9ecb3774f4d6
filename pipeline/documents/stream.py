"""The sentences of all the input, for a command that writes its results as they come."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence

from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.support.files import display_name
from treegraft.pipeline.documents.document import Document
from treegraft.pipeline.documents.reader import DocumentReader, Opened
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.text.foreign import LanguageCheck
from treegraft.pipeline.text.sentence import Sentence

_BATCH_WORDS = 20_000
_MOST_FAULTS = 20  # that get a line each


class SentenceStream:
    """Reads on past a bad document, which gets a line on standard error; `finish` then fails.

    Each sentence gets its ``index`` in its document and its ``number`` in all the input. It gets
    its ``document`` too, unless the input is just one file of one document.
    """

    def __init__(
        self,
        reader: DocumentReader,
        sources: Sequence[Source | Opened],
        conventions: Conventions,
        check_tag: Callable[[str], object] | None = None,
    ) -> None:
        self._reader, self._sources = reader, sources
        self._splitter = Splitter(conventions, check_tag, has_several=len(sources) > 1)
        self._faults = Faults()
        self._number = 0
        self._may_wait = False  # whether the input's next part may be long due

    def __iter__(self) -> Iterator[list[Sentence]]:
        """Batches of sentences, in order. Short documents share one, which is much faster."""
        batch: list[Sentence] = []
        words = 0
        for _, chunks in self.documents():
            for chunk in chunks:
                batch += chunk
                words += sum([len(sentence.words) for sentence in chunk])
                if batch and (words >= _BATCH_WORDS or self._may_wait):
                    yield batch
                    batch, words = [], 0
        yield from filter(None, [batch])

    def documents(self) -> Iterator[tuple[Document, Iterator[list[Sentence]]]]:
        """Each document that is not plainly bad, with its sentences, which must be read first."""
        for each in self._sources:
            source = each if isinstance(each, Source) else each.source
            self._may_wait = not os.path.isfile(source.path)
            for document in self._reader.read(each):
                if document.fault:
                    self._faults.add(document.fault, is_blank=document.is_blank)
                if document.is_blank:
                    yield document, iter(())
                elif not document.fault:
                    yield document, self._sentences(document, source)

    def finish(self) -> None:
        """Give the last notes.

        Raises:
            InputError: A document was bad, or no row had a text.
        """
        self._splitter.finish()
        self._faults.finish()

    def _sentences(self, document: Document, source: Source) -> Iterator[list[Sentence]]:
        try:
            for chunk in self._splitter.sentences(document, source):
                for sentence in chunk:
                    sentence.number = self._number = self._number + 1
                self._faults.has_sentences |= bool(chunk)
                yield chunk
        except InputError as error:
            self._faults.add(error)


class Splitter:
    """Gives documents' sentences their ``index`` and ``document``, and the user each note once."""

    def __init__(
        self,
        conventions: Conventions,
        check_tag: Callable[[str], object] | None,
        *,
        has_several: bool,
    ) -> None:
        self._conventions, self._check_tag = conventions, check_tag
        self._has_several = has_several  # files
        self._language = LanguageCheck(conventions)
        self._noted: set[str] = set()

    def sentences(
        self, document: Document, source: Source, *, is_judged: bool = True
    ) -> Iterator[list[Sentence]]:
        """A document's sentences; with ``is_judged`` they may be noted as a foreign language's.

        Raises:
            InputError: It is bad. What precedes the fault has been yielded.
        """
        file = display_name(source.path)
        name = file if document.row is None else f"{file}:{document.row}"
        is_named = document.row is not None or self._has_several or source.in_folder
        index = 0
        try:
            for chunk in document.sentences(self._conventions, self._check_tag, self._noted, name):
                for sentence in chunk:
                    sentence.document = document.id if is_named else None
                    sentence.index, index = index, index + bool(sentence.words)
                if is_judged:
                    self._language.look_at(chunk, file)
                yield chunk
        except InputError as error:
            raise error.at(name) from None
        if not index and document.row is None and document.form in ("html", "markdown"):
            if "prose" not in self._noted:
                notify(f"{file}: there is no prose here; --input-format text would read it all")
            self._noted.add("prose")

    def finish(self) -> None:
        """Give the last note."""
        self._language.judge()


class Faults:
    """Gives each bad document a line. The last is held back, to end the command with."""

    def __init__(self) -> None:
        self.has_sentences = False
        self._count = self._blanks = 0
        self._last: InputError | None = None
        self._first_blank: InputError | None = None

    def add(self, fault: InputError, *, is_blank: bool = False) -> None:
        """Take a document's fault. Rows that only lack a text share one line."""
        if is_blank:
            self._blanks += 1
            self._first_blank = self._first_blank or fault
            return
        if self._last and self._count <= _MOST_FAULTS:
            notify(str(self._last))
        self._last, self._count = fault, self._count + 1

    def finish(self) -> None:
        """Raise an `InputError` if a document was bad, or no row had a text."""
        if self._first_blank and not self.has_sentences and not self._count:
            raise self._first_blank
        if first := self._first_blank:
            notify(f"{first.file}:{first.line}: this row has no text; {self._blanks:,} in all")
        if self._last and self._count == 1:
            raise self._last
        if self._last:
            self.add(self._last)
            raise InputError(f"{self._count - 1:,} documents could not be read")
