"""What a grammar is made of, whichever format it came from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, MutableSequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import and_
from typing import NamedTuple

from treegraft.parser.grammar.features import ANY, Equation, Term
from treegraft.parser.supertag import AUXILIARY, INITIAL, SISTER
from treegraft.parser.trees.tree import Tree

INNER, SLOT, FOOT, WORD, ANCHOR, COANCHOR, EMPTY = (
    "inner", "slot", "foot", "word", "anchor", "coanchor", "empty",
)  # fmt: skip
# These stand for their children: exactly one; all in order; all in any order that `before` allows.
ALTERNATIVE, SEQUENCE, FREE = OPERATORS = "alternative", "sequence", "free"
NO_TREE = ""  # among an entry's trees: it is a word that only co-anchors
KINDS = (INITIAL, AUXILIARY, SISTER)

Choice = tuple[tuple[Equation, ...], ...]  # all the equations of one alternative must hold
Guard = tuple[Choice, ...]
NEVER: Guard = ((),)  # a choice among no alternatives


class Node(NamedTuple):
    """A node of an elementary tree. An anchor or co-anchor is a leaf under its category.

    ``adjoins`` names the trees that may adjoin or sister-adjoin here; ``None`` is any.
    ``present`` and ``absent`` are guards. ``before`` has pairs of places among a free node's
    children, and is transitively closed.
    """

    kind: str
    label: str = ""
    children: tuple[Node, ...] = ()
    top: Term = ANY
    bottom: Term = ANY
    name: str = ""
    adjoins: frozenset[str] | None = None
    obligatory: bool = False
    optional: bool = False
    repeated: bool = False
    present: Guard = ()
    absent: Guard = ()
    before: tuple[tuple[int, int], ...] = ()

    def walk(self) -> Iterator[Node]:
        """This node and all below it, in preorder."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += node.children[::-1]

    @property
    def is_plain(self) -> bool:
        """Whether this node itself uses no factorizing operator."""
        return not (
            self.kind in OPERATORS or self.optional or self.repeated or self.present or self.absent
        )

    @property
    def is_bare(self) -> bool:
        """Whether this node has nothing but a kind, a label and children."""
        return self[3:] == _NO_ANNOTATIONS

    def terms(self) -> Iterator[Term]:
        """The node's own feature structures, and the two sides of its guards' equations."""
        yield from (self.top, self.bottom)
        for choice in self.present + self.absent:
            for equations in choice:
                for equation in equations:
                    yield from equation

    def variables(self) -> Counter[str]:
        """How often each variable occurs here and below."""
        return Counter(
            name for node in self.walk() for term in node.terms() for name in term.all_variables()
        )

    def absence(self) -> Guard:
        """What holds if this node is absent, and so are all below it."""
        return tuple(choice for node in self.walk() for choice in node.absent)

    def absence_beside(self, place: int) -> Guard:
        """What holds if all children but one are absent."""
        others = self.children[:place] + self.children[place + 1 :]
        return tuple(choice for child in others for choice in child.absence())

    def sure_words(self) -> Counter[str]:
        """The fixed words that every form of this node has."""
        return Counter(self._sure_words())

    def _sure_words(self) -> list[str]:
        if self.optional or self.repeated:
            return []
        if self.kind == WORD:
            return [self.label]
        if self.kind == ALTERNATIVE and self.children:
            return list(reduce(and_, map(Node.sure_words, self.children)).elements())
        return [word for child in self.children for word in child._sure_words()]

    def range_of(self, *kinds: str) -> tuple[int, float]:
        """The least and the most nodes of these kinds that a form of this node has."""
        own = int(self.kind in kinds)
        below = [child.range_of(*kinds) for child in self.children]
        if self.kind == ALTERNATIVE and below:
            least, most = min(low for low, _ in below), max(high for _, high in below)
        else:
            least, most = own + sum(low for low, _ in below), own + sum(high for _, high in below)
        if self.repeated and most:
            return 0, float("inf")
        return 0 if self.optional else least, most


_NO_ANNOTATIONS = Node(INNER)[3:]


@dataclass(frozen=True, eq=False)
class GrammarTree:
    """An elementary tree, possibly factorized. A lower weight is better.

    ``is_rule`` says that it is a context-free rule: a root over slots and words, and no more.
    """

    name: str
    kind: str
    root: Node
    weight: float = 1.0
    family: str = ""
    hypertag: Term = ANY
    classes: tuple[str, ...] = ()
    file: str | None = None
    line: int | None = None
    is_rule: bool = field(init=False, repr=False)

    def __post_init__(self) -> None:
        # Large grammars are mostly context-free rules, which need no check and no anchoring.
        root = self.root
        is_rule = self.kind == INITIAL and root.kind == INNER and root.is_bare
        for child in root.children:
            is_rule = is_rule and child.kind in (SLOT, WORD) and child[3:] == _NO_ANNOTATIONS
        object.__setattr__(self, "is_rule", is_rule and bool(root.children))

    @cached_property
    def is_factorized(self) -> bool:
        """Whether it uses an operator, and so stands for several plain trees."""
        return not self.is_rule and not all(node.is_plain for node in self.root.walk())

    @cached_property
    def has_guards(self) -> bool:
        """Whether features decide which of its nodes are present."""
        return self.is_factorized and any(node.present or node.absent for node in self.root.walk())

    @cached_property
    def categories(self) -> frozenset[str]:
        """The labels that its anchor can have; none if the tree is unanchored."""
        return frozenset(
            node.label for node in self.root.walk() if any(c.kind == ANCHOR for c in node.children)
        )


@dataclass(frozen=True)
class Entry:
    """One reading of a word. It anchors the trees and families named, or else all of its category.

    ``top`` and ``bottom`` go to the anchor's category. ``coanchors`` gives the words, and
    ``equations`` the top and bottom features, of named nodes.
    """

    word: str
    lemma: str = ""
    category: str = ""
    trees: tuple[str, ...] = ()
    top: Term = ANY
    bottom: Term = ANY
    hypertag: Term = ANY
    coanchors: tuple[tuple[str, tuple[str, ...]], ...] = ()
    equations: tuple[tuple[str, Term, Term], ...] = ()
    weight: float = 0.0
    file: str | None = field(default=None, compare=False)
    line: int | None = field(default=None, compare=False)


@dataclass
class Grammar:
    """Elementary trees and a lexicon, as ``load_grammar`` gives them.

    Attributes:
        trees: The elementary trees.
        lexicon: The words' entries. Those of a large file are read when they are first used.
        start: The labels that a whole sentence may have, if the grammar declares them.
        families: The trees of each family, beyond those that name their family themselves.
        hidden: The labels of nodes that give way to their children in ``plain``.
        parents: Each class of a metagrammar, with the classes that it inherits from.
        start_features: For a start label, the features that a whole sentence must fit.
    """

    trees: list[GrammarTree] = field(default_factory=list)
    lexicon: MutableSequence[Entry] = field(default_factory=list)
    start: list[str] = field(default_factory=list)
    families: dict[str, list[str]] = field(default_factory=dict)
    hidden: set[str] = field(default_factory=set)
    parents: dict[str, list[str]] = field(default_factory=dict)
    start_features: dict[str, Term] = field(default_factory=dict)

    def start_labels(self) -> list[str]:
        """Those declared; or else S, if a tree has that root; or else the first tree's root."""
        roots = [tree.root.label for tree in self.trees if tree.kind == INITIAL]
        return self.start or sorted({"S", "s"}.intersection(roots))[:1] or roots[:1]

    def members(self) -> dict[str, list[GrammarTree]]:
        """The trees that each tree name and family name stands for."""
        found: dict[str, list[GrammarTree]] = {}
        for tree in self.trees:
            for name in {tree.name, tree.family} - {""}:
                found.setdefault(name, []).append(tree)
        for family, names in self.families.items():
            found[family] = [tree for name in names for tree in found.get(name, [])]
        return found

    def plain(self, derived: Tree) -> Tree:
        """Take the hidden nodes out of a derived tree.

        Args:
            derived: A tree that this grammar derives.

        Returns:
            A copy in which each hidden node has given way to its children.
        """

        def show(node: Tree, children: list[Tree | str]) -> list[Tree | str]:
            hide = node.label in self.hidden and node is not derived
            return children if hide else [Tree(node.label, children)]

        (tree,) = derived.rebuild(show)
        assert isinstance(tree, Tree)
        return tree


def closed_order(pairs: Iterable[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    """The transitive closure of an order; a cycle shows as a pair (n, n)."""
    closed = set(pairs)
    for middle in {second for _, second in closed}:
        before = [a for a, b in closed if b == middle]
        after = [b for a, b in closed if a == middle]
        closed.update((a, b) for a in before for b in after)
    return tuple(sorted(closed))
