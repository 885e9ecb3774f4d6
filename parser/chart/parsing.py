"""Parse sentences with a grammar."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from threading import RLock, local

from treegraft.parser.chart.cky import CKY
from treegraft.parser.chart.engine import MAX_HYPERARCS, Strategy, Task, fill_chart, in_a_row
from treegraft.parser.chart.explanation import explain
from treegraft.parser.compiled.automata import COMPRESSIONS, TRIE, Automata
from treegraft.parser.compiled.rules import Compiler
from treegraft.parser.forest.forest import Forest, packed_forest
from treegraft.parser.grammar.anchoring import Anchored, Anchorer
from treegraft.parser.grammar.bindings import ALWAYS, ROOT
from treegraft.parser.grammar.features import ANY
from treegraft.parser.grammar.model import Grammar
from treegraft.parser.grammar.vocabulary import Sentence
from treegraft.parser.support.errors import InputError, OutOfBudgetError, excerpt
from treegraft.parser.support.garbage import no_collection
from treegraft.parser.support.limits import MAX_WORDS

ENGINES = ("earley", "cky", "mwe", "astar")  # "astar" is another name of "mwe"
_MAX_CKY_WORDS = 200
# Compiling a tree's features takes longer than parsing without them, so the left-corner filter
# first parses without, and compiles only the trees of those parses. With no filter the chart is
# whole, as a grammar's author wants to see it, unless a sentence has more trees than this.
_FEW_TREES = 50


class ChartParser:
    """A grammar and an engine, for any number of sentences. Threads may share one.

    Args:
        grammar: What ``load_grammar`` gives.
        start: The labels that a sentence may have, in a list or between spaces. By default, the
            grammar's own.
        engine: ``earley``, ``cky``, or ``mwe`` (also called ``astar``), which can stop at the best
            derivation. All three give the same derivations.
        compression: The rules' automaton: ``list``, ``trie`` or ``minimal``.
        share: Whether equal subtrees of different trees are parsed once.
        left_corner: Whether ``earley`` leaves out the trees and items that cannot fit in.
        max_steps: A sentence's budget of hyperarcs.

    Attributes:
        grammar: The grammar.

    Raises:
        ValueError: If there is no such engine or compression, or ``left_corner`` is set with
            another engine than ``earley``.
    """

    def __init__(
        self,
        grammar: Grammar,
        start: str | Iterable[str] = (),
        *,
        engine: str = "earley",
        compression: str = TRIE,
        share: bool = True,
        left_corner: bool = False,
        max_steps: int = MAX_HYPERARCS,
    ) -> None:
        if engine not in ENGINES or compression not in COMPRESSIONS:
            raise ValueError(
                f"the engine is one of {ENGINES}, the compression one of {COMPRESSIONS}"
            )
        if left_corner and engine != "earley":
            raise ValueError("the left-corner filter needs the earley engine")
        self.grammar = grammar
        self._is_cky, self._compression, self._max_steps = engine == "cky", compression, max_steps
        self._strategy = Strategy.LEFT_CORNER if left_corner else Strategy.LEFT_TO_RIGHT
        if engine in ("mwe", "astar"):
            self._strategy = Strategy.BEST_FIRST
        # The lock guards the anchorer and the compiler. The search itself needs none.
        self._lock, self._thread = RLock(), local()
        with no_collection():
            self._anchorer = Anchorer(grammar)
            self._compiler = Compiler(grammar, self._anchorer.has_features, share)
            self._base = self._layer(self._anchorer.wordless, self._compiler.template, compression)
        labels = start.split() if isinstance(start, str) else list(start)
        self._start = list(dict.fromkeys(labels or grammar.start_labels()))
        self._goals = [self._goal(label) for label in self._start]

    @property
    def table(self) -> list[str]:
        """With ``cky``, the lines of the table of the sentence that this thread parsed last."""
        return getattr(self._thread, "table", [])

    @table.setter
    def table(self, lines: list[str]) -> None:
        self._thread.table = lines

    def parse(self, words: str | Sequence[str], *, first: bool = False) -> Forest:
        """Parse a sentence.

        Args:
            words: Its words, in a list or between spaces.
            first: Whether ``mwe`` stops at the best derivation. The forest may then lack others.

        Returns:
            Its forest, which is false if the grammar rejects it.

        Raises:
            InputError: If it has over 1,000 words, or over 200 for ``cky``.
            OutOfBudgetError: If its chart needs more than ``max_steps`` hyperarcs.
        """
        with self._lock:
            words, keys, notes = self._anchorer.read(words)
        limit = _MAX_CKY_WORDS if self._is_cky else MAX_WORDS
        if len(words) > limit:
            raise InputError(f"the sentence is over the limit of {limit:,} words")
        self.table = []
        if all(keys):
            forest = self.parse_keys(words, keys, first=first)
        else:
            forest, at = Forest(words, [], [], []), keys.index("")
            forest.reason = f"word {at + 1}, {excerpt(words[at])}, is not in the grammar"
        forest.notes[:0] = notes
        return forest

    def parse_keys(
        self, words: Sequence[str], keys: Sequence[str], *, first: bool = False
    ) -> Forest:
        """Parse words that the grammar knows under other names.

        Args:
            words: The words, as the trees are to show them.
            keys: The grammar's word for each.
            first: As for ``parse``.

        Returns:
            Their forest.

        Raises:
            OutOfBudgetError: If the chart needs more than ``max_steps`` hyperarcs.
        """
        with self._lock:
            trees = self._anchorer.select(keys)
            labels = [self._compiler.labels[key] for key in keys]
        first = first and self._strategy == Strategy.BEST_FIRST
        task = Task(len(keys), in_a_row(labels), self._goals, self._max_steps, first)
        forest = self._search(words, self._automata(trees, task, self._strategy), task)
        if not forest and not forest.reason:
            sentence = Sentence(list(words), list(keys), [])
            forest.reason = lambda: self._why_not(sentence, trees, task._replace(first=False))
        return forest

    def probe(
        self,
        words: Sequence[str],
        trees: Sequence[Anchored],
        edges: Iterable[tuple[str, int, int]],
        *,
        features: bool = True,
        clashes: int = 0,
        goals: Iterable[str] | None = None,
    ) -> Forest:
        """Parse a lattice of words with some trees, leniently: what explains a rejection.

        Args:
            words: The words as the trees are to show them. A goal spans them all.
            trees: The trees to use, besides those that have no word.
            edges: The grammar's word for each edge, and its begin and end, which may be equal.
            features: If false, features and guards are ignored.
            clashes: How many failed unifications a derivation may have, 7 at most.
            goals: The labels wanted, with any features. By default, the start labels with theirs.

        Returns:
            The lattice's forest.

        Raises:
            OutOfBudgetError: If the chart needs more than ``max_steps`` hyperarcs.
        """
        with self._lock:
            labels = self._compiler.labels
            lattice = [(labels[key], begin, end) for key, begin, end in dict.fromkeys(edges)]
            wanted = self._goals if goals is None else [(labels[goal], ALWAYS) for goal in goals]
        task = Task(len(words), lattice, wanted, self._max_steps, False, features, clashes)
        automata = self._automata(trees, task, Strategy.LEFT_TO_RIGHT)
        return packed_forest(words, automata, fill_chart(automata, task, Strategy.LEFT_TO_RIGHT))

    def _goal(self, label: str) -> tuple[int, int]:
        bindings = self._compiler.bindings
        features = bindings.terms[self.grammar.start_features.get(label, ANY)]
        return self._compiler.labels[label], bindings.holding(taken=[(ROOT, features)])

    def _layer(
        self,
        trees: Iterable[Anchored],
        template_of: Callable[[Anchored], int | None],
        compression: str,
        task: Task | None = None,
    ) -> Automata:
        """The base or, with a task, a sentence's layer over it."""
        with self._lock:
            labels, kept, instances = self._compiler.labels, [], []
            for tree in trees:
                if (template := template_of(tree)) is not None:
                    kept.append(tree)
                    instances.append((template, labels[tree.word], tree.weight))
            base, words = (self._base, [word for word, _, _ in task.words]) if task else (None, [])
            return Automata(self._compiler, kept, instances, base, words, compression)

    def _automata(self, trees: Sequence[Anchored], task: Task, strategy: Strategy) -> Automata:
        compiler = self._compiler
        filters = strategy == Strategy.LEFT_CORNER or len(trees) > _FEW_TREES
        if filters and compiler.has_features:
            trees = self._usable(trees, task, strategy)
        if task.clashes or not task.unifies:
            return self._layer(trees, lambda tree: compiler.template(tree, True), TRIE, task)
        return self._layer(trees, compiler.template, self._compression, task)

    def _usable(
        self, trees: Sequence[Anchored], task: Task, strategy: Strategy
    ) -> Sequence[Anchored]:
        """The trees that are in some parse when features are ignored."""
        outlines = self._layer(trees, self._compiler.outline, TRIE, task)
        try:
            packed = fill_chart(outlines, task._replace(first=False, unifies=False), strategy)
        except OutOfBudgetError:
            return trees  # features may keep the chart small enough
        return [outlines.tree(tree) for tree in packed.used_trees() if tree >= outlines.first_tree]

    def _search(self, words: Sequence[str], automata: Automata, task: Task) -> Forest:
        if not self._is_cky:
            return packed_forest(words, automata, fill_chart(automata, task, self._strategy))
        chart = CKY(automata, task)
        self.table = list(chart.lines())
        return Forest(words, chart.items, chart.edges, chart.goals())

    def _why_not(self, sentence: Sentence, trees: list[Anchored], task: Task) -> str:
        wholes: list[str] = []
        # The failed search may have filtered out what is no goal, so the words are parsed again.
        with suppress(OutOfBudgetError):
            outlines = self._layer(trees, self._compiler.outline, TRIE, task)
            chart = fill_chart(outlines, task._replace(unifies=False), Strategy.LEFT_TO_RIGHT)
            labels = packed_forest(sentence.words, outlines, chart).wholes()
            if labels and self._compiler.has_features:
                edges = in_a_row(sentence.keys)
                labels = self.probe(sentence.words, trees, edges, goals=labels).wholes()
            wholes = labels
        return explain(self.probe, self._anchorer, sentence, self._start, wholes)
