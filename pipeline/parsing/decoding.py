"""From scores to a plain tree for every sentence, by a ladder of ever more lenient searches."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from treegraft.parser import _kernel
from treegraft.parser.astar.scores import Inventory, Scores
from treegraft.parser.astar.search import AStar, Search, find_best, find_pieces, weigh
from treegraft.parser.support.errors import OutOfBudgetError, notify
from treegraft.pipeline.config.schema import ParserSettings, TagSettings
from treegraft.pipeline.parsing.finishing import finished, with_functions, with_morphology
from treegraft.pipeline.parsing.nodes import joined, undoubled
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.parsing.parses import Parse as Parse
from treegraft.pipeline.parsing.readings import EXACT as EXACT
from treegraft.pipeline.parsing.readings import FALLBACK as FALLBACK
from treegraft.pipeline.parsing.readings import STATUSES as STATUSES
from treegraft.pipeline.parsing.readings import UNSATISFIED, WIDENED, Reading
from treegraft.pipeline.parsing.steering import FREE, Demand, Steering
from treegraft.pipeline.tagger.tagger import Tagged
from treegraft.pipeline.treebank.extract import SLOT, plain_label

# A derivation counts toward the probabilities if it is at least e^-MARGIN times as likely as the
# best, as far as STEPS_A_WORD more hyperarcs reach. On dev trees, twice each gains under 0.1 F1 for
# the consensus, and the sums then take three times as long.
MARGIN, STEPS_A_WORD = 3.0, 100
# Steering can rule out all that the tagger lists at first. It is then asked for this much.
_MORE_CHOICES = TagSettings(max_tags=200, max_heads=50, min_probability=1e-8)
_DERIVATIONS_A_TREE = 20  # several can give one plain tree; K best gives up after so many each
_ANY_LABEL = -1
# For dev sentences in training: a weak model's searches can be long, and a few such tell little.
QUICK_SEARCH = ParserSettings(max_steps=100_000)
_PLAIN = ParseOptions()

Rescore = Callable[[list[str], Steering, TagSettings], Scores]


class _Rung(NamedTuple):
    """One search for a sentence, and the status of what it finds."""

    status: str
    search: AStar
    scores: Scores
    sentence: int
    demands: Sequence[Demand] = ()


class Decoder:
    """Gives each sentence the tree of the first search on its ladder that finds one."""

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

    def decode(self, scores: Scores, options: ParseOptions = _PLAIN) -> list[Parse]:
        """One parse for each sentence."""
        return [Parse.from_readings(readings) for readings in self.read(scores, options)]

    def read(
        self,
        scores: Scores,
        options: ParseOptions,
        steering: Mapping[int, Steering] | None = None,
        rescore: Rescore | None = None,
    ) -> list[list[Reading]]:
        """Each sentence's readings, the best first.

        Args:
            scores: The sentences, with any given tags, supertags and heads already applied.
            options: What is asked for.
            steering: What was given for some of the sentences, by their indices.
            rescore: Scores one sentence again, if the steering is to be tried harder or given up.
        """
        steering = steering or {}
        # Nearly every sentence ends on its first rung, so those searches share one call.
        free = [index for index in range(len(scores)) if index not in steering]
        first = iter(find_best(self.narrow, scores, free, self._request(scores, options)))
        readings = []
        for index in range(len(scores)):
            if index in steering:
                ladder = self._ladder(scores, index, steering[index], rescore)
                rung, found = self._climb(ladder, options)
            elif best := next(first)[2]:
                rung, found = _Rung(EXACT, self.narrow, scores, index), best
            else:
                rung, found = self._climb(islice(self._ladder(scores, index), 1, None), options)
            readings.append(self._readings(rung, found, options))
        return readings

    def rated(self, scores: Scores, index: int, reading: Reading) -> Reading:
        """A whole, unsteered reading, with its phrases' probabilities at this temperature."""
        search = self.narrow if reading.status == EXACT else self._wide
        options = replace(reading.options, confidence=True)
        found = weigh(search, scores, index, self._request(scores, options), reading.found[0])
        return reading._replace(found=(found,), options=options)

    def _ladder(
        self, scores: Scores, index: int, steering: Steering = FREE, rescore: Rescore | None = None
    ) -> Iterator[_Rung]:
        """A sentence's searches, in order. The last is for pieces, and cannot fail."""
        if not steering.restricts:
            yield _Rung(EXACT, self.narrow, scores, index)
            yield _Rung(WIDENED, self._wide, scores, index)
        else:
            yield _Rung(EXACT, self._wide, scores, index, steering.demands)
        if steering.restricts and rescore:
            words = scores.sentences[index]
            more = rescore(words, steering, _MORE_CHOICES)
            yield _Rung(WIDENED, self._wide, more, 0, steering.demands)
            if (tags := steering.only_tags()) != steering:
                for rung in self._ladder(rescore(words, tags, TagSettings()), 0, tags, rescore):
                    yield rung if rung.status == FALLBACK else rung._replace(status=UNSATISFIED)
        yield _Rung(FALLBACK, self._partial, scores, index)

    def _climb(self, ladder: Iterator[_Rung], options: ParseOptions) -> tuple[_Rung, _kernel.Found]:
        while True:
            rung = next(ladder)
            request = self._request(rung.scores, options, rung.demands)
            if rung.status == FALLBACK:
                return rung, find_pieces(rung.search, rung.scores, rung.sentence, request)
            ((_, _, found),) = find_best(rung.search, rung.scores, [rung.sentence], request)
            if found:
                return rung, found

    def _readings(self, rung: _Rung, found: _kernel.Found, options: ParseOptions) -> list[Reading]:
        status, search, scores, index, demands = rung
        labels = plain_labels(scores.inventory)[1]
        best = Reading((found,), scores.sentences[index], scores.inventory, labels, options, status)
        if demands:
            best = best._replace(demanded=[(start, end) for start, end, _ in demands])
        readings = [best]
        if status == FALLBACK:
            nodes, heads = joined(best.nodes(), best.heads())
            readings = [best._replace(changed_nodes=nodes, changed_heads=heads)]
        elif options.k_best > 1:
            ranked = Search(scores, index, search.options, self._request(scores, options, demands))
            readings += _next_best(best, ranked)
        if isinstance(scores, Tagged) and scores.function_layer:
            label = with_morphology if best.has_relations else with_functions
            chosen = (scores.functions(index, each.supertags(), each.heads()) for each in readings)
            return [
                label(each._replace(functions=functions))
                for each, functions in zip(readings, chosen, strict=True)
            ]
        return readings

    def _request(
        self, scores: Scores, options: ParseOptions, demands: Iterable[Demand] = ()
    ) -> _kernel.Request:
        labels, names = plain_labels(scores.inventory)
        request = _kernel.Request(labels)
        for start, end, label in demands:
            request.add_phrase(start, end, _ANY_LABEL if label is None else names.index(label))
        if options.confidence or options.consensus:
            margin = MARGIN * self._temperature
            request.weigh(self._temperature, margin, STEPS_A_WORD, options.consensus)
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


def _next_best(best: Reading, ranked: Search) -> list[Reading]:
    """The next derivations whose finished trees differ by more than a doubled phrase.

    A supertag has a level for each phrase that other words may attach to, and its twin with one
    level more is nearly as likely. If nothing attaches there, the tree has a phrase doubled. Such
    a tree is passed over, and taken only if there are too few others.
    """
    wanted = best.options.k_best
    by_tree, doubled = {_single_brackets(best): best}, []
    with suppress(OutOfBudgetError):
        for _ in range(_DERIVATIONS_A_TREE * wanted):
            if len(by_tree) == wanted or (found := ranked.find_next(best.found[0])) is None:
                break
            other = best._replace(found=(found,))
            if found.has_doubled_phrase:
                doubled.append(other)
            else:
                by_tree.setdefault(_single_brackets(other), other)
    for other in doubled:
        if len(by_tree) < wanted:
            by_tree.setdefault(_single_brackets(other), other)
    return sorted(list(by_tree.values())[1:], key=Reading.weight)


def _single_brackets(reading: Reading) -> str:
    if reading.found[0].has_doubled_phrase:
        reading = reading.with_nodes(undoubled(reading.nodes()))
    return finished(reading).brackets()
