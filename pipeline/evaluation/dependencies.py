"""The scores of the CoNLL 2018 shared task (Zeman et al. 2018), as UD's ``eval.py`` gives them."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from treegraft.parser.support.errors import InputError, excerpt, notify
from treegraft.pipeline.evaluation.alignment import Placed, align
from treegraft.pipeline.evaluation.scoring import percent
from treegraft.pipeline.text.conllu import DEPREL, FEATS, FORM, LEMMA, UPOS, XPOS
from treegraft.pipeline.text.multiwords import WrittenToken
from treegraft.pipeline.treebank.dependencies.lifting import universal
from treegraft.pipeline.treebank.dependencies.reader import DependencyTree, Lines, read_dependencies
from treegraft.pipeline.treebank.dependencies.supertags import Arcs

_CONTENT_RELATIONS = (
    "acl advcl advmod amod appos ccomp compound conj csubj dep discourse dislocated expl fixed "
    "flat goeswith iobj list nmod nsubj nummod obj obl orphan parataxis reparandum root vocative "
    "xcomp"
)
_FUNCTION_RELATIONS = "aux case cc clf cop det mark"
_UNIVERSAL_FEATURES = (
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice"
)
_CONTENT, _FUNCTION, _FEATURES = (
    frozenset(names.split())
    for names in (_CONTENT_RELATIONS, _FUNCTION_RELATIONS, _UNIVERSAL_FEATURES)
)
_SEGMENTS = {"Tokens": "token_f1", "Sentences": "sentence_f1", "Words": "word_f1"}

Span = tuple[int, int]


@dataclass(eq=False)
class _Word:
    """What is compared of a word. ``partner`` is the other side's word that it is paired with."""

    lemma: str
    upos: str
    xpos: str
    features: list[str]
    relation: str
    head: _Word | None = None
    function_words: list[_Word] = field(default_factory=list)
    partner: _Word | None = None

    @classmethod
    def of(cls, row: list[str]) -> _Word:
        features = [each for each in row[FEATS].split("|") if each.partition("=")[0] in _FEATURES]
        return cls(row[LEMMA], row[UPOS], row[XPOS], sorted(features), universal(row[DEPREL]))


def _same_head(right: _Word, given: _Word) -> bool:
    if right.head is None or given.head is None:
        return right.head is given.head
    return right.head.partner is given.head


def _same_arc(right: _Word, given: _Word) -> bool:
    return right.relation == given.relation and _same_head(right, given)


def _same_lemma(right: _Word, given: _Word) -> bool:
    return right.lemma in ("_", given.lemma)


def _same_morphology(right: _Word, given: _Word) -> bool:
    return (right.upos, right.features) == (given.upos, given.features)


def _same_function_words(right: _Word, given: _Word) -> bool:
    return len(right.function_words) == len(given.function_words) and all(
        one.partner is other and one.relation == other.relation and _same_morphology(one, other)
        for one, other in zip(right.function_words, given.function_words, strict=True)
    )


_Test = Callable[[_Word, _Word], bool]
_OF_ALL_WORDS: dict[str, _Test] = {
    "UPOS": lambda right, given: right.upos == given.upos,
    "XPOS": lambda right, given: right.xpos == given.xpos,
    "UFeats": lambda right, given: right.features == given.features,
    "AllTags": lambda right, given: right.xpos == given.xpos and _same_morphology(right, given),
    "Lemmas": _same_lemma,
    "UAS": _same_head,
    "LAS": _same_arc,
}
_OF_CONTENT_WORDS: dict[str, _Test] = {
    "CLAS": _same_arc,
    "MLAS": lambda right, given: all(
        same(right, given) for same in (_same_arc, _same_morphology, _same_function_words)
    ),
    "BLEX": lambda right, given: _same_arc(right, given) and _same_lemma(right, given),
}


class _Side:
    """The gold or the predicted trees, laid out along their text without its spaces."""

    def __init__(self, trees: Sequence[tuple[str, DependencyTree]], by_words: bool = False) -> None:
        self.trees = trees
        self.words: list[_Word] = []
        self.placed: list[Placed] = []
        self.tokens: list[Span] = []
        self.sentences: list[Span] = []
        forms, end = [], 0
        for _, tree in trees:
            first = end
            apart = (WrittenToken(form, [form], False) for form in tree.column(FORM))
            for token in apart if by_words else tree.tokens:
                forms.append(form := _without_spaces(token.form))
                start, end = end, end + len(form)
                self.tokens.append((start, end))
                words = token.words if token.words != [token.form] else [form]
                self.placed += [Placed(word, start, end, words != [form]) for word in words]
            self.sentences.append((first, end))
            self._add_words(tree)
        self.text = "".join(forms)

    def _add_words(self, tree: DependencyTree) -> None:
        words = list(map(_Word.of, tree.rows))
        for word, head in zip(words, tree.heads, strict=True):
            word.head = words[head - 1] if head else None
            if word.head and word.relation in _FUNCTION:
                word.head.function_words.append(word)
        self.words += words

    def place_of(self, offset: int) -> tuple[str, int]:
        """The file and the line of the sentence at an offset, or of the last."""
        name, tree = self.trees[sum(end <= offset for _, end in self.sentences[:-1])]
        return name, tree.line


def score_dependencies(
    gold: Iterable[tuple[str, Lines]], predicted: Iterable[tuple[str, Lines]]
) -> dict[str, Any]:
    """Score CoNLL-U files, given by name and lines, that may differ in tokens and sentences.

    Returns:
        Each measure's F1 in percent, as ``las``, ``upos`` and so on. ``measures`` has their counts
        too, under eval.py's names, and ``relations`` those of each relation's arcs.

    Raises:
        InputError: A file is malformed, or the two sides do not spell the same text.
    """
    right, given = _sides(_trees(gold), _trees(predicted))
    pairs = [(right.words[g], given.words[p]) for g, p in align(right.placed, given.placed)]
    for one, other in pairs:
        one.partner = other
    measures = {
        "Tokens": _span_figures(right.tokens, given.tokens),
        "Sentences": _span_figures(right.sentences, given.sentences),
        "Words": _figures(len(pairs), len(right.words), len(given.words)),
    }
    for tests, counts in ((_OF_ALL_WORDS, None), (_OF_CONTENT_WORDS, _CONTENT)):
        totals = [
            sum(not counts or word.relation in counts for word in side.words)
            for side in (right, given)
        ]
        counted = [pair for pair in pairs if not counts or pair[0].relation in counts]
        for name, same in tests.items():
            correct = sum(same(*pair) for pair in counted)
            accuracy = {"aligned_accuracy": percent(correct, len(counted))}
            measures[name] = _figures(correct, *totals) | accuracy
    wanted, found = (Counter(word.relation for word in side.words) for side in (right, given))
    matched = Counter(one.relation for one, other in pairs if _same_arc(one, other))
    return {
        **{_SEGMENTS.get(name, name.lower()): each["f1"] for name, each in measures.items()},
        "sentences": len(right.sentences),
        "measures": measures,
        "relations": {
            name: _figures(matched[name], wanted[name], found[name])
            for name in sorted(wanted | found, key=lambda name: -wanted[name])
        },
    }


def right_arcs(gold: Arcs, predicted: Arcs) -> list[bool]:
    """For each word of one sentence, whether it counts toward LAS."""
    return [
        head == other_head and universal(relation) == universal(other)
        for head, relation, other_head, other in zip(*gold, *predicted, strict=True)
    ]


def _trees(files: Iterable[tuple[str, Lines]]) -> list[tuple[str, DependencyTree]]:
    return [(name, tree) for name, lines in files for tree in read_dependencies(lines, name)]


def _sides(
    gold: list[tuple[str, DependencyTree]], predicted: list[tuple[str, DependencyTree]]
) -> tuple[_Side, _Side]:
    right, given = _Side(gold), _Side(predicted)
    if right.text == given.text:
        return right, given
    if not gold or not predicted:
        cause = f"there are {len(gold):,} gold sentences and {len(predicted):,} predicted ones"
        raise InputError(cause, (gold or predicted)[0][0])
    # Partage TSV and lists of words have no multiword tokens: they spell "du" as "de le".
    apart = _Side(gold, by_words=True), _Side(predicted, by_words=True)
    if apart[0].text == apart[1].text:
        notify("the files differ in their multiword tokens, so only their words are compared")
        return apart
    letters = enumerate(zip_longest(right.text, given.text))
    offset = next(at for at, (one, other) in letters if one != other)
    found, wanted = (
        excerpt(side.text[offset : offset + 20]) if offset < len(side.text) else "no more text"
        for side in (given, right)
    )
    place = "{}:{}".format(*right.place_of(offset))
    raise InputError(
        f"the texts differ: this has {found}, and {place} {wanted}", *given.place_of(offset)
    )


def _without_spaces(form: str) -> str:
    return form if form.isalnum() else "".join(c for c in form if unicodedata.category(c) != "Zs")


def _span_figures(gold: list[Span], predicted: list[Span]) -> dict[str, float]:
    return _figures(len(set(gold).intersection(predicted)), len(gold), len(predicted))


def _figures(correct: int, gold: int, predicted: int) -> dict[str, float]:
    return {
        "precision": percent(correct, predicted),
        "recall": percent(correct, gold),
        "f1": percent(2 * correct, gold + predicted),
        "correct": correct,
        "gold": gold,
        "predicted": predicted,
    }
