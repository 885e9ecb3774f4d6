"""A run's report.html. Errors are shown for dev only, so that test stays unseen."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from treegraft.parser.drawing.svg import tree_svg
from treegraft.parser.trees.brackets import parse_tree
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.config.schema import SPLITS
from treegraft.pipeline.evaluation.parameters import Parameters
from treegraft.pipeline.evaluation.scoring import Tally, percent, read_back, score
from treegraft.pipeline.parsing.decoding import STATUSES
from treegraft.pipeline.treebank.extract import Supertagging
from treegraft.pipeline.views.charts import line_chart
from treegraft.pipeline.views.pages import fill

_WORST, _CONFUSIONS, _LONG = 10, 20, 6
_SCORES = {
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
    return {
        "splits": list(metrics),
        "scores": [[name, *(m[key] for m in metrics.values())] for key, name in _SCORES.items()],
        "statuses": [[s, *(m["statuses"][s] for m in metrics.values())] for s in STATUSES],
        "supertags": extraction["supertags"],
        "coverage": [[split, *each.values()] for split, each in sizes.items()],
        "speed": [
            [stage, seconds, round(read.get(stage, scored) / max(seconds, 0.01))]
            for stage, seconds in times.items()
        ],
        "curves": [
            line_chart({name: [(each["epoch"], each[key]) for each in history]}, "epoch", name)
            for key, name in (("loss", "training loss a word"), ("dev_f1", "dev F1"))
        ],
    }


def error_analysis(
    results: Iterable[tuple[Supertagging, str, dict[str, Any]]], parameters: Parameters
) -> dict[str, object]:
    """The part that comes from each dev sentence's gold analysis, gold tree and parse."""
    total = Tally()
    by_length: dict[int, Tally] = defaultdict(Tally)
    confusions: Counter[tuple[str, str]] = Counter()
    examples: dict[tuple[str, str], str] = {}
    wrong = []
    for number, (analysis, gold, parse) in enumerate(results, 1):
        tally = score(read_back(gold), read_back(parse["tree"]), parameters)
        total.add(tally)
        by_length[min((len(analysis.words) - 1) // 10, _LONG)].add(tally)
        for word, *tags in zip(analysis.words, analysis.supertags, parse["supertags"], strict=True):
            if tags[0] != tags[1]:
                confusions[tags[0], tags[1]] += 1
                examples.setdefault((tags[0], tags[1]), word)
        if errors := tally.gold.total() + tally.predicted.total() - 2 * tally.matched.total():
            wrong.append((errors, number, tally.f1(), parse["status"], gold, parse["tree"]))
    return {
        "labels": [
            _label_row(total, label) for label, _ in (total.gold | total.predicted).most_common()
        ],
        "lengths": [
            [f"{10 * tens + 1}{f'–{10 * tens + 10}' if tens < _LONG else '+'}", t.sentences, t.f1()]
            for tens, t in sorted(by_length.items())
        ],
        "confusions": [
            [*tags, examples[tags], n] for tags, n in confusions.most_common(_CONFUSIONS)
        ],
        "worst": [_side_by_side(*each[1:]) for each in heapq.nlargest(_WORST, wrong)],
    }


def report_page(name: str, *parts: dict[str, object]) -> str:
    """The whole page."""
    values = {key: value for part in parts for key, value in part.items()}
    return fill("report.html", title=f"Report on {name}", **values)


def _label_row(total: Tally, label: str) -> list[object]:
    matched, gold, found = total.matched[label], total.gold[label], total.predicted[label]
    shares = percent(matched, found), percent(matched, gold), percent(2 * matched, gold + found)
    return [label, gold, *shares]


def _side_by_side(number: int, f1: float, status: str, *texts: str) -> dict[str, object]:
    gold, predicted = map(parse_tree, texts)
    return {
        "number": number,
        "f1": f1,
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
