"""Find which nodes of a factorized tree make up one of its plain trees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from treegraft.parser import supertag
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    EMPTY,
    FOOT,
    FREE,
    INNER,
    SEQUENCE,
    SLOT,
    WORD,
    Choice,
    Node,
)
from treegraft.parser.grammar.resolving import map_terms
from treegraft.parser.grammar.vocabulary import can_spell
from treegraft.parser.trees.tree import Tree

Children = tuple[Tree | str, ...]


class Guarded(NamedTuple):
    """A guard that must hold because its node is present, or because it is absent."""

    node: Node
    is_present: bool
    choice: Choice


class Form(NamedTuple):
    """The nodes of a plain tree in preorder, and the guards of that choice of nodes."""

    nodes: tuple[Node, ...] = ()
    guards: tuple[Guarded, ...] = ()

    def then(self, other: Form) -> Form:
        """This form followed by another."""
        return Form(self.nodes + other.nodes, self.guards + other.guards)


Match = tuple[Form, Children]  # what was matched, and the children that are left


def forms(root: Node, plain: Tree) -> Iterator[Form]:
    """Each way in which a tree gives a plain one, as a derivation has it."""
    matches = _Matcher(root).once(root, (Tree(root.label, plain.children),))
    return (form for form, _ in matches)


def _absent(*nodes: Node) -> Form:
    below = (node for top in nodes for node in top.walk())
    return Form((), tuple(Guarded(node, False, each) for node in below for each in node.absent))


class _Matcher:
    """Matches a node against the start of a row of children, as one would a regular expression."""

    def __init__(self, root: Node) -> None:
        self._root, self._copies = root, count()

    def any_times(self, node: Node, row: Children) -> Iterator[Match]:
        if node.repeated:
            yield from self._repetitions(node, row)
        else:
            yield from self.once(node, row)
        if node.optional or node.repeated:
            yield _absent(node), row

    def _repetitions(self, node: Node, row: Children) -> Iterator[Match]:
        uses: Counter[str] = self._root.variables()
        own = [name for name, number in node.variables().items() if number >= uses[name]]
        pending = [(Form(), row)]
        while pending:
            done, row = pending.pop()
            # Variables that occur nowhere else are new in each repetition.
            copy = next(self._copies)
            names = {name: f"{name}#{copy}" for name in own}
            fresh = map_terms(node, lambda term: term.renamed(names))  # noqa: B023
            for form, rest in self.once(fresh, row):
                if len(rest) < len(row):
                    yield done.then(form), rest
                    pending.append((done.then(form), rest))

    def once(self, node: Node, row: Children) -> Iterator[Match]:
        own = Form((), tuple(Guarded(node, True, each) for each in node.present))
        if node.kind == ALTERNATIVE:
            for place, child in enumerate(node.children):
                others = _absent(*node.children[:place], *node.children[place + 1 :])
                for form, rest in self.any_times(child, row):
                    yield own.then(others).then(form), rest
        elif node.kind in (SEQUENCE, FREE):
            for form, rest in self._children(node, tuple(range(len(node.children))), row):
                yield own.then(form), rest
        elif row and self._fits(node, first := row[0]):
            own = own.then(Form((node,)))
            if isinstance(first, str) or not first.children:
                yield own, row[1:]
                return
            for form, rest in self._children(
                node, tuple(range(len(node.children))), first.children
            ):
                if not rest:
                    yield own.then(form), row[1:]
                elif rest == first.children == (supertag.EMPTY,):
                    # A node that is left with no children has an empty leaf.
                    yield own.then(form).then(Form((Node(EMPTY),))), row[1:]

    def _children(self, parent: Node, left: tuple[int, ...], row: Children) -> Iterator[Match]:
        """The children at the places ``left``, in any order that their parent allows."""
        if not left:
            yield Form(), row
        for place in left if parent.kind == FREE else left[:1]:
            if any((other, place) in parent.before for other in left):
                continue
            others = tuple(other for other in left if other != place)
            for first, middle in self.any_times(parent.children[place], row):
                # Children that match nothing are passed over in one order only.
                if parent.kind == FREE and not first.nodes and self._may_wait(parent, place, left):
                    continue
                for form, rest in self._children(parent, others, middle):
                    yield first.then(form), rest

    @staticmethod
    def _may_wait(parent: Node, place: int, left: tuple[int, ...]) -> bool:
        """Whether a child holds no other back, and is not the first of those that are left."""
        return place != left[0] and not any((place, other) in parent.before for other in left)

    def _fits(self, node: Node, item: Tree | str) -> bool:
        if isinstance(item, str):
            is_word = node.kind == WORD and can_spell(item, node.label)
            return is_word or (node.kind == EMPTY and item == supertag.EMPTY)
        labels = {INNER: node.label, SLOT: node.label, FOOT: node.label + "*"}
        return item.label == labels.get(node.kind) and bool(item.children) == (node.kind == INNER)
