"""From scores to a plain tree for every sentence, whatever it takes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from treegraft.parser import _kernel
from treegraft.parser.astar.scores import Inventory, Scores
from treegraft.parser.astar.search import AStar, Search, find_best, find_pieces
from treegraft.parser.derivation import Derivation
from treegraft.parser.support.errors import OutOfBudgetError, notify
from treegraft.pipeline.config.schema import ParserSettings
from treegraft.pipeline.parsing.parses import (
    Node,
    Source,
    constituents_of,
    is_phrase,
    source_of,
    tree_of,
)
from treegraft.pipeline.parsing.parses import Parse as Parse
from treegraft.pipeline.parsing.steering import Phrase
from treegraft.pipeline.text.sentence import Sentence
from treegraft.pipeline.treebank.extract import SLOT, plain_label
from treegraft.pipeline.treebank.normalize import TOP

EXACT, WIDENED, FALLBACK = STATUSES = "exact", "widened", "fallback"
UNSATISFIED = "unsatisfied"  # only a steered parse can be

# A derivation counts toward the probabilities if it is at least e^-MARGIN times as likely as the
# best, as far as STEPS_A_WORD more hyperarcs reach. On dev trees, twice each gains under 0.1 F1 for
# the consensus, and the sums then take three times as long.
MARGIN, STEPS_A_WORD = 3.0, 100
_DERIVATIONS_A_TREE = 20  # several can give one plain tree; K best gives up after so many each
_ANY_LABEL = -1


@dataclass(frozen=True)
class Wanted:
    """What is asked for besides the best derivation's tree; see ``Pipeline.parse``."""

    k_best: int = 1
    functions: bool = False
    confidence: bool = False
    consensus: bool = False

    def __post_init__(self) -> None:
        if self.k_best < 1:
            raise ValueError("k_best must be 1 or more")


class Decoder:
    """Searches the pruned distributions, then the whole ones, then joins what it has."""

    def __init__(
        self, settings: ParserSettings, start: Iterable[str] = (), temperature: float = 1.0
    ) -> None:
        steps, memory, start = settings.max_steps, settings.max_memory, list(start)
        self._temperature = temperature
        self.narrow = AStar(
            start,
            max_tags=settings.max_tags,
            max_heads=settings.max_heads,
            beta=settings.beta,
            max_steps=steps,
            max_memory=memory,
        )
        self._wide = AStar(start, max_steps=steps, max_memory=memory)
        self.narrow.options.deepen = self._wide.options.deepen = True
        # The search for pieces fills the whole chart, so it gets fewer choices.
        self._partial = AStar(
            start, max_tags=4, max_heads=3, beta=0.01, max_steps=steps, max_memory=memory
        )

    def decode(
        self,
        scores: Scores,
        wanted: Wanted = Wanted(),
        steered: Mapping[int, Sequence[Phrase]] | None = None,
    ) -> list[Parse]:
        """One parse for each sentence.

        ``steered`` has, by their indices, the sentences that are searched without pruning, with
        the phrases that they must have. If they cannot, the status is ``fallback``.
        """
        steered = steered or {}
        labels, names = plain_labels(scores.inventory)
        free = self._request(labels, names, wanted, ())
        pruned = [index for index in range(len(scores)) if index not in steered]
        outcomes = iter(find_best(self.narrow, scores, pruned, free))
        parses = []
        for index, words in enumerate(scores.sentences):
            status, search, request = EXACT, self.narrow, free
            found = None if index in steered else next(outcomes)[2]
            if found is None:
                status, search = EXACT if index in steered else WIDENED, self._wide
                request = self._request(labels, names, wanted, steered.get(index, ()))
                ((_, _, found),) = find_best(search, scores, [index], request)
            if found is None:
                pieces = find_pieces(self._partial, scores, index, free)
                parses.append(
                    _fallback(Source(pieces, words, scores.inventory, names, wanted.confidence))
                )
                continue
            best = Source(found, words, scores.inventory, names, wanted.confidence)
            parses.append(best.parse(status))
            if wanted.k_best > 1:
                ranked = Search(scores, index, search.options, request)
                others = _next_best(best, ranked, wanted.k_best)
                parses[-1].alternatives = [each.parse(status) for each in others]
        return parses

    def _request(
        self,
        labels: _kernel.PlainLabels,
        names: list[str],
        wanted: Wanted,
        phrases: Iterable[Phrase],
    ) -> _kernel.Request:
        request = _kernel.Request(labels)
        for start, end, label in phrases:
            request.add_phrase(start, end, _ANY_LABEL if label is None else names.index(label))
        if wanted.confidence or wanted.consensus:
            margin = MARGIN * self._temperature
            request.weigh(self._temperature, margin, STEPS_A_WORD, wanted.consensus)
        return request


@lru_cache(maxsize=4)
def plain_labels(inventory: Inventory) -> tuple[_kernel.PlainLabels, list[str]]:
    """What tells the kernel to remove extraction's marks, and the labels that it then numbers."""
    marked = inventory.compiled.labels()
    hidden = [label.endswith(SLOT) for label in marked]
    labels = _kernel.PlainLabels(list(map(plain_label, marked)), hidden)
    return labels, labels.names()


def report_statuses(counts: Counter[str]) -> None:
    """Tell the user if any sentence needed more than the first search."""
    if counts[WIDENED] or counts[FALLBACK]:
        notify(", ".join(f"{counts[status]:,} {status}" for status in STATUSES))


def add_functions(parse: Parse, functions: Sequence[Sequence[str]]) -> None:
    """Append to the labels each word's function tags, which run from its lowest phrase up."""
    source = source_of(parse)
    own, unused = source.named(source.found.own_tree), list(map(iter, functions))
    by_span: dict[tuple[str, int, int], list[str]] = {}
    by_word: dict[tuple[str, int], str] = {}
    for index in reversed(range(len(own))):
        if is_phrase(own, index):
            label, start, end, word, _ = own[index]
            function = next(unused[word], "")
            by_span.setdefault((label, start, end), []).append(function)
            by_word[label, word] = function or by_word.get((label, word), "")
    # A consensus or a fallback has phrases that the derivation lacks.
    nodes = source.nodes()
    for index, (label, start, end, word, probability) in enumerate(nodes):
        if is_phrase(nodes, index):
            same = by_span.get((label, start, end))
            function = same.pop() if same else by_word.get((label, word), "")
            nodes[index] = (label + function, start, end, word, probability)
    source.replace_nodes(nodes)


def respell_tags(parse: Parse, tags: Sequence[str | None]) -> None:
    """Write these parts of speech over the words that have one here."""
    source = source_of(parse)
    nodes = source.nodes()
    for index, (_, start, end, word, probability) in enumerate(nodes):
        if (tag := tags[start]) and not is_phrase(nodes, index):
            nodes[index] = (tag, start, end, word, probability)
    source.replace_nodes(nodes)


def join_parses(parts: list[Parse], sentence: Sentence) -> Parse:
    """The parse of a sentence, from those of its parts; only a very long one has several."""
    if len(parts) == 1:
        source_of(parts[0]).sentence = sentence
        for other in parts[0].alternatives:
            source_of(other).sentence = sentence
        return parts[0]
    nodes: list[Node] = []
    heads: list[int] = []
    partial_heads: list[int] = []
    for part in parts:
        shift = len(heads)
        for label, start, end, word, probability in source_of(part).nodes():
            nodes.append((label, start + shift, end + shift, word + shift, probability))
        heads += [head and head + shift for head in part.heads]
        partial_heads += [head and head + shift for head in part.derivation.heads]
    each = [part.derivation for part in parts]
    derivation = Derivation(
        sentence.words,
        [tree for part in each for tree in part.trees],
        partial_heads,
        [site for part in each for site in part.sites],
        [order for part in each for order in part.orders],
        sum(part.weight for part in each),
    )
    nodes, heads = _joined(nodes, heads)
    return Parse(
        tree_of(nodes, sentence.words),
        derivation.weight,
        FALLBACK,
        sentence.tokens,
        [tree.text for tree in derivation.trees],
        heads,
        sentence.text,
        derivation,
        constituents=constituents_of(nodes) if source_of(parts[0]).rated else None,
    )


def _next_best(best: Source, ranked: Search, k_best: int) -> list[Source]:
    by_tree = {best.found.pattern: best.found}
    with suppress(OutOfBudgetError):
        for _ in range(_DERIVATIONS_A_TREE * k_best):
            if len(by_tree) == k_best or (found := ranked.find_next(best.found)) is None:
                break
            by_tree.setdefault(found.pattern, found)
    others = list(by_tree.values())[1:]
    return [Source(each, best.words, best.inventory, best.labels, best.rated) for each in others]


def _fallback(pieces: Source) -> Parse:
    nodes, heads = _joined(pieces.nodes(), pieces.heads())
    pieces.replace_nodes(nodes)
    parse = pieces.parse(FALLBACK)
    parse.heads = heads
    return parse


def _joined(nodes: list[Node], heads: list[int]) -> tuple[list[Node], list[int]]:
    """Put the pieces, each under a word with the head 0, into the top phrase of the widest one."""
    tops = list(range(len(heads)))
    for word in range(len(heads)):
        while heads[tops[word]]:
            tops[word] = tops[heads[tops[word]] - 1]
    widest = max(
        (list(piece) for _, piece in groupby(range(len(heads)), tops.__getitem__)), key=len
    )
    start, end, top = widest[0], widest[-1] + 1, tops[widest[0]]
    nodes = [node for at, node in enumerate(nodes) if node[0] != TOP or not is_phrase(nodes, at)]
    first = next(at for at, node in enumerate(nodes) if node[1] == start)
    labels = [TOP]
    if nodes[first][2] == end and is_phrase(nodes, first):
        labels.append(nodes.pop(first)[0])
    joined_heads = [head or top + 1 for head in heads]
    joined_heads[top] = 0
    return [*((label, 0, len(heads), top, 0.0) for label in labels), *nodes], joined_heads
