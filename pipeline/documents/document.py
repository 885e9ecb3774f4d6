"""A text with a name: a file, or a row of a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.text.inputs import read_sentences
from treegraft.pipeline.text.markup import stray_markup
from treegraft.pipeline.text.prose import Markup
from treegraft.pipeline.text.sentence import Sentence


@dataclass(frozen=True)
class Document:
    """Once its blocks are listed, it is plain data that can go to another process.

    Attributes:
        id: A row's id, or else ``FILE:LINE``; a whole file's name.
        file: The name of its file.
        blocks: Its text, into which offsets point. Reading a file's may raise `InputError`.
        form: An input format of `read_sentences`, or ``html``, ``markdown`` or ``subtitles``.
        verbatim: Whether entities, tags and colour codes in ``text`` or ``lines`` stay as they are.
        keep_tags: Whether CoNLL-U's XPOS column gives the words' tags.
        row: Its line or place in its table; None if it is a whole file.
        fault: Why it has no text, if it is bad.
        is_blank: Whether the fault is only that the row's text is missing or null.
    """

    id: str
    file: str
    blocks: Iterable[str] = ()
    form: str = "text"
    verbatim: bool = False
    keep_tags: bool = False
    row: int | None = None
    fault: InputError | None = None
    is_blank: bool = False

    def sentences(
        self,
        conventions: Conventions,
        check_tag: Callable[[str], object] | None = None,
        noted: set[str] | None = None,
        name: str | None = None,
    ) -> Iterator[list[Sentence]]:
        """Its sentences in chunks; the arguments are those of `read_sentences`.

        Raises:
            InputError: It is bad. What precedes the fault has been yielded.
        """
        if self.fault:
            raise self.fault
        markup = _markup(self.form)
        yield from read_sentences(
            self.blocks,
            "text" if markup else self.form,
            conventions,
            name or self.id,
            keep_tags=self.keep_tags,
            check_tag=check_tag,
            markup=markup or (None if self.verbatim else stray_markup),
            noted=noted,
        )


def _markup(form: str) -> Markup | None:
    """A format's reader, which is imported only now, since most commands need none."""
    if form == "html":
        from treegraft.pipeline.documents.html import read_html

        return read_html
    if form == "markdown":
        from treegraft.pipeline.documents.markdown import read_markdown

        return read_markdown
    if form == "subtitles":
        from treegraft.pipeline.documents.subtitles import read_subtitles

        return read_subtitles
    return None
