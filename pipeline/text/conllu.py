"""CoNLL-U (universaldependencies.org/format.html), read and written back with all its columns."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

from treegraft.parser.derivation import OPERATIONS
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.pipeline.text.patterns import pattern
from treegraft.pipeline.text.sentence import Sentence

if TYPE_CHECKING:
    from treegraft.parser.derivation import Derivation
    from treegraft.parser.trees.tree import Tree

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)
_NO_WORD = pattern(r"\d{1,9}[-.]\d{1,9}")  # the id of a multiword token or of an empty node
_COMMENT = pattern(r"#\s*(\w+)\s*=\s*(.*)")
_OURS = ("tree", "weight", "status")
_RANKED_ID = pattern(r".*-alt\d+")
_SUBTYPES = {kind: "dep:" + name.partition("-")[0] for kind, name in OPERATIONS.items()}
GLUED = "SpaceAfter=No"


class WritableParse(Protocol):
    """What the writer needs of a parse."""

    @property
    def tree(self) -> Tree: ...
    @property
    def weight(self) -> float: ...
    @property
    def status(self) -> str: ...
    @property
    def tags(self) -> Sequence[str]: ...
    @property
    def supertags(self) -> Sequence[str]: ...
    @property
    def heads(self) -> Sequence[int]: ...
    @property
    def relations(self) -> Sequence[str] | None: ...
    @property
    def xpos(self) -> Sequence[str] | None: ...
    @property
    def features(self) -> Sequence[str] | None: ...
    @property
    def derivation(self) -> Derivation: ...
    @property
    def alternatives(self) -> Sequence[WritableParse]: ...


def read_conllu(
    blocks: Iterable[list[str]],
    name: str,
    read_tag: Callable[[str], str | None] | None,
    column: int = XPOS,
) -> Iterator[list[Sentence]]:
    """The sentences that each block of lines finishes. ``read_tag``, if any, is given each tag."""
    kept: list[str] = []
    words: list[str] = []
    tags: list[str | None] = []

    def finish() -> Iterator[Sentence]:
        # Comments above a blank line, such as "# newdoc", go to the next sentence.
        if words:
            sentence = Sentence.from_words(words, tags if read_tag else None)
            sentence.conllu = "\n".join(kept)
            yield sentence
            kept.clear()
            words.clear()
            tags.clear()

    number = 0
    for lines in blocks:
        sentences: list[Sentence] = []
        for line in map(str.strip, lines):
            number += 1
            if not line:
                sentences += finish()
                continue
            kept.append(line)
            if line.startswith("#"):
                continue
            try:
                columns = _columns(line)
                if _is_word(columns, expected=len(words) + 1):
                    words.append(columns[FORM])
                    tags.append(read_tag(columns[column] or "_") if read_tag else None)
            except InputError as error:
                yield sentences
                raise error.at(name, number) from None
        yield sentences
    yield list(finish())


def split_row(line: str) -> list[str]:
    """The ten columns of a line that has been read, with ``_`` for any that is missing."""
    return [each or "_" for each in _columns(line)]


def _columns(line: str) -> list[str]:
    if "\t" not in line:
        raise InputError(
            "expected CoNLL-U, but this line has no tabs; spaces do not separate columns"
        )
    columns = list(map(str.strip, line.split("\t")))
    return (columns + [""] * MISC)[: MISC + 1]


def _is_word(columns: list[str], expected: int) -> bool:
    if columns[ID] != str(expected):
        if _NO_WORD.fullmatch(columns[ID]):
            return False
        raise InputError(f"expected the word number {expected}, found {excerpt(columns[ID])}")
    if not columns[FORM]:
        raise InputError("the word column is empty")
    return True


def format_conllu(parse: WritableParse, sentence: Sentence, universal: bool = False) -> str:
    """A parse and its alternatives as CoNLL-U, with whatever else the sentence was read with.

    Unless the model has relations, a word's is the operation that attaches its elementary tree.
    If ``universal``, that is spelled as a subtype of ``dep``, which UD allows.
    """
    lines = sentence.conllu.split("\n") if sentence.conllu else []
    comments = [line for line in lines if line.startswith("#") and _key(line) not in _OURS]
    rows = [split_row(line) for line in lines if not line.startswith("#")]
    rows = rows or _new_rows(sentence)
    keys = list(map(_key, comments))
    if "text" not in keys:
        comments.append(f"# text = {_text(rows, sentence)}")
    if "sent_id" not in keys:
        comments.insert(list(map(_key, comments)).index("text"), f"# sent_id = {sentence.number}")
    if sentence.document is not None and not sentence.index and "# newdoc" not in sentence.conllu:
        comments.insert(0, f"# newdoc id = {' '.join(sentence.document.split())}")
    if not parse.alternatives:
        return _block(comments, rows, parse, universal)
    return "".join(
        _block(_ranked(comments, rank, "sent_id" in keys), rows, each, universal)
        for rank, each in enumerate((parse, *parse.alternatives), 1)
    )


def _ranked(comments: list[str], rank: int, id_is_given: bool) -> list[str]:
    """The comments for one of the K best, with an id that no other sentence gets.

    Our own ids are numbers, so ``1-2`` is free. A given ``s1-2`` may be another sentence's, so it
    becomes ``s1-alt2``, and a given id that ends so takes its rank even if that is the first.
    """
    ranked = []
    for line in comments:
        if _key(line) == "sent_id" and (rank > 1 or _RANKED_ID.fullmatch(line)):
            ranked.append(f"{line}-{'alt' * id_is_given}{rank}")
        # Only the first opens a document or a paragraph, or is a translation's counterpart.
        elif rank == 1 or not re.match(r"#\s*(newdoc|newpar|parallel_id)\b", line):
            ranked.append(line)
    return ranked


def _key(comment: str) -> str:
    match = _COMMENT.fullmatch(comment)
    return match[1] if match else ""


def _new_rows(sentence: Sentence) -> list[list[str]]:
    rows = []
    tokens, glued = sentence.tokens, sentence.glued()
    multiwords = {each.start: each for each in sentence.multiwords}
    start = 0
    while start < len(tokens):
        _, end, token = multiwords.get(start) or (start, start + 1, tokens[start])
        misc = []
        if token.start is not None:
            misc += [GLUED] * glued[end - 1]
            misc.append(f"TokenRange={token.start}:{token.end}")
        if end == start + 1:
            rows.append(_new_row(str(end), token.text, misc))
        else:
            rows.append(_new_row(f"{start + 1}-{end}", token.text, misc))
            rows += [_new_row(str(at + 1), tokens[at].text, []) for at in range(start, end)]
        start = end
    return rows


def _new_row(id: str, form: str, misc: list[str]) -> list[str]:
    return [id, form, *["_"] * (MISC - LEMMA), "|".join(misc) or "_"]


def _text(rows: list[list[str]], sentence: Sentence) -> str:
    """The text that the rows spell: a multiword token stands for its words."""
    parts, covered = [], 0
    for row in rows:
        first, _, last = row[ID].partition("-")
        if "." not in first and int(first) > covered:
            covered = int(last or first)
            is_compound = (
                not sentence.conllu and "_" in row[FORM] and row[FORM] not in sentence.text
            )
            parts.append(row[FORM].replace("_", " ") if is_compound else row[FORM])
            parts.append("" if GLUED in row[MISC].split("|") else " ")
    return "".join(parts[:-1])


def _block(
    comments: list[str], rows: list[list[str]], parse: WritableParse, universal: bool
) -> str:
    lines = [
        *comments,
        f"# tree = {parse.tree}",
        f"# weight = {parse.weight:.2f}",
        f"# status = {parse.status}",
    ]
    analyses = zip(
        _predicted(parse, _SUBTYPES if universal else OPERATIONS),
        parse.heads,
        parse.supertags,
        strict=True,
    )
    for row in map(list, rows):
        if row[ID].isdigit():
            columns, head, supertag = next(analyses)
            row = [columns.get(column, given) for column, given in enumerate(row)]
            row[HEAD] = str(head)
            misc = [each for each in row[MISC].split("|") if not re.match("_$|Supertag=", each)]
            row[MISC] = "|".join([*misc, "Supertag=" + supertag.replace("|", "%7C")])
        lines.append("\t".join(row))
    block = "\n".join(lines) + "\n\n"
    is_ud = universal or parse.relations is not None
    return unicodedata.normalize("NFC", block) if is_ud else block  # as UD asks


def _predicted(parse: WritableParse, operations: Mapping[str, str]) -> Iterator[dict[int, str]]:
    """Each word's labels, by their columns."""
    if parse.relations and parse.xpos and parse.features:
        words = zip(parse.tags, parse.xpos, parse.features, parse.relations, strict=True)
        return (dict(zip((UPOS, XPOS, FEATS, DEPREL), each, strict=True)) for each in words)
    return (
        {XPOS: tag, DEPREL: operations[tree.kind] if head else "root"}
        for tag, head, tree in zip(parse.tags, parse.heads, parse.derivation.trees, strict=True)
    )
