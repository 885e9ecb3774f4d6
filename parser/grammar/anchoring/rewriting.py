"""Put an entry's words and features into a tree."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from treegraft.parser.grammar.features import (
    ANY,
    ClashError,
    Equation,
    Term,
    atoms,
    structure,
    variable,
)
from treegraft.parser.grammar.lexicon import words_of
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    ANCHOR,
    COANCHOR,
    EMPTY,
    INNER,
    NEVER,
    SEQUENCE,
    WORD,
    Entry,
    GrammarTree,
    Node,
)
from treegraft.parser.grammar.resolving import resolve

NO_ENTRY = Entry("")


class Reading(NamedTuple):
    """A word that can fill a co-anchor. The empty word leaves it empty."""

    word: str
    lemma: str
    features: Term = ANY


Fillers = tuple[tuple[Reading, ...], ...]  # for each co-anchor of a tree, in preorder


class Anchored:
    """A tree with an entry's words in it. ``word`` is the anchor's, or the first of them.

    ``outline`` has the tree's shape, but an anchor in place of ``word``, and none of the entry's
    features: all the words of a tree share it. ``root`` has them, and is made when first read.
    """

    def __init__(self, tree: GrammarTree, outline: Node, entry: Entry = NO_ENTRY) -> None:
        self.tree, self.outline, self.entry = tree, outline, entry
        self.weight = tree.weight + entry.weight
        self.word = entry.word and words_of(entry.word)[0]

    @property
    def described(self) -> Node:
        """The tree with the word and its features, as the grammar's author wrote both."""
        return _with_anchor(self.outline, self.entry) if self.word else self.outline

    @property
    def hypertags(self) -> Equation:
        """The tree's hypertag and the word's, which must unify."""
        return self.tree.hypertag, _apart(self.entry.hypertag)

    @cached_property
    def root(self) -> Node:
        """``described``, with the guards that the word decides worked in.

        If they or the hypertags clash, the root has a guard that never holds.
        """
        root = self.described
        if self.tree.is_rule or (self.tree.hypertag == ANY and not self.tree.has_guards):
            return root
        try:
            return resolve(root, [self.hypertags])[0]
        except ClashError:
            return root._replace(present=NEVER)


def outline_of(tree: GrammarTree, category: str, rest: tuple[str, ...], fillers: Fillers) -> Node:
    """The tree with its co-anchors filled, a leaf for each word, and ``rest`` after the anchor.

    An anchor under another ``category`` than the one given cannot be present.
    """
    left = iter(fillers)

    def filled(node: Node) -> Node:
        own = [next(left) for leaf in node.children if leaf.kind == COANCHOR]
        children: list[Node] = []
        for child in node.children:
            if child.kind == COANCHOR:
                features, child = _coanchor(child, own.pop(0))
                node = node._replace(bottom=node.bottom & features)
            if child.kind == ANCHOR and category not in ("", node.label):
                node = node._replace(present=NEVER)
            children += _leaves(filled(child), rest, node.kind == INNER)
        return node if tuple(children) == node.children else node._replace(children=tuple(children))

    return filled(tree.root)


def _leaves(node: Node, rest: tuple[str, ...], can_splice: bool) -> tuple[Node, ...]:
    """A leaf that stands for several words, as a leaf for each."""
    if node.kind == ANCHOR:
        return (node, *(Node(WORD, word) for word in rest))
    if node.kind != WORD or words_of(node.label) == [node.label]:
        return (node,)
    leaves = tuple(Node(WORD, word) for word in words_of(node.label))
    if can_splice and node.is_plain:
        return leaves
    return (node._replace(kind=SEQUENCE, label="", children=leaves),)


def _coanchor(leaf: Node, readings: tuple[Reading, ...]) -> tuple[Term, Node]:
    """The features of a co-anchor's category, and a choice among its words."""
    options = {
        (
            _apart(each.features, f"{leaf.name}."),
            each.lemma if leaf.top != ANY else "",
            each.word,
        ): Node(WORD if each.word else EMPTY, each.word)
        for each in readings
    }
    if len(options) == 1 and leaf.is_plain and leaf.top == ANY:
        [((features, _, _), word)] = options.items()
        return features, word
    own = variable(f"co.{leaf.name}")
    children = tuple(
        word._replace(
            present=((((own, features), (leaf.top, structure([("lex", atoms(lemma))]))),),)
        )
        for (features, lemma, _), word in options.items()
    )
    return own, leaf._replace(kind=ALTERNATIVE, top=ANY, children=children)


def _apart(term: Term, prefix: str = "word.") -> Term:
    """An entry's variables are not the tree's."""
    names = {name: prefix + name for name in term.all_variables()}
    return term.renamed(names) if names else term


def _with_anchor(root: Node, entry: Entry) -> Node:
    """The tree with an entry's first word as its anchor, and the entry's features."""

    def with_features(node: Node, top: Term, bottom: Term) -> Node:
        return node._replace(top=node.top & _apart(top), bottom=node.bottom & _apart(bottom))

    def anchored(node: Node) -> Node:
        if node.kind == ANCHOR:
            return node._replace(kind=WORD, label=words_of(entry.word)[0])
        for name, top, bottom in entry.equations:
            # XMG's lexicons call the anchor's category `anc`, whatever its name.
            if name == node.name or (
                name == "anc" and any(c.kind == ANCHOR for c in node.children)
            ):
                node = with_features(node, top, bottom)
        if not node.children:
            return node
        if any(child.kind == ANCHOR for child in node.children):
            node = with_features(node, entry.top, entry.bottom)
        return node._replace(children=tuple(map(anchored, node.children)))

    return anchored(root)
