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
        self._conventions, self._check_tag = conventions, check_tag
        self._language = LanguageCheck(conventions)
        self._noted: set[str] = set()
        self._number = self._faults = self._blanks = 0
        self._last_fault: InputError | None = None
        self._first_blank: InputError | None = None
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
                if document.is_blank:
                    self._blanks += 1
                    self._first_blank = self._first_blank or document.fault
                    yield document, iter(())
                elif document.fault:
                    self._report(document.fault)
                else:
                    yield document, self._sentences(document, source)

    def finish(self) -> None:
        """Give the last notes.

        Raises:
            InputError: A document was bad, or no row had a text.
        """
        self._language.judge()
        if self._first_blank and not self._number and not self._faults:
            raise self._first_blank
        if first := self._first_blank:
            notify(f"{first.file}:{first.line}: this row has no text; {self._blanks:,} in all")
        if self._last_fault and self._faults == 1:
            raise self._last_fault
        if self._last_fault:
            self._report(self._last_fault)
            raise InputError(f"{self._faults - 1:,} documents could not be read")

    def _sentences(self, document: Document, source: Source) -> Iterator[list[Sentence]]:
        file = display_name(source.path)
        name = file if document.row is None else f"{file}:{document.row}"
        is_named = document.row is not None or len(self._sources) > 1 or source.in_folder
        index = 0
        try:
            for chunk in document.sentences(self._conventions, self._check_tag, self._noted, name):
                for sentence in chunk:
                    sentence.number = self._number = self._number + 1
                    sentence.document = document.id if is_named else None
                    sentence.index, index = index, index + bool(sentence.words)
                self._language.look_at(chunk, file)
                yield chunk
        except InputError as error:
            self._report(error.at(name))
        else:
            if not index and document.row is None and document.form in ("html", "markdown"):
                if "prose" not in self._noted:
                    notify(f"{file}: there is no prose here; --input-format text would read it all")
                self._noted.add("prose")

    def _report(self, fault: InputError) -> None:
        """Print the fault before this one. The last is held back, to end the command with."""
        if self._last_fault and self._faults <= _MOST_FAULTS:
            notify(str(self._last_fault))
        self._last_fault, self._faults = fault, self._faults + 1
