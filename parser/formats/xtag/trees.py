"""XTAG's tree files: for each tree, a list with its name and equations, and then its nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from treegraft.parser.formats.xtag.equations import by_node, read_equations
from treegraft.parser.formats.xtag.lisp import Form, options, read_forms, string
from treegraft.parser.grammar.features import ANY, Term
from treegraft.parser.grammar.model import (
    ANCHOR,
    COANCHOR,
    EMPTY,
    FOOT,
    INNER,
    SLOT,
    WORD,
    GrammarTree,
    Node,
)
from treegraft.parser.supertag import AUXILIARY, INITIAL
from treegraft.parser.support.errors import InputError

_UNSPOKEN = ("ε", "PRO")


def head_names(categories: Iterable[str]) -> list[str]:
    """Names for the heads of a tree or the words of an entry, on which both agree: P1, N1, P2."""
    seen: Counter[str] = Counter()
    names = []
    for category in categories:
        seen[category] += 1
        names.append(f"{category}{seen[category]}")
    return names


def anchor_among(categories: Sequence[str]) -> int:
    """Which of several heads is the anchor: the verb, or else the last. The others co-anchor."""
    return categories.index("V") if "V" in categories else len(categories) - 1


def read_trees(text: str, name: str) -> Iterator[GrammarTree]:
    """A file's trees, as yet without a family."""
    forms = read_forms(text, name)
    for line, header in forms:
        try:
            yield _tree(header, next(forms, (line, []))[1], name, line)
        except InputError as error:
            raise error.at(name, line) from None


def _tree(header: list[Form], nodes: list[Form], file: str, line: int) -> GrammarTree:
    if not header or not (name := string(header[0])):
        raise InputError("expected a tree's name and equations")
    equations = (string(options(header).get(":unification-equations")) or "").split("\n")
    reader = _NodeReader(by_node(fact for each in equations for fact in read_equations(each)))
    root = reader.read(nodes)
    if reader.heads:
        leaves = [Node(COANCHOR, name=each) for each in head_names(reader.heads)]
        leaves[anchor_among(reader.heads)] = Node(ANCHOR)
        root = _with_heads(root, iter(leaves)) if len(leaves) > 1 else root
    # The letter that a name starts with is not always right.
    kind = AUXILIARY if reader.has_foot else INITIAL
    return GrammarTree(name, kind, root, _weight(root), file=file, line=line)


def _weight(root: Node) -> float:
    """XTAG has no weights. Ours is 1, and 1 for each empty leaf, or 2 if that is a whole clause."""
    unspoken = [node for node in root.walk() for child in node.children if child.kind == EMPTY]
    return 1.0 + len(unspoken) + sum(node.label == "S" for node in unspoken)


class _NodeReader:
    """Equations about nodes that the tree lacks, as many have, are without effect."""

    def __init__(self, features: dict[str, tuple[Term, Term]]) -> None:
        self._features = features
        self.heads: list[str] = []
        self.has_foot = False

    def read(self, form: Form) -> Node:
        match form:
            case [[[[str() as category, ".", str() as subscript]], *marks], *below]:
                label, own = string(category) or "", options(marks)
            case _:
                raise InputError('expected a node such as (((("NP" . "0")) :substp T))')
        name = "_".join(filter(None, (label, string(subscript))))
        is_marked = {key for key, value in own.items() if value == "T"}
        kind, children = INNER, tuple(map(self.read, below))
        if ":headp" in is_marked:
            self.heads.append(label)
            children = (Node(ANCHOR),)
        elif ":footp" in is_marked:
            kind, self.has_foot = FOOT, True
        elif ":substp" in is_marked:
            kind = SLOT
        elif not children:
            return Node(EMPTY) if label in _UNSPOKEN else Node(WORD, label)
        constraint = string(own.get(":constraints")) if kind == INNER else None
        return Node(
            kind,
            label,
            children,
            *self._features.get(name, (ANY, ANY)),
            name,
            adjoins=frozenset() if constraint == "NA" else None,
            obligatory=constraint == "OA",
        )


def _with_heads(node: Node, leaves: Iterator[Node]) -> Node:
    if node.kind == ANCHOR:
        return next(leaves)
    return node._replace(children=tuple(_with_heads(child, leaves) for child in node.children))
