"""Coarse-to-fine pruning, as a strategy of the chart engine."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from treegraft.parser import _chart
from treegraft.parser.chart.engine import MAX_HYPERARCS, Strategy, Task, fill_chart
from treegraft.parser.chart.parsing import ChartParser
from treegraft.parser.chart.projection import Coarser, label_frequencies, merges
from treegraft.parser.compiled.automata import Automata
from treegraft.parser.forest.forest import Forest, packed_forest
from treegraft.parser.grammar.bindings import ALWAYS
from treegraft.parser.grammar.model import Grammar
from treegraft.parser.grammar.unfactoring import unfactor

THRESHOLD = 1e-4
# A sentence that pruning loses is tried at a hundredth of the threshold, and in the end at 0.
_RETRY_FACTOR, _LEAST_THRESHOLD = 1e-2, 1e-12
_FEW_TREES = 500  # a grammar this small takes no time either way, so its map is followed as given


class _Level(NamedTuple):
    """A coarser level: its rules, as a projection of the next finer level's, and its goals."""

    projection: _chart.Projection
    goals: list[tuple[int, int]]


class CoarseToFineParser(ChartParser):
    """Parses with coarser grammars first, and builds only finer versions of what was probable.

    Args:
        grammar: What ``load_grammar`` gives. A factorized grammar is unfactored first.
        coarser: Gives a label's coarser labels, coarsest first, or just one. ``read_coarse_map``
            makes such a function.
        start: As for ``ChartParser``.
        threshold: At each level, a hyperarc is dropped if the trees that use it hold at most this
            part of the probability of all trees. 0 drops nothing, and 1 everything.
        retry: Whether a sentence that pruning loses is parsed again with a lower threshold. Its
            forest's ``notes`` then say so.
        max_steps: A sentence's budget of hyperarcs, at each level.

    Raises:
        ValueError: If the threshold is not between 0 and 1, or a label has two parents.
        InputError: If the grammar has a repetition, or too many plain trees.
    """

    def __init__(
        self,
        grammar: Grammar,
        coarser: Coarser,
        start: str | Iterable[str] = (),
        *,
        threshold: float = THRESHOLD,
        retry: bool = True,
        max_steps: int = MAX_HYPERARCS,
    ) -> None:
        if not 0 <= threshold <= 1:
            raise ValueError("the threshold is between 0 and 1")
        if not all(tree.is_rule or not tree.is_factorized for tree in grammar.trees):
            grammar = unfactor(grammar, repeats=None)
        super().__init__(grammar, start, max_steps=max_steps)
        self.threshold, self._retry = threshold, retry
        # The wordless rules are projected here, once, from the finest level up.
        self._levels: list[_Level] = []
        labels, rules, goals = self._compiler.labels, self._base.kernel, self._goals
        for merged in merges(coarser, label_frequencies(grammar, self._start)):
            above = {labels[label]: (labels[up], share) for label, (up, share) in merged.items()}
            images, shares = zip(*(above.get(n, (n, 0.0)) for n in range(len(labels))), strict=True)
            projection = _chart.project_base(rules, images, shares)
            rules, goals = projection.coarse, [(images[label], ALWAYS) for label, _ in goals]
            self._levels.append(_Level(projection, goals))

    def _search(self, words: Sequence[str], automata: Automata, task: Task) -> Forest:
        levels = self._levels_for(automata)
        # From the coarsest level down: the rules, the task, and the projection to the level before.
        rules = [*(level.projection.coarse for level in levels), automata.kernel]
        tasks = [*(task._replace(goals=level.goals) for level in levels), task]
        coarsest = fill_chart(automata, tasks[0], Strategy.LEFT_CORNER, rules=rules[0])
        threshold, work = self.threshold, coarsest.hyperarc_count
        notes: list[str] = []
        while True:
            pruned = coarsest.pruned(threshold)
            for level, finer, its_task in zip(levels, rules[1:], tasks[1:], strict=True):
                within = level.projection, pruned
                chart = fill_chart(
                    automata, its_task, Strategy.LEFT_TO_RIGHT, rules=finer, within=within
                )
                pruned, work = chart.pruned(threshold), work + chart.hyperarc_count
            forest = packed_forest(words, automata, pruned)
            forest.hyperarcs, forest.notes = work, notes
            if forest or not threshold or not coarsest.hyperarcs(coarsest.root):
                return forest
            if not self._retry:
                forest.reason = f"no parse is left at the threshold {threshold:g}"
                return forest
            lower = threshold * _RETRY_FACTOR
            lower = lower if lower > _LEAST_THRESHOLD else 0.0
            notes.append(f"no parse is left at the threshold {threshold:g}; trying {lower:g}")
            threshold = lower

    def _levels_for(self, automata: Automata) -> list[_Level]:
        """The levels with a sentence's own rules, coarsest first; none if they would not pay."""
        levels: list[_Level] = []
        rules = automata.kernel
        # A choice among co-anchors is factorized, and has no projection.
        for base, goals in () if rules.is_factorized else self._levels:
            levels.insert(0, _Level(_chart.project(base, rules), goals))
            rules = levels[0].projection.coarse
        return levels if levels and self._pays(rules, automata.kernel) else []

    def _pays(self, coarsest: _chart.Automata, finest: _chart.Automata) -> bool:
        """Whether to start from the coarsest level, whose chart nothing prunes, or the finest.

        Where words select most of the rules, it is their labels that keep the chart small. Merging
        labels then makes it larger, unless that merges most of the rules too.
        """
        if len(self.grammar.trees) <= _FEW_TREES:
            return True
        is_lexicalized = 2 * self._base.kernel.state_count < finest.state_count
        return not is_lexicalized or 2 * coarsest.state_count <= finest.state_count
