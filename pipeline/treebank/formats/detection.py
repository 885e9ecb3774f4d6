"""Choose a treebank's reader by the file's content."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import chain

from treegraft.parser.support.errors import InputError
from treegraft.parser.trees.brackets import COMMENT
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.treebank.dependencies.reader import peek_conllu
from treegraft.pipeline.treebank.formats import alpino, conll, export, penn, tiger
from treegraft.pipeline.treebank.formats.graph import Lines, Notes

_Reader = Callable[[Lines, str, Notes], Iterator[tuple[int, list[Tree]]]]
_LONGEST_HEADER = 200_000  # lines; TIGER-XML lists every value of every feature first
_LOOKED_AT = 1 << 18  # characters
_TREE_START = re.compile(r"\([^()]*(?:\(|$)")
_FORMATS = "brackets, discbracket, TIGER-XML, Alpino XML, NEGRA export, CoNLL-2012 or CoNLL-U"


def read_trees(lines: Lines, name: str, notes: Notes) -> Iterator[tuple[int, list[Tree]]]:
    """Read a treebank of any format, as trees with the Penn Treebank's kind of labels.

    Args:
        lines: The file's numbered lines.
        name: The file's name, for messages.
        notes: Counts the comments and the raised branches.

    Yields:
        A line's number and the trees that start on it. A blank line between bracketed trees
        comes with no trees.

    Raises:
        InputError: The file is damaged, or has content and no tree.
    """
    is_conllu, lines = peek_conllu(lines)
    if is_conllu:
        raise InputError("this is CoNLL-U, and phrase-structure trees are needed here", name)
    lines = iter(lines)
    head, reader = _choose(lines)
    found, passed_over = False, (notes.unparsed_sentences, notes.included_files)
    for number, trees in reader(chain(head, lines), name, notes):
        found = found or bool(trees)
        yield number, trees
    content = next(((number, line.lstrip()) for number, line in head if line.strip()), None)
    if content and not found and passed_over == (notes.unparsed_sentences, notes.included_files):
        number, text = content
        what = "this XML has no tree" if text.startswith("<") else "this file has no tree"
        raise InputError(f"{what}; a treebank is in {_FORMATS}", name, number)


def is_treebank(start: str) -> bool:
    """Whether a file that starts with this text has trees, and not prose."""
    lines = enumerate(start[:_LOOKED_AT].splitlines(), 1)
    head, reader = _choose(lines)
    return reader is not penn.read_penn or penn.starts_with_tree(chain(head[-1:], lines))


def read_as_written(lines: Lines, name: str) -> Iterator[tuple[int, str | Tree]]:
    """The trees of a file of which ``is_treebank`` is true, each with its line.

    Plain brackets come as text, so that the caller chooses where and into what to parse them.
    """
    lines = iter(lines)
    head, reader = _choose(lines)
    if reader is penn.read_penn:
        return penn.read_penn_as_written(chain(head, lines), name)
    found = reader(chain(head, lines), name, Notes())
    return ((line, tree) for line, trees in found for tree in trees)


def _choose(lines: Iterator[tuple[int, str]]) -> tuple[list[tuple[int, str]], _Reader]:
    """The lines up to the first that tells the format, and that format's reader."""
    head = []
    markup = False
    for number, line in lines:
        head.append((number, line))
        text = line.strip()
        markup = markup or text.startswith("<")
        if text.startswith("<") and tiger.START.search(text):
            return head, tiger.read_tiger
        if text.startswith("<") and alpino.START.search(text):
            return head, alpino.read_alpino
        if export.START.match(text):
            return head, export.read_export
        if not text.startswith("(") and conll.START.match(text):
            return head, conll.read_conll
        decided = _TREE_START.match(text) if markup else text and not text.startswith(COMMENT)
        if decided or len(head) == _LONGEST_HEADER:
            break
    return head, penn.read_penn
