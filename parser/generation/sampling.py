"""Random sentences of a grammar, derived from the top down.

Features are unified as the derivation grows, by the rules in grammar/replay.py. A tree that
clashes, or that cannot be finished, is taken back and another is drawn; after a few, its parent is
taken back. Trees adjoin where they must, and now and then where they may.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from itertools import count
from random import Random
from typing import TypeVar

from treegraft.parser.generation.choices import Choices
from treegraft.parser.grammar.anchoring import Anchored, Anchorer
from treegraft.parser.grammar.features import ANY, Cell, ClashError, Equation, Log, Scope
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    FOOT,
    FREE,
    INNER,
    OPERATORS,
    SLOT,
    WORD,
    Grammar,
    Guard,
    Node,
)
from treegraft.parser.grammar.resolving import map_terms, resolve
from treegraft.parser.supertag import AUXILIARY, INITIAL, SISTER

Result = TypeVar("Result")
Words = list[str | None]  # None is a foot

_PATIENCE = 300  # attempts in a row that give no new sentence
_TRIES, _IDLE_TRIES = 12, 2  # trees that are drawn for a site that needs one, or that does not
_TREES_A_WORD = 25  # that an attempt may draw, for each word that it may have
_DEEPEST = 100  # trees above one another; each takes a few frames of Python's stack
_CURES = 0.15  # the chance of looking for a tree that parts a top and a bottom which clash
_MODIFIERS = 0.5  # that a tree gets on average, beyond those that it must have
_MOST_AT_A_SITE = 0.3  # the chance of one at a single node


class _DeadEndError(Exception):
    """The choices made so far lead to no sentence."""


@dataclass(eq=False)
class _Site:
    """A node of a tree in the derivation. ``attached`` is what is substituted or adjoined here."""

    node: Node
    top: Cell
    bottom: Cell
    children: list[_Site | Words] = field(default_factory=list)
    attached: Words | None = None

    def walk(self) -> Iterator[_Site]:
        yield self
        for child in self.children:
            yield from child.walk() if isinstance(child, _Site) else ()

    def words(self) -> Words:
        if self.node.kind in (WORD, FOOT):
            return [self.node.label if self.node.kind == WORD else None]
        own = [w for c in self.children for w in (c.words() if isinstance(c, _Site) else c)]
        if self.attached is None:
            return own
        return [word for each in self.attached for word in (own if each is None else [each])]


class Sampler:
    """Draws sentences with some start labels. The same seed gives the same sentences."""

    def __init__(self, grammar: Grammar, start: Sequence[str], seed: int) -> None:
        self._grammar, self._start, self._random = grammar, start, Random(seed)
        self._choices = Choices(Anchorer(grammar), self._random)
        self._sizes = self._choices.sizes
        self._members = cache(grammar.members)
        self._root_of = lru_cache(1 << 12)(_root_of)
        self._log, self._copies = Log(), count()
        self._room = 0.0  # words to spare, beyond the fewest that the open slots need
        self._trees_left = 0

    def sentences(self, max_words: int) -> Iterator[tuple[str, ...]]:
        """Different sentences of up to so many words, until no new one turns up for long."""
        labels = [label for label in self._start if self._sizes.of_label(label) <= max_words]
        seen: set[tuple[str, ...]] = set()
        idle = 0
        while labels and (idle := idle + 1) <= _PATIENCE:
            label = self._random.choice(labels)
            # Under one limit for all, a grammar that recurses readily would always reach it.
            most = self._random.randint(int(self._sizes.of_label(label)), max_words)
            self._log, self._room = Log(), most - self._sizes.of_label(label)
            self._trees_left = _TREES_A_WORD * (most + 1)
            top = Scope(self._log).build(self._grammar.start_features.get(label, ANY))
            words = self._attach(INITIAL, _Site(Node(SLOT, label), top, top), 0)
            if words is not None and (sentence := tuple(filter(None, words))) not in seen:
                seen.add(sentence)
                idle = 0
                yield sentence

    def _tried(self, step: Callable[[], Result]) -> Result | None:
        """A step's result; or None if it fails, and then all that it did is taken back."""
        merges, clashes, room = len(self._log.merges), len(self._log.clashes), self._room
        try:
            result = step()
            self._require(len(self._log.clashes) == clashes)
        except (_DeadEndError, ClashError):
            self._log.undo(merges, clashes)
            self._room = room
            return None
        return result

    def _require(self, condition: object) -> None:
        if not condition:
            raise _DeadEndError

    def _unify(self, one: Cell, other: Cell) -> bool:
        one.unify(other, self._log)
        self._require(not self._log.clashes)
        return True

    def _attach(self, kind: str, site: _Site, depth: int, tries: int = _TRIES) -> Words | None:
        """The words of a finished tree of some kind that fits a site."""
        label, names = site.node.label, site.node.adjoins if kind != INITIAL else None
        reserved = self._sizes.of_label(label) if kind == INITIAL else 0
        among = self._choices.count(kind, label, self._room + reserved)
        allowed = [
            tree
            for name in sorted(names or ())
            for tree in self._members().get(name, ())
            if (tree.kind, tree.root.label) == (kind, label) and self._choices.has_words(tree)
        ]
        for _ in range(tries if among and depth < _DEEPEST and (allowed or not names) else 0):
            if (trees_left := self._trees_left) <= 0:
                break
            self._trees_left = trees_left - 1
            tree = self._random.choice(allowed) if names else self._choices.tree(kind, label, among)
            if anchored := self._choices.anchored(tree):
                words = self._tried(partial(self._finished, anchored, site, reserved, depth + 1))
                if words is not None:
                    return words
        return None

    def _finished(self, anchored: Anchored, site: _Site, reserved: float, depth: int) -> Words:
        """Attach a tree at a site, and then all that it needs."""
        scope, whole, kind = Scope(self._log), self._root_of(anchored), anchored.tree.kind
        self._unify(scope.build(whole.top), site.bottom if kind == SISTER else site.top)
        (root,) = self._form(whole, scope, whole)
        self._unify(root.top, site.bottom if kind == SISTER else site.top)
        sites = list(root.walk())
        leaves = (each.node for each in sites if each.node.kind in (WORD, SLOT))
        self._room += reserved - sum(map(self._sizes.of_node, leaves))
        self._require(self._room >= 0)
        open_sites = []
        for each in sites:
            node = each.node
            if (
                node.kind == INNER
                and node.adjoins != frozenset()
                and (each, kind) != (root, SISTER)
            ):
                open_sites.append(each)
            elif node.kind in (INNER, SLOT, FOOT):
                self._require(node.kind != INNER or not node.obligatory)
                self._unify(each.top, each.bottom)
            if node.kind == FOOT:
                self._unify(each.bottom, site.bottom)
        self._modify(open_sites, depth)
        slots = [each for each in sites if each.node.kind == SLOT]
        for slot in self._shuffled(slots):
            slot.attached = self._attach(INITIAL, slot, depth)
            self._require(slot.attached is not None)
        return root.words()

    def _modify(self, sites: list[_Site], depth: int) -> None:
        """At each site, adjoin a tree or else unify the top with the bottom."""
        takers = sum(
            bool(self._choices.count(kind, site.node.label))
            for site in sites
            for kind in (AUXILIARY, SISTER)
        )
        chance = min(_MOST_AT_A_SITE, _MODIFIERS / max(takers, 1))
        # Where nothing can adjoin there is no choice, and the other sites learn from those.
        sites = self._shuffled(sites)
        for site in sorted(sites, key=lambda s: bool(self._choices.count(AUXILIARY, s.node.label))):
            if self._random.random() < chance:
                site.attached = self._attach(AUXILIARY, site, depth, _IDLE_TRIES)
            close = partial(self._unify, site.top, site.bottom)
            if site.attached is None and (site.node.obligatory or not self._tried(close)):
                # Mostly the tree just does not fit, and to look for a cure each time takes long.
                self._require(site.node.obligatory or self._random.random() < _CURES)
                site.attached = self._attach(AUXILIARY, site, depth)
                self._require(site.attached is not None)
        for site in sites:
            while self._random.random() < chance:
                if (words := self._attach(SISTER, site, depth, _IDLE_TRIES)) is None:
                    break
                site.children.insert(self._random.randint(0, len(site.children)), words)

    def _form(self, node: Node, scope: Scope, whole: Node) -> list[_Site]:
        """The sites of a random form of a factorized node, whose guards are made to hold."""
        present = partial(self._present, node, scope, whole)
        if node.repeated:
            present = partial(self._repeated, node, scope, whole)
        elif not node.optional:
            return present()
        absent = partial(self._hold, node.absence(), scope)
        return self._any_of([present, absent])

    def _repeated(self, node: Node, scope: Scope, whole: Node) -> list[_Site]:
        uses, sites = whole.variables(), list[_Site]()
        own = [name for name, number in node.variables().items() if number >= uses[name]]
        while not sites or self._random.random() < _MOST_AT_A_SITE:
            # Variables that occur nowhere else are new in each repetition.
            copy = next(self._copies)
            names = {name: f"{name}#{copy}" for name in own}
            fresh = map_terms(node, lambda term: term.renamed(names))  # noqa: B023
            more = self._present(fresh, scope, whole)
            self._require(more)
            sites += more
        return sites

    def _present(self, node: Node, scope: Scope, whole: Node) -> list[_Site]:
        self._hold(node.present, scope)
        if node.kind == ALTERNATIVE:

            def only(place: int) -> list[_Site]:
                self._hold(node.absence_beside(place), scope)
                return self._form(node.children[place], scope, whole)

            return self._any_of([partial(only, place) for place in range(len(node.children))])
        parts = [self._form(child, scope, whole) for child in node.children]
        order = self._free_order(node) if node.kind == FREE else range(len(parts))
        below = [site for place in order for site in parts[place]]
        if node.kind in OPERATORS:
            return below
        node = node._replace(optional=False, repeated=False)
        return [_Site(node, scope.build(node.top), scope.build(node.bottom), [*below])]

    def _free_order(self, node: Node) -> Iterator[int]:
        left = list(range(len(node.children)))
        while left:
            ready = [b for b in left if not any((a, b) in node.before for a in left)]
            left.remove(place := self._random.choice(ready))
            yield place

    def _hold(self, guard: Guard, scope: Scope) -> list[_Site]:
        for choice in guard:
            self._any_of([partial(self._equated, equations, scope) for equations in choice])
        return []

    def _equated(self, equations: Iterable[Equation], scope: Scope) -> bool:
        scope.equate(equations)
        return True

    def _any_of(self, steps: Sequence[Callable[[], Result]]) -> Result:
        """The result of a random one of the steps that succeed."""
        for step in self._shuffled(steps):
            if (result := self._tried(step)) is not None:
                return result
        raise _DeadEndError

    def _shuffled(self, things: Sequence[Result]) -> list[Result]:
        return self._random.sample(things, len(things))


def _root_of(anchored: Anchored) -> Node:
    """What a factorized tree's terms say of a variable holds even where their nodes are absent."""
    return resolve(anchored.root)[0] if anchored.tree.is_factorized else anchored.root
