"""A sentence's supertags as a grammar of its own, for Partage's ``earley``."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from treegraft.parser import supertag
from treegraft.parser.chart.engine import Strategy, Task, fill_chart, in_a_row
from treegraft.parser.compiled.automata import Automata
from treegraft.parser.compiled.rules import Compiler
from treegraft.parser.forest.forest import Forest, packed_forest
from treegraft.parser.grammar.anchoring import Anchored
from treegraft.parser.grammar.bindings import ALWAYS, Memo
from treegraft.parser.grammar.model import (
    ANCHOR,
    EMPTY,
    FOOT,
    INNER,
    SLOT,
    Entry,
    Grammar,
    GrammarTree,
    Node,
)
from treegraft.parser.supertag import AUXILIARY, SISTER, Supertag, is_starred
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.limits import MAX_NESTING
from treegraft.parser.trees.tree import Tree

_Roots = frozenset[tuple[str, str]]  # the kinds and root labels of some trees
_ANY_WORD = Entry(supertag.ANCHOR)


class _Known(NamedTuple):
    """A supertag as a tree. Its rules depend on which of its ``guests`` a sentence has."""

    tree: Anchored
    root: tuple[str, str]
    guests: _Roots  # the trees that could attach to it
    templates: Memo[_Roots, int]


class SupertagParser:
    """Parses each sentence with its own supertags, of which each can stand only at its position.

    Adjoining twice at a node, as Partage may, gives the same trees as adjoining at the root of
    the first auxiliary tree, as these rules may.
    """

    def __init__(self, start: Iterable[str]) -> None:
        self._start = list(dict.fromkeys(start))
        self._compiler = Compiler(Grammar())
        self._base = Automata(self._compiler, [], [])
        self._known: dict[str, _Known] = {}

    def parse(
        self, words: Sequence[str], choices: Sequence[Sequence[Supertag]], *, first: bool = False
    ) -> Forest:
        """With ``first``, the widest items go first, and the search stops at its first tree."""
        labels, known = self._compiler.labels, self._known
        keys = [labels[str(position)] for position in range(len(words))]
        uses = [
            (known.get(text) or self._learn(tag), key)
            for key, tags in zip(keys, choices, strict=True)
            for text, tag in {tag.text: tag for tag in tags}.items()
        ]
        roots = {each.root for each, _ in uses}
        instances = [(each.templates[each.guests & roots], key, 1.0) for each, key in uses]
        trees = [each.tree for each, _ in uses]
        automata = Automata(self._compiler, trees, instances, self._base, keys)
        start = self._start or Grammar([each.tree for each in trees]).start_labels()
        goals = [(labels[label], ALWAYS) for label in start]
        task = Task(len(words), in_a_row(keys), goals, first=first)
        strategy = Strategy.BEST_FIRST if first else Strategy.LEFT_TO_RIGHT
        return packed_forest(words, automata, fill_chart(automata, task, strategy))

    def _learn(self, tag: Supertag) -> _Known:
        tree = _tree(tag)
        inner = [node.label for node in tree.root.walk() if node.kind == INNER]
        known = self._known[tag.text] = _Known(
            Anchored(tree, tree.root, _ANY_WORD),
            (tag.kind, tag.label),
            frozenset((kind, label) for kind in (AUXILIARY, SISTER) for label in inner),
            Memo(lambda guests: self._compiler.plain(tree, tree.root, guests)),
        )
        return known


def _tree(tag: Supertag) -> GrammarTree:
    def convert(node: Tree | str, depth: int) -> Node:
        if depth > MAX_NESTING:
            raise InputError(
                f"supertag {excerpt(tag.text)} is deeper than the limit of {MAX_NESTING} levels"
            )
        if isinstance(node, str):
            return Node(ANCHOR if node == supertag.ANCHOR else EMPTY)
        label = tag.label if is_starred(node) else node.label
        if not node.children:
            return Node(FOOT if is_starred(node) else SLOT, label)
        return Node(INNER, label, tuple(convert(child, depth + 1) for child in node.children))

    return GrammarTree(tag.text, tag.kind, convert(tag.tree, 0))
