"""Unify a derivation's features again, to show them or to find where they clash.

The parser keeps only what it still needs of them. The rules are those of Vijay-Shanker and
Joshi (1988), "Feature structures based tree adjoining grammars":

    substitution       the root's top = the slot's top and bottom
    adjunction         the root's top = the site's top;  the foot's bottom = the site's bottom
    sister-adjunction  the root's top = the site's bottom
    any other node     its top = its bottom
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple, Protocol, cast

from treegraft.parser.derivation import Derivation
from treegraft.parser.grammar.anchoring import Anchored
from treegraft.parser.grammar.features import ANY, Cell, Clash, Log, Path, Scope, Term
from treegraft.parser.grammar.matching import Form, Guarded, forms
from treegraft.parser.grammar.meanings import is_meaning
from treegraft.parser.grammar.model import FOOT, INNER, SLOT, Grammar, GrammarTree, Node
from treegraft.parser.supertag import AUXILIARY, INITIAL, SISTER, ElementaryTree
from treegraft.parser.trees.tree import Tree

_MOST_TRIES = 5000  # of other forms and alternatives, once one whole set has been tried
_VERBS = {INITIAL: "is substituted", AUXILIARY: "adjoins", SISTER: "sister-adjoins"}

# A step makes one of its choices before each yield, and takes it back after.
Step = Iterator[None]


class _Used(Protocol):
    """A tree of a derivation that the chart parser found. ``source`` is the grammar's tree."""

    source: Anchored


class Failure(NamedTuple):
    """A step of a derivation that fails: where, and each feature's clash, or another cause.

    It ``is_joint`` if it lies where two trees join, and not within one tree and its word.
    """

    place: str
    causes: list[str]
    is_start: bool = False
    is_clash: bool = True
    is_joint: bool = False

    def __str__(self) -> str:
        what = "features clash" if self.is_clash else "a constraint fails"
        return f"{what} {self.place}: {', '.join(self.causes)}"


class Replay(NamedTuple):
    """``root`` has the whole tree's features, and ``nodes`` those of each entry's, in preorder."""

    failures: list[Failure]
    root: Cell
    nodes: list[list[Cell]]

    @property
    def features(self) -> list[list[Term]]:
        """The values that are known at each of the ``nodes``, meanings aside."""
        return [[_known(cell) for cell in cells] for cells in self.nodes]


def replay(derivation: Derivation, grammar: Grammar, least: int = 0) -> Replay:
    """A derivation's features, under the choice of guards that has the fewest failures.

    The search for it ends early on one that has no more than ``least``.
    """
    return _Replayer(derivation, grammar).search(least)


def grammar_trees(derivation: Derivation) -> list[GrammarTree]:
    """The grammar's tree for each entry of a derivation."""
    return [cast("_Used", tree).source.tree for tree in derivation.trees]


def featured_nodes(derivation: Derivation, grammar: Grammar) -> tuple[Tree, list[Term]]:
    """The derived tree without hidden nodes, and its nodes' features in preorder."""
    features = replay(derivation, grammar).features
    found: list[tuple[str, Term]] = []

    def numbered(item: Tree | str, own: Iterator[Term]) -> Tree | str:
        term = next(own)
        if isinstance(item, str) or not item.children:
            return item
        found.append((item.label, term))
        return Tree(str(len(found) - 1), [numbered(child, own) for child in item.children])

    trees = []
    for tree, own in zip(derivation.trees, features, strict=True):
        root = numbered(tree.tree, iter(own))
        assert isinstance(root, Tree)
        trees.append(ElementaryTree(root, tree.kind))
    parts = (derivation.heads, derivation.sites, derivation.orders, derivation.weight)
    derived = Derivation(derivation.words, trees, *parts).derived_tree()
    hidden = {str(number) for number, (label, _) in enumerate(found) if label in grammar.hidden}
    derived, terms = Grammar(hidden=hidden).plain(derived), []
    for node in derived.subtrees():
        node.label, term = found[int(node.label)]
        terms.append(term)
    return derived, terms


class _Instance:
    """One use of a tree in a derivation, with a cell for the top and bottom of each node."""

    def __init__(self, anchored: Anchored, word: str, log: Log) -> None:
        self.anchored, self.kind = anchored, anchored.tree.kind
        self.name = f"{anchored.tree.name}[{word}]" if word else anchored.tree.name
        if not word and anchored.tree.line:
            self.name += f" (line {anchored.tree.line})"
        self.scope = Scope(log)
        self.form, self.hypertag = Form(), Cell()
        self.tops: list[Cell] = []
        self.bottoms: list[Cell] = []

    def at(self, node: Node) -> str:
        """A node's place, for a message."""
        return f"at the node {node.name or node.label or node.kind} of the tree {self.name}"

    def path_to(self, cell: Cell) -> Path:
        """Features that lead to a cell, which a guard or a variable reached directly."""
        pending: list[tuple[Cell, Path]] = [
            (each, ()) for each in (self.hypertag, *self.tops, *self.bottoms)
        ]
        seen = set()
        for each, path in pending:
            if (each := each.find()) is cell.find():
                return path
            if each not in seen:
                seen.add(each)
                pending += [(value, (*path, name)) for name, value in each.features.items()]
        return ()


class _Replayer:
    def __init__(self, derivation: Derivation, grammar: Grammar) -> None:
        self._derivation, self._grammar, self._log = derivation, grammar, Log()
        self._instances = [
            _Instance(cast("_Used", tree).source, word, self._log)
            for tree, word in zip(derivation.trees, derivation.words, strict=True)
        ]
        self._attached: list[list[int]] = [[] for _ in range(len(derivation.heads) + 1)]
        for entry, head in enumerate(derivation.heads):
            self._attached[head].append(entry)
        self._failures: list[Failure] = []

    def search(self, least: int) -> Replay:
        """Depth first, with the best so far as the bound. Guards come last, when most is known."""
        order = list(self._attached[0])
        for entry in order:
            order += self._attached[entry + 1]
        steps: list[Callable[[], Step]] = [partial(self._tree, entry) for entry in order[::-1]]
        best: Replay | None = None
        stack, guards = [steps[0]()], []
        for tries in count():
            if not stack or (best and (len(best.failures) <= least or tries > _MOST_TRIES)):
                break
            if next(stack[-1], True):
                stack.pop()
            elif best and len(self._failures) >= len(best.failures):
                continue
            elif len(stack) < len(steps):
                stack.append(steps[len(stack)]())
            else:
                if len(stack) == len(steps):
                    guards = [(each, one) for each in self._instances for one in each.form.guards]
                if (done := len(stack) - len(steps)) < len(guards):
                    stack.append(self._guard(*guards[done]))
                else:
                    rows = [each.bottoms for each in self._instances]
                    [root], *nodes = _copied([self._instances[order[0]].tops[:1], *rows])
                    best = Replay(list(self._failures), root, nodes)
        assert best is not None, "a derivation's trees are forms of the grammar's"
        return best

    def _tree(self, entry: int) -> Step:
        """Build a tree, and attach to it those below it, which are built already."""
        own, plain = self._instances[entry], self._derivation.trees[entry].tree
        for own.form in forms(own.anchored.described, plain):  # noqa: B020
            failures = len(self._failures)
            with self._log.undone():
                self._build(own)
                self._attach(own, self._attached[entry + 1])
                if not self._derivation.heads[entry]:
                    self._start(own)
                yield
            del self._failures[failures:]

    def _build(self, own: _Instance) -> None:
        own.tops, own.bottoms = [], []
        known = len(self._log.clashes)
        own.hypertag, words = map(own.scope.build, own.anchored.hypertags)
        own.hypertag.unify(words, self._log)
        self._note(known, own, f"between the word and the hypertag of the tree {own.name}")
        for node in own.form.nodes:
            known = len(self._log.clashes)
            own.tops.append(own.scope.build(node.top))
            own.bottoms.append(own.scope.build(node.bottom))
            self._note(known, own, own.at(node))

    def _attach(self, own: _Instance, dependents: Sequence[int]) -> None:
        """Slots come last, so that a clash of agreement shows where the subject comes in."""
        sites = [(self._instances[each], self._derivation.sites[each]) for each in dependents]
        adjoined = {site for other, site in sites if other.kind == AUXILIARY}
        for site, node in reversed(list(enumerate(own.form.nodes))):
            if site not in adjoined and node.kind in (INNER, SLOT, FOOT):
                self._unify(own, own.at(node), (own.tops[site], own.bottoms[site]))
        for other, site in sorted(sites, key=lambda pair: (pair[0].kind == INITIAL, -pair[1])):
            node = own.form.nodes[site]
            place = f"{own.at(node)}, where {other.name} {_VERBS[other.kind]}"
            pairs = [(other.tops[0], (own.bottoms if other.kind == SISTER else own.tops)[site])]
            if other.kind == AUXILIARY:
                foot = [each.kind for each in other.form.nodes].index(FOOT)
                pairs.append((other.bottoms[foot], own.bottoms[site]))
            known = len(self._failures)
            self._unify(own, place, *pairs)
            if other.kind != INITIAL and node.adjoins and not self._allows(node, other):
                cause = f"only {', '.join(sorted(node.adjoins))} may adjoin"
                self._failures.append(Failure(place, [cause], is_clash=False))
            self._failures[known:] = [f._replace(is_joint=True) for f in self._failures[known:]]

    def _allows(self, node: Node, other: _Instance) -> bool:
        members = self._grammar.members()
        allowed = {tree.name for name in node.adjoins or () for tree in members.get(name, ())}
        return other.anchored.tree.name in allowed

    def _start(self, own: _Instance) -> None:
        root, known = own.form.nodes[0], len(self._log.clashes)
        wanted = Scope(self._log).build(self._grammar.start_features.get(root.label, ANY))
        own.tops[0].unify(wanted, self._log)
        self._note(known, own, f"{own.at(root)}, against the start features", is_start=True)

    def _guard(self, own: _Instance, guarded: Guarded) -> Step:
        """Try the alternatives that hold. Only if none does, go on with the first."""
        node, is_present, choice = guarded
        place = f"{own.at(node)}, in its guard for being {'present' if is_present else 'absent'}"
        known, failures, has_held = len(self._log.clashes), len(self._failures), False
        for equations in choice:
            with self._log.undone():
                own.scope.equate(equations)
                if len(self._log.clashes) == known:
                    has_held = True
                    yield
        if not has_held:
            with self._log.undone():
                own.scope.equate(choice[0] if choice else ())
                self._note(known, own, place)
                if not choice:
                    self._failures.append(Failure(place, ["it never holds"], is_clash=False))
                yield
            del self._failures[failures:]

    def _unify(self, own: _Instance, place: str, *pairs: tuple[Cell, Cell]) -> None:
        known = len(self._log.clashes)
        for one, other in pairs:
            one.unify(other, self._log)
        self._note(known, own, place)

    def _note(self, known: int, own: _Instance, place: str, is_start: bool = False) -> None:
        """Make a failure of the log's clashes, if there are more than were ``known``."""
        if clashes := self._log.clashes[known:]:
            causes = sorted({_cause(clash, own) for clash in clashes})
            self._failures.append(Failure(place, causes, is_start))


def _cause(clash: Clash, own: _Instance) -> str:
    path = ".".join(clash.path or own.path_to(clash.cell)) or "a value"
    return f"{path} is {clash.one} against {clash.other}"


def _copied(rows: list[list[Cell]]) -> list[list[Cell]]:
    """Cells as they are now, which no undoing changes, and none of which is merged."""
    copies: dict[Cell, Cell] = {}
    pending: list[Cell] = []

    def copy(cell: Cell) -> Cell:
        if (cell := cell.find()) not in copies:
            copies[cell] = Cell(cell.values)
            pending.append(cell)
        return copies[cell]

    copied = [list(map(copy, row)) for row in rows]
    for cell in pending:
        copies[cell].features = {name: copy(value) for name, value in cell.features.items()}
    return copied


def _known(cell: Cell, above: tuple[Cell, ...] = ()) -> Term:
    """The values that are known in a cell, without a word on which of them are shared."""
    if (cell := cell.find()) in above:
        return ANY
    features = (
        (name, _known(cell.features[name], (*above, cell)))
        for name in sorted(cell.features)
        if not is_meaning(name)
    )
    return Term((), cell.values, tuple(pair for pair in features if pair[1] != ANY))
