"""Bring trees from any treebank to one shape."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

from treegraft.parser.supertag import EMPTY
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.trees.tree import Tree, escape_brackets

TOP = "TOP"
ROOTS = frozenset({"", TOP, "ROOT", "S1", "VROOT"})
_MARKUP = frozenset({"CODE", "METADATA"})
# MASC tags the text's own brackets as CODE, beside its markup. These are their real tags.
_BRACKET_TAGS = {
    **dict.fromkeys(("-LRB-", "-LSB-", "-LCB-", "[", "{"), "-LRB-"),
    **dict.fromkeys(("-RRB-", "-RSB-", "-RCB-", "]", "}"), "-RRB-"),
}
# A category, and the rest. The hyphens of a spelled-out bracket, as in `$-LRB-`, cut nothing.
_LABEL = re.compile(r"(-[^-=]+-|.(?:-[LR]RB-|[^-=])*)(.*)")
_FEATURES = re.compile(r"(?<=.)##(?:.*##|.+)")  # SPMRL's `DET##lem=le|g=m##`
_REFERENCE = re.compile(r"(?<=\w)(?:;?\{.*\}|;\*.*)")  # Keyaki's `NP;{A}` and `NP;*SBJ*`
_INDEX = re.compile(r"(?<=.)[-=]\d{1,9}(?:[-=]\d{1,9})?$")
# Traces such as *T*-1 and *con*. A lone `*` or `0` may as well be a word.
TRACE = re.compile(r"\*[A-Za-z?]+\*(-.*)?|\*-\d+")
_STARRED = re.compile(r"\*(?!-\*)\S+\*(-\d+)?")  # Keyaki also has *を* and *speaker+pro*
# GreynirCorpus has these under META, and beside a word. Other corpora have real text under META.
_METADATA = re.compile(r"ID(-[A-Z]+)?|URL|COMMENT")
_ABOUT_A_WORD = frozenset({"lemma", "exp_seg", "exp_abbrev"})
_NUMBERED_BRACKET = re.compile(r"\\?&#(4[01]);")
_SENTENCE_ID = re.compile(r".+[,.:_]\d+\w?")  # TEXT_01,1.2


class Preterminal(Tree):
    """A part of speech over its word, with function tags such as ``-SB``.

    They stand apart from the label, which may have hyphens of its own.
    """

    __slots__ = ("functions",)

    def __init__(self, tag: str, children: Iterable[Tree | str], functions: str) -> None:
        super().__init__(tag, children)
        self.functions = functions


@lru_cache(maxsize=1 << 14)
def split_label(label: str) -> tuple[str, frozenset[str]]:
    """A label's category and its function tags: ``NP-SBJ=2`` is ``NP`` with ``-SBJ``."""
    label = _FEATURES.sub("", label)
    match = _LABEL.fullmatch(label)
    if not match or not any(character.isalnum() for character in label):
        return label, frozenset()
    tags = re.split("[-=]", match[2])
    return match[1], frozenset(f"-{tag}" for tag in tags if tag and not tag.isdigit())


def category(label: str) -> str:
    """A label without function tags, indices and morphological features."""
    return split_label(label)[0]


def category_of(node: Tree) -> str:
    """What a parser predicts of a normalized node: its part of speech, or its category."""
    return node.label if node.is_preterminal else category(node.label)


def full_label(node: Tree) -> str:
    """A node's label with all its function tags, as the head rules see it."""
    return node.label + node.functions if isinstance(node, Preterminal) else node.label


def normalize(tree: Tree, *, lemmas: bool = False, whole_tags: bool = False) -> Tree | None:
    """Root a tree in TOP and drop all but its words. Function tags stay, for the head rules.

    Args:
        tree: A tree as its treebank writes it.
        lemmas: Whether the leaves are ``word-lemma``.
        whole_tags: Whether ``VB-D-1S`` is one part of speech, and not ``VB`` with function tags.

    Returns:
        The tree, or None if it has no word.

    Raises:
        InputError: A bracket has no word, or a word no part of speech.
    """

    def tagged(node: Tree, label: str, word: str) -> list[Tree | str]:
        if category(label) == EMPTY:
            return []
        tag, functions = _part_of_speech(label, whole_tags)
        functions += node.functions if isinstance(node, Preterminal) else ""
        return [Preterminal(tag, [word], functions) if functions else Tree(tag, [word])]

    cleaned = _cleaned(tree, lemmas, tagged)
    if not cleaned:
        return None
    root = cleaned[0]
    while isinstance(root, Tree) and category(root.label) in ROOTS and not root.is_preterminal:
        cleaned = list(root.children)
        if len(cleaned) > 1:
            break
        root = cleaned[0]
    return Tree(TOP, cleaned)


def without_markup(tree: Tree, *, lemmas: bool = False) -> Tree | None:
    """A tree with its root, labels and ``-NONE-`` leaves as written, or None if nothing is left."""
    cleaned = _cleaned(tree, lemmas, lambda _, label, word: [Tree(label, [word])])
    return next((root for root in cleaned if isinstance(root, Tree)), None)


def _cleaned(
    tree: Tree, lemmas: bool, tagged: Callable[[Tree, str, str], list[Tree | str]]
) -> list[Tree | str]:
    """Drop markup and bare empty elements; ``tagged(node, label, word)`` replaces each word."""
    # Only Penn historical corpora, known by their ID nodes, write a bare `0` for an empty word.
    identifiers = {id(node) for node in _identifiers(tree)}
    historical = bool(identifiers)
    metadata = {id(node) for top in _metadata(tree) for node in top.subtrees()}

    def clean(node: Tree, children: list[Tree | str]) -> list[Tree | str]:
        whole = _without_reference(node.label)
        label = category(whole)
        if id(node) in metadata:
            return []
        if label == "CODE" and node.is_preterminal and children[0] in _BRACKET_TAGS:
            return tagged(node, _BRACKET_TAGS[str(children[0])], str(children[0]))
        if label in _MARKUP or id(node) in identifiers:
            return []
        if label == EMPTY:
            return tagged(node, label, str(children[0])) if node.is_preterminal else []
        # GreynirCorpus has a few empty phrases; its parts of speech are in lower case.
        if not node.children and node.label and not (metadata and node.label.isupper()):
            raise InputError(f"{excerpt(f'({node.label})')} has no word")
        words = [child for child in children if isinstance(child, str)]
        if not words:
            if not node.label and node is not tree:
                return children
            return [Tree(whole, children)] if children else []
        if len(words) < len(node.children) and not all(
            isinstance(child, str) or child.label in _ABOUT_A_WORD for child in node.children
        ):
            raise InputError(f"the word {excerpt(words[0])} has no part of speech")
        word = " ".join(words)
        if metadata:
            word = _NUMBERED_BRACKET.sub(lambda bracket: chr(int(bracket[1])), word)
        if _is_empty_element(word, label, historical):
            return []
        return tagged(node, whole, escape_brackets(_without_lemma(word) if lemmas else word))

    return tree.rebuild(clean)


@lru_cache(maxsize=1 << 14)
def _without_reference(label: str) -> str:
    return _REFERENCE.sub("", label)


def _metadata(tree: Tree) -> list[Tree]:
    """The META nodes at the top that say where a sentence is from, and hold none of its text."""
    return [
        node
        for node in (tree, *tree.children)
        if isinstance(node, Tree)
        and node.label == "META"
        and any(
            isinstance(each, Tree) and _METADATA.fullmatch(each.label) for each in node.children
        )
    ]


def _identifiers(tree: Tree) -> list[Tree]:
    """A sentence's ID nodes: beside its top phrase, or at the end of a phrase that ends it.

    ``ID`` is also a Swedish part of speech, so inside a phrase the word must look like an ID.
    """
    found = []
    node: Tree | str = tree
    while isinstance(node, Tree) and node.children:
        beside_top = node is tree and not tree.label and len(tree.children) > 1
        found += [
            child
            for child in node.children
            if isinstance(child, Tree)
            and child.label == "ID"
            and child.is_preterminal
            and (beside_top or _SENTENCE_ID.fullmatch(str(child.children[0])))
        ]
        node = node.children[-1]
    return found


@lru_cache(maxsize=1 << 14)
def _part_of_speech(label: str, whole: bool) -> tuple[str, str]:
    """The part of speech in a word's label, and the function tags that follow it."""
    if whole:
        return _INDEX.sub("", _FEATURES.sub("", label)), ""
    tag, functions = split_label(label)
    return tag, "".join(sorted(functions))


def _is_empty_element(word: str, label: str, historical: bool) -> bool:
    if word[0] == "*" and label in ("NP", "PP") and (word == "*" or historical):
        return True
    if word[0] == "*" and (TRACE.fullmatch(word) or _STARRED.fullmatch(word)):
        is_phrase = label.endswith("P") and label not in ("NNP", "NFP", "NPP")
        return historical or (is_phrase and bool(word.strip("*")))
    return historical and word in ("0", "*") and label != "NUM"


def _without_lemma(leaf: str) -> str:
    """The word of ``word-lemma``; both halves of a hyphenated word have the same hyphens."""
    cuts = [
        index for index, letter in enumerate(leaf) if letter == "-" and 0 < index < len(leaf) - 1
    ]
    return leaf[: cuts[len(cuts) // 2]] if cuts else leaf


def without_functions(tree: Tree) -> Tree:
    """The tree that a parser is asked to predict."""
    (plain,) = tree.rebuild(lambda node, children: [Tree(category_of(node), children)])
    assert isinstance(plain, Tree)
    return plain


def relabel(tree: Tree, labels: Mapping[str, str]) -> Tree:
    """Rename categories. Phrases renamed to ``""`` give way to their children.

    The key ``PP TO`` renames a ``TO`` only where its parent is a ``PP``.
    """
    if not labels:
        return tree

    def rename(node: Tree, children: list[Tree | str]) -> list[Tree | str]:
        old = category_of(node)
        new = labels.get(old, old)
        for child in children:
            if isinstance(child, Tree):
                child.label = labels.get(f"{old} {category_of(child)}") or child.label
        if isinstance(node, Preterminal):
            return [Preterminal(new or old, children, node.functions)]
        if not new and not node.is_preterminal and node is not tree:
            return children
        return [Tree((new or old) + node.label[len(old) :], children)]

    (renamed,) = tree.rebuild(rename)
    assert isinstance(renamed, Tree)
    return renamed
