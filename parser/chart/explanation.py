"""Say why a sentence has no parse, by asking the engine easier questions.

If the words make a tree once features are ignored, some features clash: the nearest miss is
replayed to name them. If not, the sentence leaves the language at some word, or ends early.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import Protocol

from treegraft.parser.forest.forest import Forest
from treegraft.parser.grammar.anchoring import Anchored, Anchorer, any_word
from treegraft.parser.grammar.model import ANCHOR, INNER, WORD
from treegraft.parser.grammar.replay import Failure, replay
from treegraft.parser.grammar.vocabulary import Sentence
from treegraft.parser.support.errors import OutOfBudgetError, excerpt

_MOST_FORGIVEN = 2  # with more clashes than this, nearly any tree is a near miss
_CANDIDATES = 20  # the near misses that are replayed
_MOST_LISTED = 8  # of the words or categories that could follow

Edge = tuple[str, int, int]  # a key, and the positions before and after it


class Probe(Protocol):
    """``ChartParser.probe``: a parse with some trees, of a lattice of words."""

    def __call__(
        self,
        words: Sequence[str],
        trees: Sequence[Anchored],
        edges: Iterable[Edge],
        *,
        features: bool = True,
        clashes: int = 0,
    ) -> Forest: ...


def explain(
    probe: Probe,
    anchorer: Anchorer,
    sentence: Sentence,
    goals: Sequence[str],
    wholes: Collection[str],
) -> str:
    """Why a sentence is none of the ``goals``. ``wholes`` has the labels that its words do make."""
    others = sorted(set(wholes) - set(goals))
    reasons = [f"the words make {' or '.join(others)}, not {' or '.join(goals)}"] * bool(others)
    try:
        if clash := _nearest_miss(probe, anchorer, sentence):
            return clash
        reasons.append(_dead_end(probe, anchorer, sentence))
    except OutOfBudgetError:
        reasons.append("there is no parse, and to find out why is over the budget of hyperarcs")
    return "; ".join(reasons)


def _path(keys: Sequence[str]) -> list[Edge]:
    return [(key, at, at + 1) for at, key in enumerate(keys)]


def _nearest_miss(probe: Probe, anchorer: Anchorer, sentence: Sentence) -> str | None:
    """What fails in the derivation that fails least, if the words have the shape of any."""
    question = sentence.words, anchorer.select(sentence.keys), _path(sentence.keys)
    if not (forest := probe(*question, features=False)):
        return None
    with suppress(OutOfBudgetError):
        forgiving = (probe(*question, clashes=most + 1) for most in range(_MOST_FORGIVEN))
        forest = next(filter(None, forgiving), forest)
    misses = [
        (failures, derivation.weight)
        for derivation in islice(forest.derivations(), _CANDIDATES)
        if (failures := replay(derivation, anchorer.grammar, least=1).failures)
    ]
    if not misses:
        return "the words have a parse, which the search did not keep"
    failures, _ = min(misses, key=lambda miss: _distance(*miss))
    first, *rest = failures
    more = f"; the nearest parse fails in {len(rest)} more place(s)" if rest else ""
    return f"{first}{more}"


def _distance(failures: list[Failure], weight: float) -> tuple[int, int, int, float, int]:
    """Of parses that fail equally often, the likeliest to be the one that was meant comes first.

    Nearly any phrase is a sentence but for the start features, so they say the least. A word that
    clashes with its own tree, as "engineers" does with a gerund's, is mostly just misread. The
    number of features comes last, since one fault can show in several, as in number and person.
    """
    starts = sum(failure.is_start for failure in failures)
    misread = sum(not failure.is_joint for failure in failures)
    causes = sum(len(failure.causes) for failure in failures)
    return len(failures), starts, misread, round(weight, 9), causes


def _dead_end(probe: Probe, anchorer: Anchorer, sentence: Sentence) -> str:
    """How many words start some sentence of the grammar, and what could come after them."""
    words, keys, _ = sentence

    @cache
    def following(length: int) -> str:
        """What can come after the first few words, if anything."""
        trees = anchorer.select_open(keys[:length])
        above = _labels_above([*trees, *anchorer.wordless], anchors_but=set(keys))
        # Any word may come next, and after it a loop takes any more.
        spans = ((length, length + 1), (length + 1, length + 1))
        edges = _path(keys[:length]) + [(key, *span) for key in above for span in spans]
        forest = probe([*words[:length], ""], trees, edges, features=False)
        found = {key for key, begin, end in forest.scanned() if (begin, end) == spans[0]}
        return _listed(found, above) if found else ""

    # What starts a sentence has only prefixes that do, so halving finds the longest.
    reached = len(words)
    if not following(reached):
        reached = bisect_left(range(reached), True, key=lambda n: not following(n)) - 1
    if reached < 0:
        return "the grammar derives no sentence that has a word"
    aside = ", features aside" * anchorer.has_features
    could = f"{following(reached)} could follow{aside}"
    if reached == len(words):
        return f"the sentence ends early; {could}"
    start = keys[: reached + 1]
    if probe(words[: reached + 1], anchorer.select(start), _path(start), features=False):
        reached, could = reached + 1, "nothing could follow"
    stop = excerpt(words[reached])
    return f"the parse got no further than {reached} word(s): it stops at {stop}, where {could}"


def _labels_above(trees: Iterable[Anchored], anchors_but: set[str]) -> dict[str, set[str]]:
    """The trees' words with their parents' labels. ``any_word`` stands for the given anchors."""
    above: dict[str, set[str]] = {}
    for tree in trees:
        pending = [(tree.outline, "")]
        for node, label in pending:
            if node.kind == WORD or (node.kind == ANCHOR and tree.word not in anchors_but):
                above.setdefault(node.label or tree.word, set()).add(label)
            pending += [
                (each, node.label if node.kind == INNER else label) for each in node.children
            ]
    return above


def _listed(following: set[str], above: dict[str, set[str]]) -> str:
    """Some words. A label stands for those under it if they are many and all of them can follow."""
    labels = sorted(label for key in following for label in above[key] if key == any_word(label))
    words = {key for key in following if above[key].isdisjoint(labels)}
    under: dict[str, set[str]] = {}
    for key, own in above.items():
        for label in own:
            under.setdefault(label, set()).add(key)
    for label in sorted(under, key=lambda label: (-len(under[label]), label)):
        if len(under[label] & words) > _MOST_LISTED and under[label] <= following:
            labels.append(label)
            words -= under[label]
    shown = labels[: _MOST_LISTED - min(len(words), _MOST_LISTED // 2)]
    names = [*map(excerpt, sorted(words)[: _MOST_LISTED - len(shown)])]
    names += [f"a word under {label}" for label in shown[:1]] + shown[1:]
    if more := len(words) + len(labels) - len(names):
        names.append(f"{more} more")
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
