"""Elementary trees as templates of flat rules, one rule for each node with children.

After Waszczuk, Savary and Parmentier (CIAA 2016), with the top and bottom features of Vijay-Shanker
and Joshi (1988). For a node N with the label A and the children C1 ... Cn, the rule is

    (1)  N -> C1 ... Cn                 if top(N) = bottom(N)

If a tree of the grammar can adjoin at N, the node is split in two, and has three rules instead:

    (2)  bottom of N -> C1 ... Cn
    (3)  N -> bottom of N               if top(N) = bottom(N)
    (4)  N -> an auxiliary tree T with the root A, whose foot spans the bottom of N
                                        if top(N) = top(root of T), bottom(N) = bottom(foot of T),
                                        and N allows T

Where adjunction is obligatory, there is no (1) or (3). If trees can sister-adjoin at N:

    (5)  any number of sister trees T with the root A go among C1 ... Cn
                                        if top(root of T) = bottom(N), and N allows T

A root's N is the symbol of all trees of its kind and label, which is what a slot takes. An item
keeps only the variables that occur outside its subtree too.

The kernel puts a word at a template's anchor, and gives equal subtrees one symbol: see rules.h.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container
from functools import cached_property, lru_cache, partial
from itertools import count

from treegraft.parser import _chart
from treegraft.parser.compiled.expressions import Conditions, Expression, Rests
from treegraft.parser.compiled.numbered import NumberedNode, with_features, without_features
from treegraft.parser.compiled.symbols import ANCHOR_WORD, NONE, Kind
from treegraft.parser.grammar.anchoring import Anchored
from treegraft.parser.grammar.bindings import (
    ALWAYS,
    FOOT_BOTTOM,
    NAME,
    NOTHING,
    ROOT,
    SISTERS,
    Bindings,
    Memo,
    Numbering,
    mask_of,
)
from treegraft.parser.grammar.features import atoms
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    ANCHOR,
    EMPTY,
    FOOT,
    FREE,
    INNER,
    OPERATORS,
    SLOT,
    WORD,
    Grammar,
    GrammarTree,
    Node,
)
from treegraft.parser.supertag import AUXILIARY, INITIAL, SISTER

Take = tuple[int, int]  # a node of a template, and the conditions on which its parent takes it
Attachable = Container[tuple[str, str]]  # the kinds and root labels that the grammar's trees have

_CACHED_TEMPLATES = 1 << 16
_INTERFACE = mask_of((ROOT, FOOT_BOTTOM, NAME))  # what the item of a whole tree keeps
_KINDS = {
    WORD: Kind.WORD,
    ANCHOR: Kind.WORD,
    EMPTY: Kind.EMPTY,
    FOOT: Kind.FOOT,
    SLOT: Kind.INITIAL,
    INITIAL: Kind.INITIAL,
    AUXILIARY: Kind.AUXILIARY,
    SISTER: Kind.SISTER,
}


class Compiler:
    """Compiles one grammar's trees, on one thread at a time. With ``share``, equal subtrees merge.

    ``labels`` numbers labels and words alike.
    """

    def __init__(self, grammar: Grammar, has_features: bool = False, share: bool = True) -> None:
        self.grammar, self.has_features, self.share = grammar, has_features, share
        self.bindings, self.templates = Bindings(), _chart.Templates()
        self.rests = Rests(self.bindings)
        self.labels = Numbering[str]()
        self.labels[""]  # an empty leaf's label is 0
        self.leaves: Memo[tuple[str, str], Take] = Memo(self._leaf)
        self.unique = count(1)
        self._attachable = {
            (tree.kind, tree.root.label) for tree in grammar.trees if tree.kind != INITIAL
        }
        self._attachable_labels = {label for _, label in self._attachable}
        self._outlines: dict[tuple[GrammarTree, int], tuple[int, Node]] = {}
        self.template = lru_cache(_CACHED_TEMPLATES)(self._template)

    @cached_property
    def members(self) -> dict[str, list[GrammarTree]]:
        """The trees that each name in an adjunction constraint stands for."""
        return self.grammar.members()

    @cached_property
    def is_selective(self) -> bool:
        """Whether any node lets only some trees adjoin, so that trees must carry their names."""
        trees = (tree for tree in self.grammar.trees if not tree.is_rule)
        return any(node.adjoins for tree in trees for node in tree.root.walk())

    def _template(self, anchored: Anchored, even_clashing: bool = False) -> int | None:
        """A tree's template; None if its own features clash, unless ``even_clashing``."""
        tree = anchored.tree
        if tree.is_rule and tree.root.label not in self._attachable_labels:
            return self._rule(anchored.outline)
        if not self.has_features:
            return self.outline(anchored)
        root = with_features(anchored.root, self.bindings, even_clashing=even_clashing)
        return _TreeCompiler(self, tree, self._attachable, True).template(root) if root else None

    def outline(self, anchored: Anchored) -> int:
        """The template of a tree without its features, which all its words share."""
        tree, outline = anchored.tree, anchored.outline
        if not self.share:
            return self.plain(tree, outline, self._attachable)
        if (tree, id(outline)) not in self._outlines:
            # The outline is kept too, so that no other takes its id.
            self._outlines[tree, id(outline)] = self.plain(tree, outline, self._attachable), outline
        return self._outlines[tree, id(outline)][0]

    def plain(self, tree: GrammarTree, root: Node, attachable: Attachable) -> int:
        """The template of a tree without features, among trees with these kinds and labels."""
        numbered = without_features(root, self.bindings)
        return _TreeCompiler(self, tree, attachable, False).template(numbered)

    def _rule(self, root: Node) -> int:
        """A short cut for context-free rules, of which a grammar can have tens of thousands."""
        body = [self.leaves[child[:2]] for child in root.children]
        words = [self.labels[child.label] for child in root.children if child.kind == WORD]
        label, keep = self.labels[root.label], self.bindings.names[_INTERFACE]
        node = self.templates.add_node(Kind.INITIAL, label, body, alone=ALWAYS, keep=keep)
        return self.templates.add_tree(node, words, ())

    def _leaf(self, leaf: tuple[str, str]) -> Take:
        kind, label = leaf
        number = ANCHOR_WORD if kind == ANCHOR else self.labels[label]
        return self.templates.add_node(_KINDS[kind], number, ()), ALWAYS


class _TreeCompiler:
    def __init__(
        self, compiler: Compiler, tree: GrammarTree, attachable: Attachable, has_features: bool
    ) -> None:
        self._compiler, self._bindings, self._tree = compiler, compiler.bindings, tree
        self._attachable, self._has_features = attachable, has_features
        self._words: list[int] = []
        self._is_factorized = False

    def template(self, root: NumberedNode) -> int:
        bindings, tree = self._bindings, self._tree
        whole = root.present
        if tree.kind != INITIAL and self._compiler.is_selective:
            named = (bindings.variables[NAME], bindings.terms[atoms(tree.name)])
            whole = (bindings.holding([named]), *whole)
        node = self._inner(root, _KINDS[tree.kind], _INTERFACE, bindings.all_of(whole))
        sure, unsure = Counter[int](), []
        if self._is_factorized:
            sure.update(self._compiler.labels[word] for word in root.node.sure_words().elements())
            sure[ANCHOR_WORD] = int(ANCHOR_WORD in self._words)
            unsure = list(Counter(self._words) - sure)
        words = list(sure.elements()) if self._is_factorized else self._words
        return self._compiler.templates.add_tree(node, words, unsure)

    def _inner(self, inner: NumberedNode, kind: Kind, keep: int, whole: int = ALWAYS) -> int:
        """A node N with the rules of the module's docstring, which the comments number.

        ``keep`` has the variables that its items keep. ``whole`` is a root's further conditions.
        """
        compiler, bindings, node = self._compiler, self._bindings, inner.node
        is_site = node.adjoins != frozenset() and kind != Kind.SISTER
        allowed = self._allowed_names(node) if node.adjoins else NOTHING
        bottom, on_sister = inner.bottom, NONE
        if is_site and (SISTER, node.label) in self._attachable:  # (5)
            bottom = bindings.kernel.named(bottom, SISTERS) if self._has_features else bottom
            on_sister = self._taking((ROOT, bottom), (NAME, allowed))
        body, expression = self._body(inner.children)
        add_node = compiler.templates.add_node
        label, kept = compiler.labels[node.label], bindings.names[keep]
        unique = 0 if compiler.share else next(compiler.unique)
        over_children = partial(
            add_node, label=label, children=body, expression=expression, sister=on_sister
        )
        unadjoined = NONE
        if not node.obligatory:  # (1) and (3)
            unadjoined = bindings.kernel.both(self._equal(inner.top, bottom), whole)
        if not (is_site and (AUXILIARY, node.label) in self._attachable):
            return over_children(kind, alone=unadjoined, keep=kept, unique=unique)

        # (2) The bottom keeps what the children share with N itself or the rest of the tree.
        shared = bindings.names[inner.below & (inner.outside | inner.guards | inner.own)]
        if on_sister != NONE:
            shared = bindings.kernel.with_variables(shared, on_sister)
        lower = over_children(Kind.BOTTOM, alone=ALWAYS, keep=shared, unique=unique), ALWAYS
        # (4)
        on_adjunction = self._taking((ROOT, inner.top), (FOOT_BOTTOM, bottom), (NAME, allowed))
        adjoined = bindings.kernel.both(on_adjunction, whole)
        return add_node(
            kind, label, [lower], alone=unadjoined, adjoined=adjoined, keep=kept, unique=unique
        )

    def _allowed_names(self, node: Node) -> int:
        members = self._compiler.members
        names = [tree.name for name in node.adjoins or () for tree in members.get(name, ())]
        return self._bindings.terms[atoms("", *names)]  # "" keeps the set from being empty

    def _equal(self, one: int, other: int) -> int:
        return self._bindings.holding([(one, other)]) if one or other else ALWAYS

    def _taking(self, *demands: tuple[int, int]) -> int:
        """The condition that each of some variables of the taken tree unifies with its term."""
        said = [(variable, term) for variable, term in demands if term != NOTHING]
        return self._bindings.holding(taken=said) if said else ALWAYS

    def _body(self, children: list[NumberedNode]) -> tuple[list[Take], int]:
        """What a rule takes; and if it is factorized, the expression that says in which order."""
        if all(child.node.is_plain for child in children):
            return [self._take(child) for child in children], NONE
        self._is_factorized = True
        nodes = Numbering[int]()
        whole = Expression("all", tuple(self._expression(child, nodes) for child in children))
        return [(node, ALWAYS) for node in nodes], self._compiler.rests.number((whole,))

    def _take(self, child: NumberedNode) -> Take:
        kind, label = child.node.kind, child.node.label
        if kind == INNER:
            keep = (child.own | child.below) & (child.outside | child.guards)
            return self._inner(child, Kind.TOP, keep), self._bindings.passing[keep]
        leaf = self._compiler.leaves[kind, label][0]
        if kind == SLOT:
            return leaf, self._taking((ROOT, child.top), (ROOT, child.bottom))
        if kind == FOOT:
            return leaf, self._equal(child.top, child.bottom)
        if kind != EMPTY:
            self._words.append(ANCHOR_WORD if kind == ANCHOR else self._compiler.labels[label])
        return leaf, ALWAYS

    def _expression(self, part: NumberedNode, nodes: Numbering[int]) -> Expression:
        node, children = part.node, part.children
        if node.kind not in OPERATORS:
            child, conditions = self._take(part)
            whole = Expression("take", (), part.present + _listed(conditions), nodes[child])
        elif node.kind == ALTERNATIVE:
            parts = [
                Expression("all", (self._expression(child, nodes),), _absence_beside(child, part))
                for child in children
            ]
            whole = Expression("one", tuple(parts), part.present)
        else:
            parts = [self._expression(child, nodes) for child in children]
            after = [mask_of(a for a, b in node.before if b == at) for at in range(len(parts))]
            kind = "any" if node.kind == FREE else "all"
            whole = Expression(kind, tuple(parts), part.present, after=tuple(after))
        if node.repeated:
            # Variables that occur nowhere else are new in each repetition.
            fresh = _listed(self._bindings.forgetting(part.inside & ~part.outside))
            return Expression("loop", (Expression("all", (whole,), fresh),), part.absence)
        if node.optional:
            return Expression("one", (whole, Expression("all", conditions=part.absence)))
        return whole


def _listed(conditions: int) -> Conditions:
    return () if conditions == ALWAYS else (conditions,)


def _absence_beside(chosen: NumberedNode, parent: NumberedNode) -> Conditions:
    """What holds if all children but one are absent."""
    return tuple(each for child in parent.children if child is not chosen for each in child.absence)
