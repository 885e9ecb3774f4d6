"""A derivation from the entries that kernel/chart/readout.h reads off its hyperarcs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

from treegraft.parser import supertag
from treegraft.parser.compiled.automata import Automata
from treegraft.parser.compiled.rules import Compiler
from treegraft.parser.compiled.symbols import NONE, Kind
from treegraft.parser.derivation import Derivation
from treegraft.parser.grammar.anchoring import Anchored
from treegraft.parser.supertag import SISTER, ElementaryTree
from treegraft.parser.trees.tree import Tree

_WORD, _EMPTY, _FOOT = int(Kind.WORD), int(Kind.EMPTY), int(Kind.FOOT)


class UsedTree(ElementaryTree):
    """The form that a grammar's tree, the ``source``, has in a derivation. ``word`` anchors it."""

    __slots__ = ("source", "word")

    def __init__(self, tree: Tree, source: Anchored, word: str) -> None:
        super().__init__(tree, source.tree.kind, source.tree.name)
        self.source, self.word = source, word


class _GrammarDerivation(Derivation):
    """A derivation whose trees are ``UsedTree``s, so that their features can be unified again."""

    __slots__ = ()

    @property
    def semantics(self) -> Any:
        from treegraft.parser.semantics.composition import meaning_of

        return meaning_of(self)


# Derivations share most of their trees, so those of each living grammar are kept.
_Key = tuple[Anchored, bytes, tuple[str | None, ...]]
_known: WeakKeyDictionary[Compiler, dict[_Key, UsedTree]] = WeakKeyDictionary()
_MOST_KNOWN = 1 << 14


def read_derivation(
    words: Sequence[str],
    automata: Automata,
    weight: float,
    entries: list[tuple[int, int, int, int, bytes, list[int]]],
) -> Derivation:
    """Each entry is a tree's number, its head, site and order, its nodes and its words' places."""
    labels, trees, anchors = automata.compiler.labels.things, [], []
    known = _known.setdefault(automata.compiler, {})
    if len(known) > _MOST_KNOWN:
        known.clear()
    for tree, _, _, _, nodes, positions in entries:
        source = automata.tree(tree)
        spellings = tuple([None if at == NONE else words[at] for at in positions])
        # A supertag keeps its anchor open, so that all its words share one tree.
        is_open = source.word == supertag.ANCHOR and len(spellings) == 1
        key = source, nodes, (supertag.ANCHOR,) if is_open else spellings
        trees.append(known.get(key) or known.setdefault(key, _used_tree(labels, *key)))
        anchors.append((is_open and spellings[0]) or trees[-1].word)
    _, heads, sites, orders, _, _ = map(list, zip(*entries, strict=True))
    return _GrammarDerivation(anchors, trees, heads, sites, orders, weight)


def _used_tree(
    labels: list[str], source: Anchored, nodes: bytes, spellings: tuple[str | None, ...]
) -> UsedTree:
    """``spellings`` has each word as the sentence spells it, or None for the grammar's spelling."""
    built: list[Tree | str] = []
    anchor, left, numbers = "", iter(spellings), iter(memoryview(nodes).cast("i"))
    for kind, number, children in zip(numbers, numbers, numbers, strict=True):
        label = labels[number]
        if children:
            built[-children:] = [Tree(label, built[-children:])]
        elif kind == _WORD:
            spelling = next(left)
            built.append(word := label if spelling is None else spelling)
            anchor = word if label == source.word or word == supertag.ANCHOR else anchor
        else:
            built.append(supertag.EMPTY if kind == _EMPTY else Tree(label + "*" * (kind == _FOOT)))
    (root,) = built
    assert isinstance(root, Tree)
    root.label += "*" * (source.tree.kind == SISTER)
    return UsedTree(root, source, anchor)
