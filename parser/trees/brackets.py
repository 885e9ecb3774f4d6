"""Bracketed trees. ``str(tree)`` writes them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.limits import MAX_DEPTH
from treegraft.parser.trees.tree import Tree

_WIDE_SPACE = r"[^\S \t\n\r\f\v]"


def _tokens(letter: str) -> re.Pattern[str]:
    # A no-break or hair space inside a word belongs to it; elsewhere it is layout.
    return re.compile(rf"(\()\s*([^\s()]*)|(\))|((?:{letter})+(?:{_WIDE_SPACE}+(?:{letter})+)*)")


_PLAIN = _tokens(r"[^\s()]")
_ESCAPED_OPEN = _tokens(r"\\\(|[^\s()]")
_ESCAPED = _tokens(r"\\\(|\\\)(?=[^\s(])|[^\s()]")
_ESCAPED_CLOSE = re.compile(r"\\\)(?=[^\s(])")
_ROOT = re.compile(r"\(\s*(?:(?=\()|(?:TOP|V?ROOT|S1)(?=[\s(]|$))")
_NO_FOLD = re.compile(r"\n(?![ \t]++[()])")
COMMENT = ("#", "%", ";", "//", "/*", "*", "<")


def parse_trees(text: str) -> list[Tree]:
    """The trees in a piece of text."""
    if "\\" not in text:
        return _parse(text, _PLAIN)
    try:
        return _parse(text, _ESCAPED)
    except InputError:
        # In `(NP (SYM \))` only the balance shows that the word is a backslash.
        return _parse(text, _ESCAPED_OPEN)


def parse_tree(text: str) -> Tree:
    """Read one tree in brackets, with its labels and root as they are written.

    Args:
        text: Such as ``(S (NP Kim) (VP sleeps))``, on one line or several.

    Returns:
        The tree.

    Raises:
        InputError: The brackets do not balance, or there is no tree or more than one.
    """
    trees = parse_trees(text)
    if len(trees) != 1:
        raise InputError(f"expected one tree, found {len(trees)}")
    return trees[0]


def _parse(text: str, tokens: re.Pattern[str]) -> list[Tree]:
    trees: list[Tree] = []
    stack: list[tuple[str, list[Tree | str]]] = []
    for opening, label, closing, word in tokens.findall(text):
        if opening:
            stack.append((label, []))
            if len(stack) > MAX_DEPTH:
                raise InputError(f"the tree is deeper than the limit of {MAX_DEPTH:,} levels")
        elif not stack:
            if closing:
                raise InputError("a closing bracket too many")
            raise InputError(f"expected a tree in brackets, found {excerpt(word)}")
        elif closing:
            tree = Tree(*stack.pop())
            if stack:
                stack[-1][1].append(tree)
            else:
                trees.append(tree)
        else:
            stack[-1][1].append(word.replace("\\(", "(").replace("\\)", ")"))
    if stack:
        raise InputError("a closing bracket is missing")
    return trees


def folded_lines(blocks: Iterable[str]) -> Iterator[tuple[int, str]]:
    """A file's numbered lines, with each tree's indented lines joined to its first.

    Readers take it for one line, and so do their work once a tree rather than once a line.
    """
    number = 1
    for block in blocks:
        for piece in _NO_FOLD.split(block.removesuffix("\n")):
            if piece[:1] == "(" or "\n" not in piece:
                yield number, piece
            else:
                yield from enumerate(piece.split("\n"), number)
            number += piece.count("\n") + 1


class BracketReader:
    """Iterates over ``(line, trees)``: the trees that start on each line, in any layout.

    A blank line between trees comes with no trees. Comment lines are counted in ``comments``;
    they include SGML tags and the text that follows one, as in the Chinese Treebank's headers.
    """

    def __init__(self, lines: Iterable[tuple[int, str]], name: str) -> None:
        self._lines = lines
        self._name = name
        self.comments = 0

    def __iter__(self) -> Iterator[tuple[int, list[Tree]]]:
        for group in self.groups():
            yield from [(start, self._parsed(text, blamed)) for start, blamed, text in group]

    def groups(self) -> Iterator[list[tuple[int, int, str]]]:
        """The trees unparsed: where they start, the line to blame for a fault, and their text.

        A tree is held back until the next starts: an indented line after it may show that it
        closed too early, and the error belongs to the line where it began.
        """
        held: list[tuple[int, int, str]] = []
        pending: list[str] = []
        start = anchor = depth = doubtful = margin = 0
        opener = ""
        in_markup = False
        for number, line in self._lines:
            text = line.lstrip()
            indent = len(line) - len(text)
            if depth > 0 and indent <= margin:
                root = _ROOT.match(text)
                if depth <= doubtful or (root and root[0].replace(" ", "") == opener):
                    held.append((start, anchor, "\n".join(pending)))
                    depth = 0
            if depth <= 0:
                if not text:
                    held.append((number, number, ""))
                    continue
                prose = in_markup and text[0] != "(" and text.count("(") == text.count(")")
                if prose or text.startswith(COMMENT):
                    in_markup = in_markup or text[0] == "<"
                    self.comments += 1
                    continue
                in_markup = False
                root = _ROOT.match(text)
                if not anchor or root or (indent <= margin and text[0] != ")"):
                    yield held
                    held = []
                    anchor, margin = number, indent
                    opener = root[0].replace(" ", "") if root else ""
                pending, start, depth, doubtful = [], number, 0, 0
            pending.append(line)
            depth += line.count("(") - line.count(")")
            if "\\" in line:
                closings = len(_ESCAPED_CLOSE.findall(line))
                depth += closings - line.count("\\(")
                doubtful += closings
            if depth <= 0:
                # A whole tree on a line that is merely indented answers for itself.
                own = depth == 0 and text[0] == "(" and start != number
                held.append((start, start if own else anchor, "\n".join(pending)))
        if depth > 0:
            held.append((start, start, "\n".join(pending)))
        yield held

    def _parsed(self, text: str, number: int) -> list[Tree]:
        try:
            return parse_trees(text)
        except InputError as error:
            raise error.at(self._name, number) from None
