"""CKY for TAG, after Vijay-Shanker and Joshi (1985): O(n^6), with a four-index table.

``table[i, j, k, l]`` has the nodes that span i..l with a foot over j..k; for a node with no foot
below it, j = k = l. Trees are binarized from the left: a rule's state is the node over the
children before it.
"""

from __future__ import annotations

from collections.abc import Iterator

from treegraft.parser.chart.engine import Task, out_of_budget
from treegraft.parser.compiled.automata import Arc, Automata, Final, State, Symbol
from treegraft.parser.compiled.symbols import Kind
from treegraft.parser.forest.items import NO_ITEM, Edge, Item
from treegraft.parser.grammar.bindings import NO_NAMES, NOTHING
from treegraft.parser.supertag import AUXILIARY
from treegraft.parser.support.threads import stop_signal

Index = tuple[int, int, int, int]


class CKY:
    """Fills the table span by span. A cell maps each node to its items, one for each binding."""

    def __init__(self, automata: Automata, task: Task) -> None:
        self._automata, self._task = automata, task
        self._apply = automata.compiler.bindings.kernel.apply
        self.table: dict[Index, dict[object, list[int]]] = {}
        self.items: list[Item] = []
        self.edges: list[list[Edge]] = []
        self._numbers: dict[Item, int] = {}
        self._known: set[tuple[int, Edge]] = set()
        self._run()

    def goals(self) -> list[int]:
        """The items that are whole parses."""
        end = self._task.length
        whole = self.table.get((0, end, end, end), {})
        return sorted(
            number
            for label, conditions in self._task.goals
            for number in whole.get(self._automata.symbol(Kind.INITIAL, label), ())
            if self._apply(NOTHING, conditions, self.items[number].bindings, NO_NAMES)
        )

    def _run(self) -> None:
        symbol, words = self._automata.symbol, [label for label, _, _ in self._task.words]
        feet = self._automata.feet()
        for length in range(len(words) + 1):
            for i in range(len(words) + 1 - length):
                end = i + length
                leaf = symbol(Kind.WORD, words[i]) if length == 1 else None
                if leaf := leaf if length else symbol(Kind.EMPTY, 0):
                    self._add(Item(leaf, i, end), Edge(leaf))
                for foot in feet:
                    self._add(Item(foot, i, end, (i, end)), Edge(foot))
                gaps = [(j, k) for j in range(i, end + 1) for k in range(j, end + 1) if feet]
                # Empty leaves and unary rules make the cells of one span feed each other.
                size = -1
                while size < len(self._known):
                    size = len(self._known)
                    for j, k in gaps or [(end, end)]:
                        self._fill(i, j, k, end)

    def _fill(self, i: int, j: int, k: int, end: int) -> None:
        if stop_signal().requested:
            raise KeyboardInterrupt
        for m in range(k, end + 1):  # the foot is under the left child
            self._join((i, j, k, m), (m, end, end, end))
        for m in range(i, j + 1):  # the foot is under the right child
            self._join((i, m, m, m), (m, j, k, end))
        for m in range(i, end + 1) if j == end else ():  # there is no foot
            self._join((i, m, m, m), (m, end, end, end))
        for number in self._numbers_at((i, j, k, end)):  # one child
            self._raise(number)
        for auxiliary in self._numbers_at((i, j, k, end)):  # adjunction, of a tree with this gap
            if getattr(self.items[auxiliary].thing, "kind", None) == AUXILIARY:
                self._adjoin(auxiliary, j, k)

    def _join(self, left: Index, right: Index) -> None:
        for active in self._numbers_at(left) if right in self.table else ():
            if isinstance(state := self.items[active].thing, State):
                for symbol, arcs in state.arcs.items():
                    for passive in list(self.table[right].get(symbol, ())):
                        self._take(arcs, active, passive)

    def _raise(self, number: int) -> None:
        node = self.items[number].thing
        for final, conditions in node.finals if isinstance(node, State) else ():
            self._finish(final, conditions, number, NO_ITEM)
        for starts, sites in node.layers if isinstance(node, Symbol) else ():
            self._take(starts, NO_ITEM, number)
            for final in sites:
                if final.auxiliary is None:
                    self._finish(final, final.conditions, number, NO_ITEM)

    def _adjoin(self, auxiliary: int, j: int, k: int) -> None:
        for m in range(j, k + 1):
            for p in range(m, k + 1):
                for host in self._numbers_at((j, m, p, k)):
                    node = self.items[host].thing
                    for _, sites in node.layers if isinstance(node, Symbol) else ():
                        for final in sites:
                            if final.auxiliary is self.items[auxiliary].thing:
                                self._finish(final, final.conditions, host, auxiliary)

    def _take(self, arcs: list[Arc], active: int, passive: int) -> None:
        child = self.items[passive]
        left = self.items[active] if active != NO_ITEM else Item(None, child.begin, child.begin)
        for arc in () if left.gap and child.gap else arcs:
            for met in self._apply(left.bindings, arc.conditions, child.bindings, arc.target.live):
                item = Item(arc.target, left.begin, child.end, left.gap or child.gap, met)
                self._add(item, Edge(arc, active, passive))

    def _finish(self, final: Final, conditions: int, below: int, auxiliary: int) -> None:
        inner = self.items[below]
        outer = inner if auxiliary == NO_ITEM else self.items[auxiliary]
        for met in self._apply(inner.bindings, conditions, outer.bindings, final.keep):
            item = Item(final.symbol, outer.begin, outer.end, inner.gap, met)
            self._add(item, Edge(final, below, auxiliary))

    def _numbers_at(self, index: Index) -> list[int]:
        return [number for numbers in self.table.get(index, {}).values() for number in numbers]

    def _add(self, item: Item, edge: Edge) -> None:
        node, i, end, gap, _ = item
        number = self._numbers.setdefault(item, len(self.items))
        if number == len(self.items):
            self.items.append(item)
            self.edges.append([])
            cell = self.table.setdefault((i, *(gap or (end, end)), end), {})
            cell.setdefault(node, []).append(number)
        if (number, edge) not in self._known:
            self._known.add((number, edge))
            self.edges[number].append(edge)
            if len(self._known) > self._task.max_steps:
                raise out_of_budget(self._task)

    def lines(self) -> Iterator[str]:
        """The table as text, without the nodes that binarization adds."""
        for index in sorted(self.table, key=lambda index: (index[3] - index[0], index)):
            if nodes := [str(node) for node in self.table[index] if not isinstance(node, State)]:
                yield f"A[{', '.join(map(str, index))}] = {{{', '.join(nodes)}}}"
