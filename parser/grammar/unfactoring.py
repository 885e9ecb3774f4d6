"""The plain trees that a factorized tree stands for: counted, or built."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import count, islice
from math import factorial

from treegraft.parser.grammar.bindings import ALWAYS, NOTHING, Bindings, Names
from treegraft.parser.grammar.features import ClashError, Equation, Scope
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    EMPTY,
    FREE,
    INNER,
    OPERATORS,
    Grammar,
    GrammarTree,
    Guard,
    Node,
)
from treegraft.parser.grammar.resolving import map_terms, resolve
from treegraft.parser.support.errors import InputError

MAX_PLAIN_TREES = 100_000

_Form = tuple[tuple[Node, ...], tuple[Equation, ...]]  # some siblings, and what must hold
_Tally = Counter[tuple[int, bool]]  # (bindings, whether anything is there) -> forms


def unfactor(grammar: Grammar, limit: int = MAX_PLAIN_TREES, repeats: int | None = 1) -> Grammar:
    """The grammar with plain trees only. A repeated node occurs at most ``repeats`` times.

    With ``repeats=None`` the language must stay the same, and a repetition is refused.
    """
    trees: list[GrammarTree] = []
    for tree in grammar.trees:
        if all(node.is_plain for node in tree.root.walk()):
            trees.append(tree)
            continue
        if repeats is None and any(node.repeated for node in tree.root.walk()):
            raise InputError(
                f"the tree {tree.name} has a repetition, so no plain trees equal it",
                tree.file,
                tree.line,
            )
        # The plain trees keep the name, by which words and adjunction constraints know them.
        trees += islice(plain_trees(tree, repeats or 0), limit + 1)
        if len(trees) > limit:
            raise InputError(
                f"unfactoring {tree.name} is over the limit of {limit:,} trees",
                tree.file,
                tree.line,
            )
    return replace(grammar, trees=trees)


def plain_trees(tree: GrammarTree, repeats: int = 1) -> Iterator[GrammarTree]:
    """Build them one by one."""
    try:
        root, hypertag = resolve(tree.root, (), tree.hypertag)
    except ClashError:
        return
    builder = _Builder(root.variables() + Counter(hypertag.all_variables()), repeats)
    for (plain,), equations in builder.forms(root, ()):
        plain, its_hypertag = resolve(plain, equations, hypertag)
        yield replace(tree, root=plain, hypertag=its_hypertag)


class _Builder:
    def __init__(self, uses: Counter[str], repeats: int) -> None:
        self._uses, self._repeats, self._copies = uses, repeats, count()

    def forms(self, node: Node, held: tuple[Equation, ...]) -> Iterator[_Form]:
        if node.optional or node.repeated:
            yield from (((), each) for each in _holding(node.absence(), held))
        if node.repeated:
            yield from self._repetitions(node, held, self._repeats)
        else:
            yield from self._present(node, held)

    def _repetitions(self, node: Node, held: tuple[Equation, ...], left: int) -> Iterator[_Form]:
        copy = next(self._copies)
        own = {
            name: f"{name}_{copy}" for name, n in node.variables().items() if n >= self._uses[name]
        }
        for first, after in (
            self._present(map_terms(node, lambda t: t.renamed(own)), held) if left else ()
        ):
            if first:
                yield first, after
                yield from (
                    (first + rest, end) for rest, end in self._repetitions(node, after, left - 1)
                )

    def _present(self, node: Node, before: tuple[Equation, ...]) -> Iterator[_Form]:
        plain = node._replace(optional=False, repeated=False, present=(), absent=())
        for held in _holding(node.present, before):
            if node.kind == ALTERNATIVE:
                for place, child in enumerate(node.children):
                    for each in _holding(node.absence_beside(place), held):
                        yield from self.forms(child, each)
                continue
            for parts, each in self._each_child(node.children, held):
                for order in _orders(parts, node.before) if node.kind == FREE else [parts]:
                    children = tuple(child for part in order for child in part)
                    if node.kind == INNER:
                        yield (plain._replace(children=children or (Node(EMPTY),)),), each
                    else:
                        yield children if node.kind in OPERATORS else (plain,), each

    def _each_child(
        self, children: tuple[Node, ...], held: tuple[Equation, ...]
    ) -> Iterator[tuple[list[tuple[Node, ...]], tuple[Equation, ...]]]:
        if not children:
            yield [], held
            return
        for first, after in self.forms(children[0], held):
            yield from (
                ([first, *rest], end) for rest, end in self._each_child(children[1:], after)
            )


def _holding(guard: Guard, held: tuple[Equation, ...]) -> Iterator[tuple[Equation, ...]]:
    if not guard:
        yield held
        return
    for equations in guard[0]:
        try:
            Scope().equate(held + equations)
        except ClashError:
            continue
        yield from _holding(guard[1:], held + equations)


def _orders(
    parts: list[tuple[Node, ...]], before: tuple[tuple[int, int], ...]
) -> Iterator[list[tuple[Node, ...]]]:
    def after(left: list[int]) -> Iterator[list[tuple[Node, ...]]]:
        if not left:
            yield []
        for place in left:
            if not any((other, place) in before for other in left):
                yield from (
                    [parts[place], *rest]
                    for rest in after([each for each in left if each != place])
                )

    return after([place for place, part in enumerate(parts) if part])


def count_plain_trees(tree: GrammarTree) -> int:
    """How many trees ``plain_trees`` would build, with each repeated node at most once."""
    try:
        root, _ = resolve(tree.root, (), tree.hypertag)
    except ClashError:
        return 0
    return _Counter().forms(root, NOTHING, frozenset()).total()


def _guarded(*nodes: Node) -> Names:
    """The variables in the guards of some subtrees."""
    return frozenset(
        name
        for top in nodes
        for node in top.walk()
        for term in list(node.terms())[2:]
        for name in term.all_variables()
    )


class _Counter:
    """Forms that leave the same bindings for the ``later`` guards are counted as one."""

    def __init__(self) -> None:
        self._bindings = Bindings()
        self.forms = cache(self._forms)

    def _holding(self, guard: Guard, bindings: int, later: Names) -> Counter[int]:
        ways = Counter([bindings])
        for index, choice in enumerate(guard):
            keep = later | _guarded(Node(INNER, present=guard[index + 1 :]))
            before, ways = ways, Counter()
            for each, number in before.items():
                for equations in choice:
                    for result in self._bindings.apply(
                        each, self._bindings.condition(equations), keep
                    ):
                        ways[result] += number
        return ways

    def _forms(self, node: Node, bindings: int, later: Names) -> _Tally:
        tally: _Tally = Counter()
        for held, number in self._holding(
            node.present, bindings, later | _guarded(*node.children)
        ).items():
            for (result, filled), forms in self._below(node, held, later).items():
                filled = filled or node.kind not in OPERATORS
                (result,) = self._bindings.apply(result, ALWAYS, later)
                tally[result, filled] += number * forms * (filled or not node.repeated)
        if node.optional or node.repeated:
            for held, number in self._holding(node.absence(), bindings, later).items():
                tally[self._bindings.apply(held, ALWAYS, later)[0], False] += number
        return +tally

    def _below(self, node: Node, bindings: int, later: Names) -> _Tally:
        tally: _Tally = Counter()
        if node.kind == ALTERNATIVE:
            for place, child in enumerate(node.children):
                for held, number in self._holding(
                    node.absence_beside(place), bindings, later | _guarded(child)
                ).items():
                    tally.update(
                        {key: number * n for key, n in self.forms(child, held, later).items()}
                    )
            return tally
        # Of the children that are there, only those that `before` names need telling apart.
        ordered = {place for pair in node.before for place in pair}
        states = Counter({(bindings, frozenset[int](), 0): 1})
        for place, child in enumerate(node.children):
            keep = later | _guarded(*node.children[place + 1 :])
            before, states = states, Counter()
            for (held, there, size), number in before.items():
                for (result, filled), forms in self.forms(child, held, keep).items():
                    grown = size + filled if node.kind == FREE else int(size or filled)
                    states[result, there | {place} & ordered if filled else there, grown] += (
                        number * forms
                    )

        @cache
        def extensions(there: frozenset[int]) -> int:
            first = [a for a in there if not any((b, a) in node.before for b in there)]
            return sum(extensions(there - {place}) for place in first) if there else 1

        for (held, there, size), number in states.items():
            tally[held, size > 0] += (
                number * extensions(there) * factorial(size) // factorial(len(there))
            )
        return tally
