"""The figures that EVALB (Sekine and Collins) and its SPMRL variant print, quirks included.

Published scores come from these programs, so nothing here is normalized: a root that the
parameters do not delete is a bracket, and each tree's own tags say which words are punctuation.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate, product

from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.evaluation.parameters import Parameters
from treegraft.pipeline.evaluation.scoring import Bracket, Tally, same_words

_QUOTES = ("'", '"', "/")  # the words that QUOTE_LABEL is about


@dataclass(frozen=True)
class Written:
    """A sentence with its labels as its file has them. Brackets are in the order they open."""

    words: list[str]
    tags: list[str]
    brackets: list[Bracket]

    @classmethod
    def of(cls, trees: Iterable[Tree]) -> Written:
        """The sentence that some trees make, side by side."""
        words, tags, brackets = [], [], []
        for node, start, end in Tree("", trees).spans():
            if node.is_preterminal:
                words.append(str(node.children[0]))
                tags.append(node.label)
            else:
                brackets.append((node.label, start, end))
        # The last to close is the node that holds the trees together.
        return cls(words, tags, sorted(brackets[-2::-1], key=lambda bracket: bracket[1]))

    @property
    def has_features(self) -> bool:
        """Whether a tag is written as SPMRL's ``DET##lem=le##``."""
        return any(tag.endswith("##") and "##" in tag[1:-2] for tag in self.tags)


class Evalb:
    """EVALB's totals, which leave out each sentence that it skips or calls an error.

    Args:
        parameters: The parameter file's settings.
        spmrl: Follow EVALB_SPMRL, which deletes no word, ends a label at ``#`` as well as at ``-``
            and ``=``, and cuts parts of speech and the deleted labels in the same way.
    """

    def __init__(self, parameters: Parameters, spmrl: bool) -> None:
        self._parameters = parameters
        self._spmrl = spmrl
        self._label_end = re.compile("[-=#].*" if spmrl else "[-=].*")
        self._phrases: dict[str, str | None] = {}
        self._valid = {"all": Tally(), "cutoff": Tally()}
        self._left_out: dict[str, Counter[str]] = {"all": Counter(), "cutoff": Counter()}

    def add(self, gold: Written, predicted: Written) -> None:
        """Count one sentence."""
        length = sum(tag not in self._parameters.deleted_for_length for tag in gold.tags)
        blocks = ("all", "cutoff") if length <= self._parameters.cutoff else ("all",)
        for outcome, block in product(self._outcomes(gold, predicted), blocks):
            if isinstance(outcome, Tally):
                self._valid[block].add(outcome)
            else:
                self._left_out[block][outcome] += 1

    def figures(self) -> dict[str, dict[str, float]]:
        """The scores of ``all`` sentences, and of those up to the ``cutoff`` length."""
        return {
            block: {
                **valid.figures(),
                "sentences": valid.sentences + self._left_out[block].total(),
                "errors": self._left_out[block]["errors"],
                "skipped": self._left_out[block]["skipped"],
                "valid": valid.sentences,
            }
            for block, valid in self._valid.items()
        }

    def _outcomes(self, gold: Written, predicted: Written) -> list[Tally | str]:
        """What is counted for a sentence: its tally, or one of ``skipped`` and ``errors``."""
        # How often each word counts: once, or not at all if it is deleted.
        gold_counts, counts = (
            [int(self._spmrl or tag not in self._parameters.deleted) for tag in each.tags]
            for each in (gold, predicted)
        )
        if not any(counts):
            return ["skipped"]
        if sum(gold_counts) != sum(counts):
            self._restore_quotes(gold, gold_counts, predicted, counts)
        gold_words, words = _counted(gold.words, gold_counts), _counted(predicted.words, counts)
        outcomes: list[Tally | str] = []
        if self._spmrl and len(gold_words) != len(words):
            # A fault of EVALB_SPMRL: this is a valid sentence with no brackets, and so a complete
            # match. If the gold has one word, the sentence is then counted a second time.
            outcomes.append(Tally(sentences=1, exact=1, uncrossed=1, barely_crossed=1))
            if len(gold_words) > 1:
                return outcomes
            words = words[:1]
        if not same_words(gold_words, words, self._parameters):
            return [*outcomes, "errors"]
        wanted, found = self._brackets(gold, gold_counts), self._brackets(predicted, counts)
        tally = Tally(sentences=1, words=len(words))
        tally.gold.update(label for label, _, _ in wanted)
        tally.predicted.update(label for label, _, _ in found)
        tally.matched.update(self._matched(wanted, found))
        tally.judge_sentence(wanted, found)
        tally.right_tags = sum(
            map(self._same, _counted(gold.tags, gold_counts), _counted(predicted.tags, counts))
        )
        return [*outcomes, tally]

    def _same(self, one: str, other: str) -> bool:
        if self._spmrl and one != other:
            one, other = self._label_end.sub("", one), self._label_end.sub("", other)
        return one == other or frozenset((one, other)) in self._parameters.label_pairs

    def _phrase(self, written: str) -> str | None:
        """A phrase's label as it is matched, or None if it is deleted."""
        if written not in self._phrases:
            label = self._label_end.sub("", written)
            deleted = any(self._same(label, each) for each in self._parameters.deleted)
            self._phrases[written] = None if deleted else label
        return self._phrases[written]

    def _brackets(self, sentence: Written, counts: list[int]) -> list[Bracket]:
        before = [0, *accumulate(counts)]
        return [
            (label, before[start], before[end])
            for written, start, end in sentence.brackets
            if before[start] < before[end] and (label := self._phrase(written)) is not None
        ]

    def _matched(self, wanted: list[Bracket], found: list[Bracket]) -> Iterable[str]:
        """Each gold bracket takes the first predicted one that fits and is still free."""
        free: dict[tuple[int, int], list[str]] = defaultdict(list)
        for label, start, end in found:
            free[start, end].append(label)
        for label, start, end in wanted:
            for other in free[start, end]:
                if not self._parameters.labelled or self._same(label, other):
                    free[start, end].remove(other)
                    yield label
                    break

    def _restore_quotes(
        self, gold: Written, gold_counts: list[int], predicted: Written, counts: list[int]
    ) -> None:
        """Put back a quote that one tree deletes where the other has, say, a possessive.

        Two quotes are at the same place if as many counted words come before each. The places
        move on as quotes come back, so that of two adjacent quotes the first can count twice.
        """
        deleted = self._parameters.deleted
        gold_places, places = self._quotes(gold, gold_counts), self._quotes(predicted, counts)

        def restore(word: int, its_places: dict[int, int], its_counts: list[int]) -> None:
            its_counts[word] += 1
            for later in its_places:
                its_places[later] += later >= word

        for word in places:
            place = places[word]
            for gold_word in gold_places:
                gone = predicted.tags[word] in deleted
                if gold_places[gold_word] == place and gone != (gold.tags[gold_word] in deleted):
                    if gone:
                        restore(word, places, counts)
                    else:
                        restore(gold_word, gold_places, gold_counts)

    def _quotes(self, sentence: Written, counts: list[int]) -> dict[int, int]:
        """Each quote's index, with the number of counted words before it."""
        before = [0, *accumulate(counts)]
        return {
            index: before[index]
            for index, word in enumerate(sentence.words)
            if word in _QUOTES and sentence.tags[index] in self._parameters.quote_labels
        }


def _counted(values: list[str], counts: list[int]) -> list[str]:
    return [value for value, count in zip(values, counts, strict=True) for _ in range(count)]
