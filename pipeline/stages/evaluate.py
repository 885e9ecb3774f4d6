"""evaluate: gold and parsed splits in; metrics.json out."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from operator import eq
from pathlib import Path
from typing import Any

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_lines
from treegraft.parser.trees.brackets import parse_tree
from treegraft.pipeline.config.schema import Settings, recipe
from treegraft.pipeline.evaluation.dependencies import score_dependencies
from treegraft.pipeline.evaluation.functions import FunctionTally
from treegraft.pipeline.evaluation.parameters import Parameters, read_parameters
from treegraft.pipeline.evaluation.scoring import Bracketing, Tally, percent, read_back, score
from treegraft.pipeline.parsing.decoding import STATUSES
from treegraft.pipeline.stages.function_scores import with_spine_functions
from treegraft.pipeline.stages.hashes import (
    has_dependencies,
    hash_earlier,
    hash_path,
    hash_splits,
    scored_splits,
)
from treegraft.pipeline.support.records import read_json, write_json
from treegraft.pipeline.treebank.extract import Supertagging
from treegraft.pipeline.treebank.tables import Split

FOLDER = "evaluate"
METRICS = "metrics.json"
WITH_FUNCTIONS = ".functions.mrg"  # after a split's name, in the parse stage's folder
STALE = "these are not the extracted split's sentences; run the tag and parse stages again"
# From gold tokens and with no lemmas, the other measures say nothing.
_DEPENDENCY_SCORES = (
    "las",
    "uas",
    "clas",
    "mlas",
    "upos",
    "xpos",
    "ufeats",
    "alltags",
    "sentences",
)


def settings_of(settings: Settings) -> dict[str, object]:
    """What the scores depend on."""
    return {"evaluate": recipe(settings.evaluate)}


def inputs_of(settings: Settings, run: Path) -> dict[str, str]:
    """The hashes of the gold and parsed splits, and of the parameter file."""
    splits, params = scored_splits(run), settings.evaluate.params
    kinds = ("jsonl", "conllu") if has_dependencies(run) else ("jsonl",)
    names = [f"parse/{each}.{kind}" for each in splits for kind in kinds]
    names += [name for each in splits if (run / (name := f"parse/{each}{WITH_FUNCTIONS}")).exists()]
    parsed = hash_earlier(run, names, "parse")
    return hash_splits(run, splits) | parsed | ({params: hash_path(params)} if params else {})


def build(settings: Settings, run: Path, out: Path) -> None:
    """Score every sentence of dev and test."""
    parameters = read_parameters(settings.evaluate.params, settings.evaluate.ignore)
    write_json(
        out / METRICS, {split: _metrics(run, split, parameters) for split in scored_splits(run)}
    )


def results(run: Path, split: str) -> Iterator[tuple[Supertagging, str, dict[str, Any]]]:
    """Each sentence's gold analysis, its gold tree, and what the parser made of it."""
    gold, path = Split(run / "extract" / split), run / "parse" / f"{split}.jsonl"
    parses = (json.loads(line) for _, line in read_lines(path))
    for line, (analysis, tree) in enumerate(
        zip(gold.analyses(), gold.column("tree"), strict=True), 1
    ):
        parse = next(parses, None)
        if parse is None or [token["text"] for token in parse["tokens"]] != analysis.words:
            raise InputError(STALE, str(path), line)
        yield analysis, tree, parse
    if next(parses, None):
        raise InputError(STALE, str(path))


def dependency_scores(run: Path, split: str) -> dict[str, Any]:
    """What ``treegraft evaluate`` says of a split's two CoNLL-U files."""
    paths = (run / stage / f"{split}.conllu" for stage in ("extract", "parse"))
    return score_dependencies(*([(str(path), read_lines(path))] for path in paths))


def _metrics(run: Path, split: str, parameters: Parameters) -> dict[str, Any]:
    tally = Tally()
    statuses = Counter(dict.fromkeys(STATUSES, 0))
    words = supertags = heads = 0
    for analysis, tree, parse in results(run, split):
        if "relations" not in parse:
            tally.add(score(read_back(tree), read_back(parse["tree"]), parameters))
        statuses[parse["status"]] += 1
        words += len(analysis.words)
        supertags += sum(map(eq, analysis.supertags, parse["supertags"]))
        heads += sum(map(eq, analysis.heads, parse["heads"]))
    figures = tally.figures()
    if has_dependencies(run):
        scores = dependency_scores(run, split)
        figures = {name: scores[name] for name in _DEPENDENCY_SCORES}
    return {
        **figures,
        "supertag_accuracy": percent(supertags, words),
        "attachment_score": figures.get("uas", percent(heads, words)),
        "supertag_coverage": read_json(run / "extract" / "report.json")[split]["coverage"],
        "statuses": statuses,
        **_function_scores(run, split, parameters),
    }


def _function_scores(run: Path, split: str, parameters: Parameters) -> dict[str, Any]:
    """As ``treegraft evaluate`` gives them, if both the model and the split have function tags."""
    path, tally = run / "parse" / f"{split}{WITH_FUNCTIONS}", FunctionTally()
    gold = Split(run / "extract" / split)
    if path.exists() and gold.has("functions"):
        columns = map(gold.column, ("tree", "heads", "functions"))
        for tree, heads, functions, (_, line) in zip(*columns, read_lines(path), strict=False):
            if functions:
                labelled = with_spine_functions(parse_tree(tree), heads, functions)
                tally.add(Bracketing.of(labelled), read_back(line), parameters)
    return {"functions": tally.figures()} if tally.gold else {}
