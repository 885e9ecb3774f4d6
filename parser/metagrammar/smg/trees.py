"""The last step of compilation: from a neutral class's statements to factorized trees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from treegraft.parser.grammar.checks import check_tree
from treegraft.parser.grammar.features import Cell, ClashError, Describer, Term, Values, structure
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    ANCHOR,
    COANCHOR,
    EMPTY,
    FOOT,
    FREE,
    INNER,
    SEQUENCE,
    SLOT,
    WORD,
    GrammarTree,
    Guard,
    Node,
)
from treegraft.parser.grammar.resolving import resolve
from treegraft.parser.metagrammar.smg.classes import ABSENT, PRESENT, Statement
from treegraft.parser.metagrammar.smg.description import Description, at
from treegraft.parser.metagrammar.smg.models import Model, minimal_models
from treegraft.parser.supertag import AUXILIARY, INITIAL
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_NESTING

_OPERATORS = {"alternative": ALTERNATIVE, "sequence": SEQUENCE}


def factorized_trees(statements: Sequence[Statement]) -> Iterator[GrammarTree]:
    """The trees, as yet unnamed. If there are none, raises ``ClashError`` with the reason."""
    first = Description(statements)
    reason: ClashError | None = ClashError("no tree has these nodes in these relations")
    for model in minimal_models(first):
        # A node with several categories gives a tree for each.
        open_nodes = [node for node in first.cells if len(first.atoms(node, "cat")) > 1]
        for categories in product(*(first.atoms(node, "cat") for node in open_nodes)):
            description = Description(statements)
            try:
                for node, category in zip(open_nodes, categories, strict=True):
                    at(description.cells[node], "cat").unify(Cell(Values(frozenset([category]))))
                tree = _Builder(description, model).tree()
            except ClashError as clash:
                reason = reason and clash
                continue
            reason = None
            yield tree
    if reason:
        raise reason


class _Builder:
    def __init__(self, description: Description, model: Model) -> None:
        self._description, self._model = description, model
        self._types = {node: description.choice(node, "type") for node in description.cells}
        cells = description.cells
        for node, father in description.fathers.items():
            parent = model.parents.get(node)
            while parent and self._types[parent] in _OPERATORS:
                parent = model.parents.get(parent)
            if parent is None:
                raise ClashError(f"the root {node} has no father")
            cells[parent].unify(father)
        for node, kind in self._types.items():
            if kind == "foot":
                at(cells[node], "cat").unify(at(cells[model.root], "cat"))
        used = [at(cell, key) for cell in cells.values() for key in ("top", "bot", "lex")]
        for choices in description.guards.values():
            used += [
                cell for choice in choices for option in choice for pair in option for cell in pair
            ]
        self._describer = Describer([*used, at(description.desc, "ht")])

    def tree(self) -> GrammarTree:
        root = self._node(self._model.root, 0)._replace(optional=False, absent=())
        kind = AUXILIARY if "foot" in self._types.values() else INITIAL
        root, hypertag = resolve(root, (), self._describer.term(at(self._description.desc, "ht")))
        tree = GrammarTree(self._model.root, kind, root, hypertag=hypertag)
        try:
            check_tree(tree)
        except InputError as error:
            raise ClashError(error.cause) from None
        return tree

    def _term(self, name: str, key: str) -> Term:
        return self._describer.term(at(self._description.cells[name], key))

    def _guard(self, name: str, kind: str) -> Guard:
        term = self._describer.term
        return tuple(
            tuple(tuple((term(left), term(right)) for left, right in option) for option in choice)
            for choice in self._description.guards.get((name, kind), ())
        )

    def _label(self, name: str) -> str:
        """A node with no category is labelled with its name, or a foot with its root's."""
        fallback = self._model.root if self._types[name] == "foot" else name
        return next(iter(self._description.atoms(name, "cat")), fallback.rpartition("::")[2])

    def _node(self, name: str, depth: int) -> Node:
        if depth > MAX_NESTING // 2:
            raise InputError(f"its tree is deeper than the limit of {MAX_NESTING // 2} levels")
        description, kind = self._description, self._types[name]
        present, absent = self._guard(name, PRESENT), self._guard(name, ABSENT)
        is_option = self._types.get(self._model.parents.get(name, "")) == "alternative"
        guarded = bool(present or absent) and not is_option
        node = Node(
            _OPERATORS.get(kind, SEQUENCE),
            name=name,
            optional=guarded or description.choice(name, "optional") == "yes",
            repeated=description.choice(name, "star") != "no",
            present=present,
            absent=absent,
        )
        children = [self._node(child, depth + 1) for child in self._model.children[name]]
        if kind in _OPERATORS:
            return node._replace(
                children=tuple(children)
                if kind == "alternative"
                else self._arranged(name, children)
            )
        if kind == "lex" and not description.atoms(name, "cat"):
            words = self._words(name)
            return node._replace(kind=words.kind, label=words.label, children=words.children)
        adjunction = description.choice(name, "adj")
        leaves = {"anchor": Node(ANCHOR), "std": Node(EMPTY)}
        leaves["coanchor"] = Node(
            COANCHOR, name=name, top=structure([("lex", self._term(name, "lex"))])
        )
        if kind == "lex":
            leaves["lex"] = self._words(name)
        return node._replace(
            kind={"subst": SLOT, "foot": FOOT}.get(kind, INNER),
            label=self._label(name),
            children=self._arranged(name, children) or ((leaves[kind],) if kind in leaves else ()),
            top=self._term(name, "top"),
            bottom=self._term(name, "bot"),
            adjoins=frozenset() if adjunction == "no" else None,
            obligatory=adjunction == "strict",
        )

    def _words(self, name: str) -> Node:
        words = self._description.atoms(name, "lex")
        if not words:
            raise ClashError(f"the lex node {name} has no word")
        leaves = tuple(Node(WORD if word else EMPTY, word) for word in words)
        if len(leaves) == 1:
            return leaves[0]
        chosen = [
            ((((self._term(name, "lex"), Term(values=Values(frozenset([word])))),),),)
            for word in words
        ]
        return Node(
            ALTERNATIVE,
            children=tuple(
                leaf._replace(present=g) for leaf, g in zip(leaves, chosen, strict=True)
            ),
        )

    def _arranged(self, name: str, children: list[Node]) -> tuple[Node, ...]:
        """Siblings in order. Each run of them whose order is open becomes one free node."""
        before = set(self._model.before[name])
        places = sorted(range(len(children)), key=lambda place: sum(b == place for _, b in before))
        arranged, run = [], []
        for index, place in enumerate(places, 1):
            run.append(place)
            if all((earlier, later) in before for earlier in run for later in places[index:]):
                order = tuple(
                    sorted((run.index(a), run.index(b)) for a, b in before if a in run and b in run)
                )
                members = tuple(children[each] for each in run)
                arranged.append(
                    Node(FREE, children=members, before=order) if len(run) > 1 else members[0]
                )
                run = []
        return tuple(arranged)
