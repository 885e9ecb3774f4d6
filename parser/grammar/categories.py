"""Nodes whose label is a variable or a choice: their tree stands for a copy for each label."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import prod

from treegraft.parser.grammar.checks import warn
from treegraft.parser.grammar.features import Cell, ClashError, Scope, Term, atoms, structure
from treegraft.parser.grammar.model import ANCHOR, FOOT, INNER, SLOT, GrammarTree, Node
from treegraft.parser.grammar.resolving import resolve
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_ALTERNATIVES

NO_LABEL = "_"
_OPEN = "*open*"  # the label of such a node, and the feature that describes it meanwhile


def open_category(node: Node, label: Term) -> Node:
    """A node whose label is any that fits a description. Readers then fix the categories."""
    return node._replace(label=_OPEN, top=node.top & structure([(_OPEN, label)]))


def with_fixed_categories(trees: list[GrammarTree]) -> list[GrammarTree]:
    """The trees, with a copy of each for every way to give its open nodes labels of the grammar.

    Copies keep the name, by which words and adjunction constraints know them.
    """
    nodes = [
        node for tree in trees for node in tree.root.walk() if node.kind in (INNER, SLOT, FOOT)
    ]
    labels = {node.label for node in nodes}
    if _OPEN not in labels:
        return trees
    for node in nodes:
        if node.label == _OPEN and (values := dict(node.top.features)[_OPEN].values):
            labels |= values.atoms
    return [copy for tree in trees for copy in _copies(tree, sorted(labels - {_OPEN}))]


def _copies(tree: GrammarTree, labels: list[str]) -> Iterator[GrammarTree]:
    nodes = list(tree.root.walk())
    described = [dict(node.top.features)[_OPEN] for node in nodes if node.label == _OPEN]
    if not described:
        yield tree
        return
    scope = Scope()
    try:
        scope.build(tree.hypertag)
        tops = [scope.build(node.top).find() for node in nodes]
        own = [
            top.features[_OPEN] if node.label == _OPEN else scope.build(atoms(node.label))
            for node, top in zip(nodes, tops, strict=True)
        ]
        for node, cell in zip(nodes, own, strict=True):
            scope.build(node.bottom)
            if node.kind == FOOT:
                cell.unify(own[0])
    except ClashError as clash:
        warn(f"the tree {tree.name} is left out, since it has {clash}", tree.file, tree.line)
        return
    cells = [cell.find() for node, cell in zip(nodes, own, strict=True) if node.label == _OPEN]
    # Only where trees or words attach does it matter which label a free variable takes.
    attaching = {
        cell.find()
        for node, cell in zip(nodes, own, strict=True)
        if node is tree.root or node.kind == SLOT or any(c.kind == ANCHOR for c in node.children)
    }
    choices = {
        cell: _allowed(cell, labels) if cell.values or cell in attaching else [NO_LABEL]
        for cell in cells
    }
    if prod(map(len, choices.values())) > MAX_ALTERNATIVES:
        cause = f"the tree {tree.name} is over the limit of {MAX_ALTERNATIVES:,} choices of labels"
        raise InputError(cause, tree.file, tree.line)
    for chosen in product(*choices.values()):
        label_of = dict(zip(choices, chosen, strict=True))
        own_labels = [label_of[cell] for cell in cells]
        # Features that share a label's variable get the label as their value.
        equations = [
            (term, atoms(label)) for term, label in zip(described, own_labels, strict=True)
        ]
        try:
            root, hypertag = resolve(
                _labelled(tree.root, iter(own_labels)), equations, tree.hypertag
            )
        except ClashError:
            continue
        yield replace(tree, root=root, hypertag=hypertag)


def _allowed(cell: Cell, labels: list[str]) -> list[str]:
    if cell.values and not cell.values.excluded:
        return sorted(cell.values.atoms)
    return [label for label in labels if not cell.values or label not in cell.values.atoms]


def _labelled(node: Node, labels: Iterator[str]) -> Node:
    if node.label == _OPEN:
        features = tuple(pair for pair in node.top.features if pair[0] != _OPEN)
        node = node._replace(label=next(labels), top=node.top._replace(features=features))
    return node._replace(children=tuple(_labelled(child, labels) for child in node.children))
