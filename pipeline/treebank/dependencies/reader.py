"""Read dependency trees from CoNLL-U, and so from CoNLL-X, whose columns are in the same places."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.limits import MAX_WORDS
from treegraft.pipeline.text.conllu import (
    DEPREL,
    FORM,
    GLUED,
    HEAD,
    ID,
    LEMMA,
    MISC,
    UPOS,
    read_conllu,
    split_row,
)
from treegraft.pipeline.text.multiwords import WrittenToken
from treegraft.pipeline.text.patterns import pattern
from treegraft.pipeline.text.sentence import Sentence

Lines = Iterable[tuple[int, str]]

_FIRST_ROW = pattern(r"\d+(?:[-.]\d+)? *\t(?:[^\t]*\t){5} *(?:\d+|_) *\t")
_LONGEST_HEADER = 10_000  # lines of comments


@dataclass(frozen=True)
class DependencyTree:
    """A sentence of a dependency treebank.

    Attributes:
        conllu: Its lines, comments included.
        rows: The ten columns of each word.
        tokens: The tokens that its text is written in, each with its words.
        line: The line of its first word, in the file that it came from.
    """

    conllu: str
    rows: list[list[str]]
    tokens: list[WrittenToken]
    line: int = 0

    def column(self, index: int) -> list[str]:
        """One column's value for each word."""
        return [row[index] for row in self.rows]

    @property
    def heads(self) -> list[int]:
        """Each word's head, counted from 1; 0 is the root."""
        return list(map(int, self.column(HEAD)))

    def unannotated(self, number: int) -> Sentence:
        """The sentence as a parser is given it: its comments, its tokens and their spacing."""
        lines = [line for line in self.conllu.split("\n") if line.startswith("#")]
        rows = (split_row(line) for line in self.conllu.split("\n") if not line.startswith("#"))
        for row in (row for row in rows if "." not in row[ID]):
            spacing = GLUED if GLUED in row[MISC].split("|") else "_"
            lines.append("\t".join([row[ID], row[FORM], *["_"] * (MISC - LEMMA), spacing]))
        sentence = Sentence.from_words(self.column(FORM))
        sentence.conllu, sentence.number = "\n".join(lines), number
        return sentence


def peek_conllu(lines: Lines) -> tuple[bool, Lines]:
    """Whether numbered lines start like CoNLL-U; and all the lines again, as for a pipe."""
    lines, head, text = iter(lines), [], ""
    for number, line in lines:
        head.append((number, line))
        text = line.strip()
        if (text and not text.startswith("#")) or len(head) == _LONGEST_HEADER:
            break
    return bool(_FIRST_ROW.match(text)), chain(head, lines)


def read_dependencies(lines: Lines, name: str) -> Iterator[DependencyTree]:
    """The trees in numbered lines of CoNLL-U. Empty nodes and enhanced relations are passed over.

    Raises:
        InputError: A line is malformed, or a sentence's heads make no tree.
    """
    last = 0  # the last line so far that is not blank

    def one_by_one() -> Iterator[list[str]]:
        nonlocal last
        for number, line in lines:
            last = number if line.strip() else last
            yield [line]

    for sentences in read_conllu(one_by_one(), name, None):
        for sentence in sentences:
            try:
                yield dependency_tree(sentence.conllu, last - sentence.conllu.count("\n"))
            except InputError as error:
                raise error.at(name) from None


def dependency_tree(conllu: str, first_line: int = 1) -> DependencyTree:
    """The tree in the lines of one sentence, whose words are numbered in order.

    Raises:
        InputError: They make no tree.
    """
    numbered = enumerate(conllu.split("\n"), first_line)
    rows = [(number, split_row(line)) for number, line in numbered if not line.startswith("#")]
    words = [(number, row) for number, row in rows if row[ID].isdigit()]
    if len(words) > MAX_WORDS:
        raise InputError(f"the tree is over the limit of {MAX_WORDS:,} words", line=words[0][0])
    _check_tree(words)
    tokens = list(_tokens(rows, [row[FORM] for _, row in words]))
    return DependencyTree(conllu, [row for _, row in words], tokens, words[0][0])


def _check_tree(words: list[tuple[int, list[str]]]) -> None:
    heads: list[int] = []
    for line, row in words:
        if row[HEAD] == "_":
            raise InputError("this word has no head, so the file is not a treebank", line=line)
        if not re.fullmatch("[0-9]{1,9}", row[HEAD]) or int(row[HEAD]) > len(words):
            cause = f"expected a head from 0 to {len(words)}, found {excerpt(row[HEAD])}"
            raise InputError(cause, line=line)
        if not int(row[HEAD]) and 0 in heads:
            raise InputError("this word is the sentence's second with the head 0", line=line)
        if spaced := [label for label in (row[UPOS], row[DEPREL]) if len(label.split()) > 1]:
            raise InputError(f"the label {excerpt(spaced[0])} has a space in it", line=line)
        heads.append(int(row[HEAD]))
    rooted = {0}
    for word in range(1, len(heads) + 1):
        path = set()
        while word not in rooted:
            if word in path:
                raise InputError("this word's heads lead back to it", line=words[word - 1][0])
            path.add(word)
            word = heads[word - 1]
        rooted |= path


def _tokens(rows: list[tuple[int, list[str]]], words: list[str]) -> Iterator[WrittenToken]:
    covered = 0
    for line, row in rows:
        first, is_range, last = row[ID].partition("-")
        if is_range and not covered + 1 == int(first) <= int(last) <= len(words):
            cause = f"the multiword token {row[ID]} is not followed by those words"
            raise InputError(cause, line=line)
        if "." not in first and int(first) > covered:
            covered = int(last or first)
            is_glued = GLUED in row[MISC].split("|")
            yield WrittenToken(row[FORM], words[int(first) - 1 : covered], is_glued)
