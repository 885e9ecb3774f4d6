"""What is checked when a grammar is loaded."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from treegraft.parser.grammar.lexicon import Lexicon
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    ANCHOR,
    COANCHOR,
    FOOT,
    INNER,
    NO_TREE,
    OPERATORS,
    SLOT,
    Entry,
    Grammar,
    GrammarTree,
)
from treegraft.parser.supertag import AUXILIARY, INITIAL
from treegraft.parser.support.errors import InputError, excerpt, notify

_MOST_WARNINGS = 10


def warn(cause: str, file: str | None, line: int | None = None) -> None:
    """Tell the user of a fault that does not stop a grammar from loading."""
    notify(str(InputError(f"warning: {cause}", file, line)))


def warn_of_some(faults: Sequence[InputError]) -> None:
    """Warn of the first few faults, and count the others."""
    for fault in faults[:_MOST_WARNINGS]:
        warn(fault.cause, fault.file, fault.line)
    if len(faults) > _MOST_WARNINGS:
        notify(f"and {len(faults) - _MOST_WARNINGS} more warnings")


def check_tree(tree: GrammarTree) -> None:
    """Refuse a tree that no derivation could use."""

    def refuse(cause: str) -> InputError:
        return InputError(f"the tree {tree.name} {cause}", tree.file, tree.line)

    if not 0 <= tree.weight < math.inf:
        raise refuse("has a weight that is negative or no number")
    if tree.is_rule:
        return
    root = tree.root
    if root.kind != INNER or root.optional or root.repeated:
        raise refuse("needs a root that is an ordinary node with children")
    nodes = list(root.walk())
    kinds = [node.kind for node in nodes]

    def range_of(kind: str) -> tuple[int, float]:
        return root.range_of(kind) if tree.is_factorized else (kinds.count(kind),) * 2

    least, most = range_of(FOOT)
    if tree.kind != AUXILIARY and most:
        raise refuse("has a foot, but is not an auxiliary tree")
    if tree.kind == AUXILIARY and most > 1:
        raise refuse("has two feet or more")
    if tree.kind == AUXILIARY and not least:
        raise refuse("can be without its foot" if most else f"has no foot: no leaf is {root.label}")
    for node in nodes:
        if node.kind == FOOT and node.label != root.label:
            raise refuse(f"has the foot {node.label}, which differs from its root {root.label}")
        if node.before and any(
            a == b or not 0 <= a < len(node.children) > b >= 0 for a, b in node.before
        ):
            raise refuse("orders its children in a circle, or names a child that it lacks")
        if node.kind in (INNER, ALTERNATIVE) and not node.children:
            raise refuse(f"has a node with no children: {node.label or node.kind}")
        if node.kind in OPERATORS and any(c.kind in (ANCHOR, COANCHOR) for c in node.children):
            raise refuse("has an anchor or co-anchor that is not right under its category")
        if node.obligatory and node.adjoins == frozenset():
            raise refuse(f"both requires and forbids adjunction at {node.label}")
        if node.obligatory and node.kind == FOOT:
            raise refuse("requires adjunction at its foot, but a foot takes none")
    least, most = range_of(ANCHOR)
    if most > 1 or least != most:
        raise refuse("has two anchors or more" if most > 1 else "can be without its anchor")


def drop_unusable_trees(grammar: Grammar) -> list[InputError]:
    """Take out the trees that ``check_tree`` refuses, and say why."""
    trees, faults = [], {}
    for tree in grammar.trees:
        try:
            check_tree(tree)
            trees.append(tree)
        except InputError as error:
            faults[tree.name] = InputError(f"{error.cause}, so it is left out", *error.args[1:])
    grammar.trees = trees
    return list(faults.values())


def idle_parts(grammar: Grammar) -> Iterator[InputError]:
    """Slots that nothing fills, each label once, and demands for adjunction that have no effect."""
    filled = {tree.root.label for tree in grammar.trees if tree.kind == INITIAL}
    for tree in grammar.trees:
        for node in tree.root.children if tree.is_rule else tree.root.walk():
            if node.kind == SLOT and node.label not in filled:
                filled.add(node.label)
                cause = f"nothing fills the slot {node.label} of the tree {tree.name}"
                yield InputError(cause, tree.file, tree.line)
            if node.obligatory and node.kind != INNER:
                cause = f"the tree {tree.name} requires adjunction at a node that takes none"
                yield InputError(cause, tree.file, tree.line)


def unknown_names(grammar: Grammar, excused: Iterable[str] = ()) -> Iterator[InputError]:
    """The names, in entries and adjunction constraints, that stand for no tree; each once."""
    known = {NO_TREE, *grammar.families, *excused}
    known.update(name for tree in grammar.trees for name in (tree.name, tree.family))
    uses: list[tuple[Iterable[str], GrammarTree | Entry]] = [
        (sorted(node.adjoins), tree)
        for tree in grammar.trees
        if not tree.is_rule
        for node in tree.root.walk()
        if node.adjoins
    ]
    uses += [(entry.trees, entry) for entry in Lexicon.of(grammar.lexicon).samples]
    for names, user in uses:
        for name in names:
            if name not in known:
                known.add(name)
                cause = f"there is no tree or family {excerpt(name)}"
                yield InputError(cause, user.file, user.line)
