"""A run's report.html. Errors are shown for dev only, so that test stays unseen."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from treegraft.parser.drawing.svg import arcs_svg, tree_svg
from treegraft.parser.trees.brackets import parse_tree
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.config.schema import SPLITS
from treegraft.pipeline.evaluation.dependencies import right_arcs
from treegraft.pipeline.evaluation.parameters import Parameters
from treegraft.pipeline.evaluation.scoring import Tally, percent, read_back, score
from treegraft.pipeline.parsing.decoding import STATUSES
from treegraft.pipeline.text.spelling import unescape_brackets
from treegraft.pipeline.treebank.dependencies.supertags import Arcs, arcs_of
from treegraft.pipeline.treebank.extract import Supertagging
from treegraft.pipeline.views.charts import line_chart
from treegraft.pipeline.views.pages import fill

_WORST, _CONFUSIONS, _LONG = 10, 20, 6
_SCORES = {
    "las": "LAS",
    "uas": "UAS",
    "clas": "CLAS, of content words",
    "mlas": "MLAS, with morphology",
    "upos": "UPOS",
    "xpos": "XPOS",
    "ufeats": "FEATS",
    "f1": "F1",
    "precision": "precision",
    "recall": "recall",
    "exact_match": "exact match",
    "average_crossing": "crossing brackets a sentence",
    "tag_accuracy": "parts of speech",
    "supertag_accuracy": "supertags",
    "attachment_score": "heads",
}


def summary(
    metrics: dict[str, Any],
    extraction: dict[str, Any],
    history: list[dict[str, float]],
    times: dict[str, float],
) -> dict[str, object]:
    """The part of the report that comes from the run's records."""
    scored = sum(each["sentences"] for each in metrics.values())
    sizes = {split: extraction[split] for split in SPLITS if split in extraction}
    read = {
        "extract": sum(each["sentences"] for each in sizes.values()),
        "train": sizes["train"]["sentences"] * len(history),
    }
    measure = "LAS" if "las" in metrics["dev"] else "F1"
    shown = metrics["dev"].keys() - ({"attachment_score"} if measure == "LAS" else set())
    curves = {"loss": "training loss a word", f"dev_{measure.lower()}": f"dev {measure}"}
    return {
        "measure": measure,
        "splits": list(metrics),
        "scores": [
            [name, *(each[key] for each in metrics.values())]
            for key, name in _SCORES.items()
            if key in shown
        ],
        "statuses": [[s, *(m["statuses"][s] for m in metrics.values())] for s in STATUSES],
        "supertags": extraction["supertags"],
        "coverage": [[split, *each.values()] for split, each in sizes.items()],
        "speed": [
            [stage, seconds, round(read.get(stage, scored) / max(seconds, 0.01))]
            for stage, seconds in times.items()
        ],
        "curves": [
            line_chart({name: [(each["epoch"], each[key]) for each in history]}, "epoch", name)
            for key, name in curves.items()
        ],
    }


def error_analysis(
    results: Iterable[tuple[Supertagging, str, dict[str, Any]]], parameters: Parameters
) -> dict[str, object]:
    """The part that comes from each dev sentence's gold analysis, gold tree and parse."""
    total = Tally()
    by_length: dict[int, Tally] = defaultdict(Tally)
    confusions = _Confusions()
    wrong = []
    for number, (analysis, gold, parse) in enumerate(results, 1):
        tally = score(read_back(gold), read_back(parse["tree"]), parameters)
        total.add(tally)
        by_length[_tens(analysis.words)].add(tally)
        confusions.add(analysis.words, analysis.supertags, parse["supertags"])
        if errors := tally.gold.total() + tally.predicted.total() - 2 * tally.matched.total():
            wrong.append((errors, number, tally.f1(), parse["status"], gold, parse["tree"]))
    return {
        "labels": [
            _label_row(total, label) for label, _ in (total.gold | total.predicted).most_common()
        ],
        "lengths": [[_lengths(tens), t.sentences, t.f1()] for tens, t in sorted(by_length.items())],
        "confusions": confusions.rows(),
        "worst": [_side_by_side(*each[1:]) for each in heapq.nlargest(_WORST, wrong)],
    }


def arc_errors(
    results: Iterable[tuple[Supertagging, str, dict[str, Any]]], relations: dict[str, Any]
) -> dict[str, object]:
    """The same part for a dependency treebank, with the figures of each of its relations."""
    by_length: dict[int, list[list[bool]]] = defaultdict(list)
    confusions = _Confusions()
    wrong = []
    for number, (analysis, _, parse) in enumerate(results, 1):
        words = list(map(unescape_brackets, analysis.words))
        gold = arcs_of(analysis.supertags, analysis.heads)
        predicted = Arcs(parse["heads"], parse["relations"])
        right = right_arcs(gold, predicted)
        by_length[_tens(words)].append(right)
        confusions.add(words, gold.relations, predicted.relations)
        if not all(right):
            wrong.append((right.count(False), number, parse["status"], words, gold, predicted))
    columns = ("gold", "precision", "recall", "f1")
    return {
        "labels": [[name, *(each[key] for key in columns)] for name, each in relations.items()],
        "lengths": [
            [_lengths(tens), len(group), percent(sum(map(sum, group)), sum(map(len, group)))]
            for tens, group in sorted(by_length.items())
        ],
        "confusions": confusions.rows(),
        "worst": [_arcs_side_by_side(*each[1:]) for each in heapq.nlargest(_WORST, wrong)],
    }


def report_page(name: str, *parts: dict[str, object]) -> str:
    """The whole page."""
    values = {key: value for part in parts for key, value in part.items()}
    return fill("report.html", title=f"Report on {name}", **values)


class _Confusions:
    """How often each label was given in place of each other, and the first word that had it."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[str, str]] = Counter()
        self._examples: dict[tuple[str, str], str] = {}

    def add(self, words: list[str], gold: list[str], predicted: list[str]) -> None:
        for word, right, given in zip(words, gold, predicted, strict=True):
            if right != given:
                self._counts[right, given] += 1
                self._examples.setdefault((right, given), word)

    def rows(self) -> list[list[object]]:
        commonest = self._counts.most_common(_CONFUSIONS)
        return [[*labels, self._examples[labels], count] for labels, count in commonest]


def _tens(words: list[str]) -> int:
    return min((len(words) - 1) // 10, _LONG)


def _lengths(tens: int) -> str:
    return f"{10 * tens + 1}{f'–{10 * tens + 10}' if tens < _LONG else '+'}"


def _arcs_side_by_side(
    number: int, status: str, words: list[str], gold: Arcs, predicted: Arcs
) -> dict[str, object]:
    right = right_arcs(gold, predicted)
    marks = {word: "wrong" for word, is_right in enumerate(right) if not is_right}
    return {
        "number": number,
        "score": percent(sum(right), len(right)),
        "status": status,
        "text": " ".join(words),
        "gold": arcs_svg(words, *gold, marks),
        "predicted": arcs_svg(words, *predicted, marks),
    }


def _label_row(total: Tally, label: str) -> list[object]:
    matched, gold, found = total.matched[label], total.gold[label], total.predicted[label]
    shares = percent(matched, found), percent(matched, gold), percent(2 * matched, gold + found)
    return [label, gold, *shares]


def _side_by_side(number: int, f1: float, status: str, *texts: str) -> dict[str, object]:
    gold, predicted = map(parse_tree, texts)
    return {
        "number": number,
        "score": f1,
        "status": status,
        "text": " ".join(gold.leaves()),
        "gold": _marked(gold, predicted),
        "predicted": _marked(predicted, gold),
    }


def _marked(tree: Tree, other: Tree) -> str:
    shared = {(node.label, start, end) for node, start, end in other.spans()}
    lacking = {id(node) for node, *span in tree.spans() if (node.label, *span) not in shared}
    items = [item for item in tree.walk() if item is not None]
    return tree_svg(tree, {place for place, item in enumerate(items) if id(item) in lacking})
