"""From a model to an elementary tree."""

from __future__ import annotations

from treegraft.parser.formats.xmg_nodes import LEAF_TYPES, NODE_TYPES, kind_of_tree, xmg_node
from treegraft.parser.grammar.features import ANY, Cell, Describer, Term
from treegraft.parser.grammar.model import INNER, Node
from treegraft.parser.metagrammar.xmg.models import Described, FaultError, atom_at
from treegraft.parser.metagrammar.xmg.shapes import Shape
from treegraft.parser.metagrammar.xmg.syntax import INTERFACE
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_NESTING

_PLACEHOLDER = (Node(INNER),)


class TreeBuilder:
    """Builds trees in which equal nodes are one object, as most of a large grammar's are."""

    def __init__(self) -> None:
        self._childless: dict[tuple[str, str, Term, bool], Node] = {}
        self._nodes: dict[tuple[int, ...], Node] = {}

    def build(self, shape: Shape, heads: list[Described], shared: Cell) -> tuple[str, Node, Term]:
        """The kind, the root and the interface of a model's tree.

        Raises ``FaultError`` if a node that is marked as a leaf has children.
        """
        marks = [atom_at(head.properties.find(), "mark") for head in heads]
        for mark, head, children in zip(marks, heads, shape.children, strict=True):
            if children and mark in LEAF_TYPES:
                cause = f"{head} is marked {mark}, but has the child {heads[children[0]]}"
                raise FaultError(cause, is_mistake=True)
        interface = shared.find().features.get(INTERFACE)
        cells = [head.features.find() for head in heads]
        # A feature outside the top and the bottom goes to both, so its value is shared.
        outside = [
            value
            for cell in cells
            for name, value in cell.features.items()
            if name not in ("top", "bot")
        ]
        describer = Describer([*cells, *outside, *([interface] if interface else [])])
        order, depths = [shape.root], {shape.root: 0}
        for part in order:  # which grows meanwhile
            for child in shape.children[part]:
                order.append(child)
                depths[child] = depths[part] + 1
        if depths[order[-1]] > MAX_NESTING:
            raise InputError(f"a tree is nested deeper than the limit of {MAX_NESTING} levels")
        nodes: dict[int, Node] = {}
        for part in reversed(order):
            mark = marks[part] if marks[part] in NODE_TYPES else "std"
            below = tuple([nodes[child] for child in shape.children[part]])
            nodes[part] = self._node(mark, _name(heads[part]), describer.term(cells[part]), below)
        kind = kind_of_tree(marks[shape.root] == "star", "foot" in marks)
        return kind, nodes[shape.root], describer.term(interface) if interface else ANY

    def _node(self, mark: str, name: str, term: Term, children: tuple[Node, ...]) -> Node:
        key = mark, name, term, bool(children)
        if (own := self._childless.get(key)) is None:
            own = self._childless[key] = xmg_node(mark, name, term, _PLACEHOLDER * bool(children))
        if not children:
            return own
        identity = id(own), *map(id, children)
        if (node := self._nodes.get(identity)) is None:
            node = self._nodes[identity] = Node(own.kind, own.label, children, *own[3:])
        return node


def _name(head: Described) -> str:
    """The name by which a lexicon knows a node. Without the property, it is the variable's."""
    variable = head.statement.node
    return atom_at(head.properties.find(), "name") or ("" if variable.startswith("(") else variable)
