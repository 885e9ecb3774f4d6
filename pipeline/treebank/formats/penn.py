"""Bracketed trees, in the Penn Treebank's style and in its dialects."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice

from treegraft.parser.supertag import EMPTY
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.trees.brackets import COMMENT, BracketReader
from treegraft.parser.trees.tree import Tree, escape_brackets
from treegraft.pipeline.treebank.formats.graph import (
    Lines,
    Node,
    Notes,
    function_tag,
    one_name,
    untangle,
)
from treegraft.pipeline.treebank.normalize import TRACE, Preterminal

_SAMPLE_LINES = 50  # a file's dialect is told from this many lines of trees
_INNERMOST = re.compile(r"\(([^()]*)\)")
# The German tag `$(`, and its word if that is a bracket too.
_BRACKET_TAG = re.compile(r"\(\$\(((?:[-:#]\S*)?)[ \t]+(?:([()])(?=[ \t]*\)))?")
# What may share a tree's line: SGML or the sentence's number before it, and SGML after it.
_BEFORE_TREE = re.compile(r"(?:(?:\s*<[^<>]*>)+\s*|[0-9]\w*\t\s*)(?=\([^()]*\()")
_SGML_AFTER = re.compile(r"(?<=\))(?:\s*</\w+>)+\s*$")
_TREE_OPENING = re.compile(r"\(\s*(?:[^\s()]*\s*\(|[A-Z][A-Z0-9$=_-]*\s)")
_AFTER_TREE = re.compile(r"\s*(?:[()]|\Z)|\t")
_TAGGED = re.compile(r"\([A-Z][^\s()a-z]*\s")
_INDEXED = re.compile(r"([0-9]{1,9})=(.+)")
_MORPHEME = re.compile(r"(.+)/([A-Z][A-Z$]*|[^\w\s/]{1,2})")
_BRACKET_MORPHEME = re.compile(r"(?<=\s)[()](?=/[A-Z]{2})")


def read_penn(lines: Lines, name: str, notes: Notes) -> Iterator[tuple[int, list[Tree]]]:
    """The trees that start on each line; a blank line between trees comes with none."""
    reader, convert = _bracket_reader(lines, name, notes)
    return _converted(reader, convert, name, notes)


def read_penn_as_written(lines: Lines, name: str) -> Iterator[tuple[int, str | Tree]]:
    """Trees with their lines. Those in plain brackets are left as text, which may be damaged."""
    notes = Notes()
    reader, convert = _bracket_reader(lines, name, notes)
    if convert is _as_it_is:
        return ((line, text) for group in reader.groups() for _, line, text in group if text)
    found = _converted(reader, convert, name, notes)
    return ((line, tree) for line, trees in found for tree in trees)


def starts_with_tree(lines: Lines) -> bool:
    """Whether the first line, but for comments, starts a tree and not an aside in prose."""
    found = (_tidied(line).strip() for _, line in lines)
    text = "\n".join(islice((e for e in found if e and not e.startswith(COMMENT)), _SAMPLE_LINES))
    if not _TREE_OPENING.match(text):
        return False
    depth = 0
    for bracket in re.finditer(r"\\[()](?=[ )])|[()]", text):
        depth += {"(": 1, ")": -1}.get(bracket[0], 0)
        if not depth:
            return bool(_AFTER_TREE.match(text, bracket.end())) or _is_deep(text[: bracket.end()])
    return _is_deep(text)


def _is_deep(text: str) -> bool:
    return len(_TAGGED.findall(text)) >= 2 and bool(re.search(r"\)\s*[()]", text))


def _bracket_reader(
    lines: Lines, name: str, notes: Notes
) -> tuple[BracketReader, Callable[[Tree], Tree]]:
    lines = ((number, _tidied(line)) for number, line in lines)
    head, sample = [], []
    for number, line in lines:
        head.append((number, line))
        if "(" in line and not line.lstrip().startswith(COMMENT):
            sample += line.split("\n")
        if len(sample) >= _SAMPLE_LINES or len(head) == 100 * _SAMPLE_LINES:
            break
    prepare, convert = _dialect("\n".join(sample), notes)
    prepared = ((number, prepare(line)) for number, line in chain(head, lines))
    return BracketReader(prepared, name), convert


def _converted(
    reader: BracketReader, convert: Callable[[Tree], Tree], name: str, notes: Notes
) -> Iterator[tuple[int, list[Tree]]]:
    for number, trees in reader:
        try:
            converted = [convert(_without_colons(tree)) for tree in trees]
        except InputError as error:
            raise error.at(name, number) from None
        yield number, converted
    notes.comment_lines += reader.comments


def _tidied(line: str) -> str:
    if "($(" in line:
        line = _BRACKET_TAG.sub(lambda m: "(" + escape_brackets(f"$({m[1]} {m[2] or ''}"), line)
    if "\\) (lemma " in line:  # GreynirCorpus; elsewhere, `\)` before a space ends a bracket
        line = line.replace("\\) (lemma ", "-RRB- (lemma ")
    if before := _BEFORE_TREE.match(line):
        line = line[before.end() :]
    return _SGML_AFTER.sub("", line) if "</" in line else line


def _dialect(sample: str, notes: Notes) -> tuple[Callable[[str], str], Callable[[Tree], Tree]]:
    """How to prepare a line and convert a tree, judged by what most innermost brackets hold."""
    innermost = _INNERMOST.findall(_with_escaped_morphemes(sample))
    leaves = [parts for inner in innermost if (parts := inner.split())]

    def mostly(test: Callable[[list[str]], object]) -> bool:
        return 2 * sum(bool(test(leaf)) for leaf in leaves) > len(leaves)

    indexed = mostly(lambda leaf: _INDEXED.fullmatch(leaf[-1])) and re.search(r"\s[01]=", sample)
    if indexed or (mostly(lambda leaf: leaf[-1].isdigit()) and re.search(r"\)\t[^\s(]", sample)):
        return _with_indexed_words, lambda tree: _in_word_order(tree, notes)
    # `(NNP AC/DC)` is an ordinary leaf; several in a bracket, or Hangul ones, are not.
    if mostly(lambda leaf: _MORPHEME.fullmatch(leaf[-1])) and (
        any(len(leaf) > 2 for leaf in leaves) or re.search("[가-힣]/", sample)
    ):
        return _with_escaped_morphemes, _with_morphemes
    # `(NP (NN))` has lost its word; `(NN (kucing))` has not.
    if mostly(lambda leaf: len(leaf) == 1) and any(
        len(leaf) == 1 and leaf[0].isalpha() and not leaf[0].isupper() for leaf in leaves
    ):
        return str, _with_bare_words
    return str, _as_it_is


def _as_it_is(tree: Tree) -> Tree:
    return tree


def _rebuilt(tree: Tree, replace: Callable[[Tree, list[Tree | str]], list[Tree | str]]) -> Tree:
    (root,) = tree.rebuild(replace)
    if isinstance(root, str):
        raise InputError(f"the word {excerpt(root)} has no part of speech")
    return root


def _without_colons(tree: Tree) -> Tree:
    """TüBa-D/Z: every label is ``CATEGORY:FUNCTION``, and some function is ``HD`` or none."""
    edges = set()
    for node in tree.walk():
        if isinstance(node, Tree):
            if ":" in node.label[1:]:
                edges.add(node.label.rpartition(":")[2])
            elif node is not tree:
                return tree
    if edges.isdisjoint(("HD", "-", "--")):
        return tree

    def split(node: Tree, children: list[Tree | str]) -> list[Tree | str]:
        label, _, edge = node.label.rpartition(":") if ":" in node.label else (node.label, "", "")
        if any(isinstance(child, str) for child in children):
            return [Preterminal(label or ":", children, function_tag(edge))]
        return [Tree(one_name(label) + function_tag(edge), children)]

    return _rebuilt(tree, split)


def _with_indexed_words(line: str) -> str:
    """A discbracket line as ``(VB 0=is)``. After a tab is a comment, or for ``(VB 0)`` the text."""
    text, _, rest = line.partition(")\t")
    if rest and not rest.lstrip().startswith("(") and text.count("(") == text.count(")") + 1:
        words = dict(enumerate(rest.split()))
        line = re.sub(
            r"(?<= )[0-9]{1,9}(?=\))",
            lambda index: f"{index[0]}={escape_brackets(words.get(int(index[0]), ''))}",
            text + ")",
        )
    return line.replace("#LRB#", "-LRB-").replace("#RRB#", "-RRB-")


def _in_word_order(tree: Tree, notes: Notes) -> Tree:
    """Discbracket: each word has its position before it."""
    words: dict[int, Node] = {}
    stack: list[tuple[Tree, Node | None]] = [(tree, None)]
    while stack:
        each, parent = stack.pop()
        node = Node(each.label, parent=parent)
        leaves = [child for child in each.children if isinstance(child, str)]
        if each.label and not each.children:
            raise InputError(f"{excerpt(f'({each.label})')} has no word")
        if not leaves:
            stack += [(child, node) for child in each.children if isinstance(child, Tree)]
            continue
        if len(leaves) < len(each.children):
            raise InputError(f"the word {excerpt(leaves[0])} has no part of speech")
        match = _INDEXED.fullmatch(" ".join(leaves))
        if not match:
            raise InputError(f"expected a position and a word, as 0=a; found {excerpt(leaves[0])}")
        node.word = match[2]
        if words.setdefault(int(match[1]), node) is not node:
            raise InputError(f"two words have the position {match[1]}")
    positions = range(len(words)) if 0 in words else range(1, len(words) + 1)
    for position in positions:
        if position not in words:
            raise InputError(f"no word has the position {position}")
    return untangle([words[position] for position in positions], notes)


def _with_escaped_morphemes(line: str) -> str:
    return _BRACKET_MORPHEME.sub(lambda bracket: escape_brackets(bracket[0]), line)


def _with_morphemes(tree: Tree) -> Tree:
    """Sejong: a phrase such as ``NP_SBJ`` holds ``morpheme/TAG + morpheme/TAG``."""

    def tagged(leaf: str) -> Tree:
        match = _MORPHEME.fullmatch(leaf)
        if not match:
            raise InputError(f"expected a morpheme and its tag, as a/DT; found {excerpt(leaf)}")
        return Tree(match[2], [match[1]])

    def split(node: Tree, children: list[Tree | str]) -> list[Tree | str]:
        parts = [tagged(c) if isinstance(c, str) else c for c in children if c != "+"]
        return [Tree(node.label.replace("_", "-"), parts)]

    return _rebuilt(tree, split)


def _with_bare_words(tree: Tree) -> Tree:
    """The Indonesian Treebank: a word has brackets of its own, and an empty element no tag."""

    def unwrap(node: Tree, children: list[Tree | str]) -> list[Tree | str]:
        if node.label and all(isinstance(child, str) for child in node.children):
            word = " ".join([node.label, *map(str, children)])
            return [Tree(EMPTY, [word]) if word == "*" or TRACE.fullmatch(word) else word]
        if node.label != "CD":
            children = [Tree(EMPTY, ["0"]) if child == "0" else child for child in children]
        return [Tree(node.label, children)]

    return _rebuilt(tree, unwrap)
