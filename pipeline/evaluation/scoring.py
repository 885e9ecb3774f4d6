"""Bracket scores by EVALB's measures, over normalized trees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from treegraft.parser.trees.brackets import parse_tree
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.evaluation.parameters import Parameters, read_parameters
from treegraft.pipeline.treebank.normalize import TOP, normalize, split_label

Bracket = tuple[str, int, int]  # a label, its first word, and the word after its last


@dataclass(frozen=True)
class Bracketing:
    """What is scored of a normalized tree.

    Brackets span words, punctuation included, and come after those inside them. ``functions``
    has the function tags of each.
    """

    words: list[str]
    tags: list[str]
    brackets: list[Bracket]
    functions: list[frozenset[str]]

    @classmethod
    def of(cls, tree: Tree, *, with_root: bool = False) -> Bracketing:
        """The words, parts of speech and phrases of a tree."""
        words, tags, brackets, functions = [], [], [], []
        for node, start, end in tree.spans():
            if node.is_preterminal:
                words.append(str(node.children[0]))
                tags.append(node.label)
            elif with_root or node is not tree:
                label, its_functions = split_label(node.label)
                brackets.append((label, start, end))
                functions.append(its_functions)
        return cls(words, tags, brackets, functions)

    def kept(self, parameters: Parameters) -> list[bool]:
        """Which words are scored."""
        return [tag not in parameters.deleted for tag in self.tags]

    def scored_brackets(self, kept: Sequence[bool], parameters: Parameters) -> list[Bracket]:
        """The brackets that are left when only the kept words count."""
        return [bracket for bracket, _ in self.scored_phrases(kept, parameters)]

    def scored_phrases(
        self, kept: Sequence[bool], parameters: Parameters
    ) -> list[tuple[Bracket, frozenset[str]]]:
        """The same brackets, each with its function tags."""
        before = [0, *accumulate(kept)]
        return [
            ((parameters.label(label), before[start], before[end]), functions)
            for (label, start, end), functions in zip(self.brackets, self.functions, strict=True)
            if before[start] < before[end] and label not in parameters.deleted
        ]


@dataclass
class Tally:
    """Counts over any number of sentences."""

    sentences: int = 0
    exact: int = 0
    crossing: int = 0
    uncrossed: int = 0
    barely_crossed: int = 0
    words: int = 0
    right_tags: int = 0
    gold: Counter[str] = field(default_factory=Counter)
    predicted: Counter[str] = field(default_factory=Counter)
    matched: Counter[str] = field(default_factory=Counter)

    def add(self, other: Tally) -> None:
        """Count another tally's sentences too."""
        for name, value in vars(other).items():
            if isinstance(value, Counter):
                getattr(self, name).update(value)
            else:
                setattr(self, name, getattr(self, name) + value)

    def judge_sentence(self, gold: list[Bracket], predicted: list[Bracket]) -> None:
        """Complete the tally of one sentence, whose matched brackets are counted already."""
        self.exact = len(gold) == len(predicted) == self.matched.total()
        self.crossing = _crossing(gold, predicted)
        self.uncrossed = self.crossing == 0
        self.barely_crossed = self.crossing <= 2

    def f1(self) -> float:
        """The harmonic mean of labelled precision and recall, in percent."""
        return percent(2 * self.matched.total(), self.gold.total() + self.predicted.total())

    def figures(self) -> dict[str, float]:
        """The scores by name; shares are in percent."""
        return {
            "f1": self.f1(),
            "precision": percent(self.matched.total(), self.predicted.total()),
            "recall": percent(self.matched.total(), self.gold.total()),
            "exact_match": percent(self.exact, self.sentences),
            "average_crossing": round(self.crossing / max(self.sentences, 1), 4),
            "no_crossing": percent(self.uncrossed, self.sentences),
            "two_or_less_crossing": percent(self.barely_crossed, self.sentences),
            "tag_accuracy": percent(self.right_tags, self.words),
            "sentences": self.sentences,
            "matched_brackets": self.matched.total(),
            "gold_brackets": self.gold.total(),
            "predicted_brackets": self.predicted.total(),
        }


def percent(part: float, whole: float) -> float:
    """A share, with 0 for a share of nothing."""
    return round(100 * part / whole, 4) if whole else 0.0


def score(gold: Bracketing, predicted: Bracketing | None, parameters: Parameters) -> Tally:
    """Score one sentence. With no prediction it is all wrong."""
    kept = gold.kept(parameters)
    wanted = gold.scored_brackets(kept, parameters)
    tally = Tally(sentences=1, words=sum(kept), gold=Counter(label for label, _, _ in wanted))
    if predicted is None:
        return tally
    also_kept = kept_in_prediction(gold, predicted, parameters)
    found = predicted.scored_brackets(also_kept, parameters)
    tally.predicted.update(label for label, _, _ in found)
    tally.matched.update(label for label, _, _ in (Counter(wanted) & Counter(found)).elements())
    tally.judge_sentence(wanted, found)
    tally.right_tags = sum(
        parameters.same_label(right, given)
        for right, given in zip(
            select(gold.tags, kept), select(predicted.tags, also_kept), strict=True
        )
    )
    return tally


def score_all(
    gold: Iterable[Bracketing],
    predicted: Iterable[Bracketing | None],
    parameters: Parameters | None = None,
) -> Tally:
    """Score some sentences together; by default as COLLINS.prm does."""
    tally, parameters = Tally(), parameters or read_parameters(None)
    for wanted, found in zip(gold, predicted, strict=True):
        tally.add(score(wanted, found, parameters))
    return tally


def kept_in_prediction(
    gold: Bracketing, predicted: Bracketing, parameters: Parameters
) -> list[bool]:
    """Which of a prediction's words are scored.

    Where the trees have the same words, the gold tags say which are punctuation. EVALB goes by
    each tree's own tags, and so has to leave a sentence out when the parser mistags a comma.
    """
    same = same_words(gold.words, predicted.words, parameters)
    return (gold if same else predicted).kept(parameters)


def select(values: Sequence[str], kept: Sequence[bool]) -> list[str]:
    """The values of the words that are scored."""
    return [value for value, keep in zip(values, kept, strict=True) if keep]


def same_words(gold: list[str], predicted: list[str], parameters: Parameters) -> bool:
    """Whether two sentences have the same words."""
    return gold == predicted or (
        len(gold) == len(predicted) and all(map(parameters.same_word, gold, predicted))
    )


def _crossing(gold: list[Bracket], predicted: list[Bracket]) -> int:
    spans = {(start, end) for _, start, end in gold}
    return sum(
        any(a < start < b < end or start < a < end < b for a, b in spans)
        for _, start, end in predicted
        if (start, end) not in spans
    )


def read_back(text: str) -> Bracketing:
    """The bracketing of a tree that we wrote ourselves."""
    return Bracketing.of(normalize(parse_tree(text), whole_tags=True) or Tree(TOP))
