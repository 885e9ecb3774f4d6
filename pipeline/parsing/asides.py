"""Emoji and reference marks are kept from the tagger, and put into the tree afterwards.

No treebank has enough of them, so a tagger takes one for a full stop or a noun, and the words
around it suffer. Each becomes a child of the lowest phrase that has both its neighbours, or of
the top phrase if it stands at an end. In the derivation it is a sister tree.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Iterator
from itertools import accumulate
from typing import NamedTuple

from treegraft.parser.derivation import Derivation
from treegraft.parser.supertag import ANCHOR, SISTER, ElementaryTree, parse_supertag
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.parsing.nodes import Node, is_phrase
from treegraft.pipeline.parsing.readings import Reading
from treegraft.pipeline.tagger.given import symbol_tag
from treegraft.pipeline.text.marks import find_asides, is_emoji
from treegraft.pipeline.text.sentence import Sentence
from treegraft.pipeline.treebank.dependencies.supertags import sister_supertag
from treegraft.pipeline.treebank.extract import SLOT

_BRACKETS = {"[": "-LRB-", "(": "-LRB-", "]": "-RRB-", ")": "-RRB-"}


class Asides(NamedTuple):
    """A sentence's words, the indices of those that are parsed, and the others' tags by index."""

    words: list[str]
    kept: list[int]
    tags: dict[int, str]

    def rest_of(self, sentence: Sentence) -> Sentence:
        """The sentence without them."""
        tags = sentence.tags and [sentence.tags[at] for at in self.kept]
        return Sentence.from_words([self.words[at] for at in self.kept], tags)


def asides_of(sentence: Sentence, known_tags: Collection[str]) -> Asides | None:
    """A sentence's asides, unless it has nothing else. A token with a given tag is none."""
    words = sentence.words
    if not (found := find_asides(words, sentence.text)):
        return None
    symbol = symbol_tag(known_tags) or "SYM"
    tags = {
        at: tag if (tag := _BRACKETS.get(words[at], symbol)) in known_tags else symbol
        for at in found
        if not (sentence.tags and sentence.tags[at])
    }
    kept = [at for at in range(len(words)) if at not in tags]
    return Asides(words, kept, tags) if tags and kept else None


def with_asides(reading: Reading, asides: Asides) -> Reading:
    """The reading of the whole sentence, from that of the rest."""
    kept, relations = asides.kept, {}
    if reading.has_relations:
        relations = {at: "discourse" if is_emoji(asides.words[at]) else "dep" for at in asides.tags}
    derivation = _derivation_with(reading.derivation(), asides, relations)
    nodes = _nodes_with(reading.nodes(), asides, relations)
    heads = [head or nodes[0].word + 1 for head in derivation.heads]
    for at, head in zip(kept, reading.heads(), strict=True):
        heads[at] = head and kept[head - 1] + 1
    morphology = dict(zip(kept, reading.morphology, strict=False))
    return reading._replace(
        words=asides.words,
        changed_nodes=nodes,
        changed_heads=heads,
        changed_derivation=derivation,
        morphology=[morphology.get(at, ("_", "_")) for at in range(len(heads)) if morphology],
    )


def _nodes_with(nodes: list[Node], asides: Asides, relations: dict[int, str]) -> list[Node]:
    kept, length = asides.kept, len(asides.words)
    has_top = is_phrase(nodes, 1) and nodes[1].end == len(kept)
    whole = 1 + has_top  # the nodes that grow to take an aside at an end
    placed = [
        node._replace(
            start=0 if at < whole else kept[node.start],
            end=length if at < whole else kept[node.end - 1] + 1,
            word=kept[node.word],
        )
        for at, node in enumerate(nodes)
    ]
    for labels in (relations, asides.tags):
        placed += [Node(label, at, at + 1, at, 1.0) for at, label in labels.items()]
    return sorted(placed, key=lambda node: node.start)


def _derivation_with(
    derivation: Derivation, asides: Asides, relations: dict[int, str]
) -> Derivation:
    kept = asides.kept
    old = zip(derivation.trees, derivation.heads, derivation.sites, derivation.orders, strict=True)
    entries = {
        at: (tree, head and kept[head - 1] + 1, site, order)
        for at, (tree, head, site, order) in zip(kept, old, strict=True)
    }
    gaps = _gaps(derivation, bool(relations))
    for at, tag in asides.tags.items():
        # Between the pieces of a fallback, it is a piece of its own.
        text, head, site, order = f"({tag} {ANCHOR})", 0, 0, 0
        if gap := gaps.get(bisect_left(kept, at)):
            entry, site, order = gap
            text, head = f"({_label(derivation.trees[entry], site)}* {text})", kept[entry] + 1
        text = sister_supertag(relations[at], tag) if relations else text
        entries[at] = parse_supertag(text), head, site, order
    trees, heads, sites, orders = zip(*(entries[at] for at in sorted(entries)), strict=True)
    return Derivation(asides.words, trees, heads, sites, orders, derivation.weight)


def _label(tree: ElementaryTree, site: int) -> str:
    node = tree.nodes[site]
    assert isinstance(node, Tree)
    return node.label if site else tree.label


def _gaps(derivation: Derivation, has_relations: bool) -> dict[int, tuple[int, int, int]]:
    """For the gap before each word, and that after the last: the entry, the site and the place
    among the site's own children at which a sister tree would fill it.

    They are read off a derived tree in which each node is labelled with its entry and site.
    """
    words = [str(at) for at in range(len(derivation.words))]
    trees = [_numbered(tree, entry) for entry, tree in enumerate(derivation.trees)]
    marked = Derivation(words, trees, derivation.heads, derivation.sites, derivation.orders, 0)
    pieces = list(marked.derived_pieces().values())
    gaps: dict[int, tuple[int, int, int]] = {}
    for node, first in (each for piece in pieces for each in _first_words(piece)):
        if len(node.children) > 1:
            places = zip(first[1:], _orders(node, derivation)[1:], strict=False)
            gaps |= {word: (*_place(node), order) for word, order in places}
    if len(pieces) == 1:
        top = _top_phrase(pieces[0], derivation, has_relations)
        gaps[0] = (*_place(top), 0)
        gaps[len(words)] = (*_place(top), _orders(top, derivation)[-1])
    return gaps


def _numbered(tree: ElementaryTree, entry: int) -> ElementaryTree:
    sites = {id(node): site for site, node in enumerate(tree.nodes)}

    def relabel(node: Tree, children: list[Tree | str]) -> list[Tree]:
        # A foot keeps its star.
        return [Tree(f"{entry}:{sites[id(node)]}" if children else node.label, children)]

    (root,) = tree.tree.rebuild(relabel)
    assert isinstance(root, Tree)
    return ElementaryTree(root, tree.kind)


def _place(node: Tree) -> tuple[int, int]:
    entry, _, site = node.label.partition(":")
    return int(entry), int(site)


def _first_words(tree: Tree) -> Iterator[tuple[Tree, list[int]]]:
    """Each node, with the first word under each of its children."""
    first: dict[int, int] = {}
    for node in reversed(list(tree.subtrees())):
        words = [int(c) if isinstance(c, str) else first[id(c)] for c in node.children]
        first[id(node)] = words[0]
        yield node, words


def _orders(node: Tree, derivation: Derivation) -> list[int]:
    """Before each child and after the last, the number of children that are the site's own."""
    entry = _place(node)[0]
    are_own = (not _is_sister(child, entry, derivation) for child in node.children)
    return list(accumulate(are_own, initial=0))


def _is_sister(child: Tree | str, parent: int, derivation: Derivation) -> bool:
    """Whether a child of a node of the entry ``parent`` came with a sister tree."""
    if isinstance(child, str):
        return False
    entry = _place(child)[0]
    while entry != parent and derivation.heads[entry] not in (0, parent + 1):
        entry = derivation.heads[entry] - 1
    is_dependent = entry != parent and derivation.heads[entry] != 0
    return is_dependent and derivation.trees[entry].kind == SISTER


def _top_phrase(root: Tree, derivation: Derivation, has_relations: bool) -> Tree:
    """The root's only child, past any slot, if that is a phrase; or else the root.

    Dependents attach one node lower, which plain trees leave out.
    """
    node = root
    while len(node.children) == 1 and isinstance(child := node.children[0], Tree):
        if child.is_preterminal:
            break
        node = child
        entry, site = _place(node)
        if _label(derivation.trees[entry], site).endswith(SLOT) == has_relations:
            return node
    return root
