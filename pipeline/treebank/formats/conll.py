"""CoNLL-2011 and 2012 (OntoNotes): a row a word, with a piece of the tree such as ``(S(NP*)``."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.trees.brackets import parse_tree
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.treebank.formats.graph import Lines, Notes

# The columns are the document, its part, and the word's number, form, tag and piece of the tree.
_ROW = re.compile(
    r"[ \t]*\S+[ \t]+\d+[ \t]+(\d{1,9})[ \t]+([^ \t]+)[ \t]+(\S+)[ \t]+"
    r"((?:\([^\s()*]*)*\*\)*)(?!\S)"
)
START = re.compile(rf"#begin document|{_ROW.pattern}")
_LABEL = re.compile(r"\(([^()*]*)")
_NO_PHRASES = {"TOP", "NOPARSE"}
_SPOKEN_PUNCTUATION = ("/.", "/?", "/-")  # OntoNotes marks it so in transcripts


class _Row(NamedTuple):
    line: int
    number: int
    word: str
    tag: str
    piece: str


def read_conll(lines: Lines, name: str, notes: Notes) -> Iterator[tuple[int, list[Tree]]]:
    """Each sentence's line and tree. The columns after the tree's are passed over."""
    rows: list[_Row] = []
    depth = 0
    for line, text in lines:
        if not text.strip():
            continue
        if text.lstrip().startswith("#"):
            notes.comment_lines += 1
            continue
        match = _ROW.match(text)
        if not match:
            columns = "a document, a part, a number, a word, its tag and a piece such as (NP*"
            raise InputError(f"expected {columns}; found {excerpt(text)}", name, line)
        row = _Row(line, int(match[1]), match[2], match[3], match[4])
        # The numbers may have gaps, where empty elements were.
        if rows and (row.number <= rows[-1].number or (depth <= 0 and line > rows[-1].line + 1)):
            yield from _sentence(rows, name, notes)
            rows, depth = [], 0
        rows.append(row)
        depth += row.piece.count("(") - row.piece.count(")")
    if rows:
        yield from _sentence(rows, name, notes)


def _sentence(rows: list[_Row], name: str, notes: Notes) -> Iterator[tuple[int, list[Tree]]]:
    """A sentence that was never parsed has no phrase, and the tag XX but for its predicates."""
    phrases = {label for row in rows for label in _LABEL.findall(row.piece)}
    tags = {row.tag for row in rows}
    if phrases <= _NO_PHRASES and ("XX" in tags or (tags == {"VERB"} and len(rows) == 1)):
        notes.unparsed_sentences += 1
    else:
        yield rows[0].line, [_tree(rows, name)]


def _tree(rows: list[_Row], name: str) -> Tree:
    try:
        if all(row.word == "[WORD]" for row in rows):
            raise InputError("this is a skeleton file, without its words; give the *_conll file")
        if not any("(" in row.piece for row in rows):
            raise InputError("this sentence has no tree: its sixth column has no brackets")
        pieces = []
        for row in rows:
            word = row.word[1:] if row.word in _SPOKEN_PUNCTUATION else row.word
            opening, _, closing = row.piece.partition("*")
            pieces += [opening, str(Tree(row.tag, [word])), closing]
        return parse_tree("".join(pieces))
    except InputError as error:
        raise error.at(name, rows[0].line) from None
