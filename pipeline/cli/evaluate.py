"""Score predicted trees against gold trees, as EVALB does, but leaving no sentence out.

CoNLL-U gets the scores of the CoNLL 2018 shared task, as from UD's eval.py.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from typing import Any

from treegraft.parser.support.errors import notify
from treegraft.pipeline.cli.arguments import command
from treegraft.pipeline.cli.treebank_flags import add_treebank_flags

_ROWS = {
    "sentences": "Number of sentences",
    "errors": "Error sentences",
    "skipped": "Skipped sentences",
    "valid": "Valid sentences",
    "matched_brackets": "Matched brackets",
    "gold_brackets": "Gold brackets",
    "predicted_brackets": "Predicted brackets",
    "recall": "Bracketing recall",
    "precision": "Bracketing precision",
    "f1": "Bracketing F1",
    "exact_match": "Complete match",
    "average_crossing": "Average crossing",
    "no_crossing": "No crossing",
    "two_or_less_crossing": "2 or less crossing",
    "tag_accuracy": "Tagging accuracy",
}
_MEASURE_COLUMNS = {
    "precision": "precision",
    "recall": "recall",
    "f1": "F1",
    "aligned_accuracy": "of aligned",
}
_COUNT_COLUMNS = {
    "gold": "gold",
    "predicted": "predicted",
    "recall": "recall",
    "precision": "precision",
    "f1": "F1",
}


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command("evaluate", __doc__, "treegraft evaluate gold.mrg predicted.mrg --json")
    parser.add_argument("gold", help="a file, folder or glob")
    parser.add_argument("predicted", help="the same, or - for standard input")
    parser.add_argument(
        "--params", metavar="FILE", help="EVALB parameters (default: as COLLINS.prm)"
    )
    parser.add_argument(
        "--ignore",
        type=_labels,
        action="extend",
        default=[],
        metavar="LABELS",
        help="leave these labels out of the scores, as in NML or TITLE,HEADING",
    )
    parser.add_argument(
        "--evalb",
        choices=("standard", "spmrl"),
        help="the EVALB to follow (default: spmrl, for SPMRL's tags or spmrl*.prm)",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_treebank_flags(parser)
    options = parser.parse_args(arguments)

    from treegraft.pipeline.evaluation.comparison import compare_files
    from treegraft.pipeline.evaluation.parameters import read_parameters

    parameters = read_parameters(options.params, options.ignore)
    spmrl = options.evalb == "spmrl" if options.evalb else None
    if spmrl is None and os.path.basename(options.params or "").lower().startswith("spmrl"):
        spmrl = True
    scores = compare_files(
        options.gold,
        options.predicted,
        parameters,
        options.encoding,
        options.lemmas,
        whole_tags=options.whole_tags,
        spmrl=spmrl,
    )
    if "measures" in scores and (options.params or options.ignore or options.evalb):
        notify("CoNLL-U is scored whole, so --params, --ignore and --evalb change nothing")
    if options.json:
        print(json.dumps(scores))
    elif "measures" in scores:
        print(_measure_table(scores["measures"]))
        print("\n" + _count_table("Relations", scores["relations"]))
    elif scores["sentences"]:
        print(_bracket_table(scores, parameters.cutoff))
        if "functions" in scores:
            functions = scores["functions"]
            print("\n" + _count_table("Function tags", {"all": functions, **functions["tags"]}))


def _labels(text: str) -> list[str]:
    return text.split(",") if text.strip(",") else [text]  # a comma is a label too


def _bracket_table(scores: dict[str, Any], cutoff: int) -> str:
    program = "SPMRL" if scores["evalb_variant"] == "spmrl" else "EVALB"
    columns = (scores, scores["evalb"]["all"], scores["evalb"]["cutoff"])
    lines = [_line("", ("all", program, f"{program} <={cutoff}"))]
    lines += [_line(title, (each.get(key, "") for each in columns)) for key, title in _ROWS.items()]
    return "\n".join(lines)


def _measure_table(measures: dict[str, Any]) -> str:
    lines = [_line("", _MEASURE_COLUMNS.values())]
    for name, figures in measures.items():
        lines.append(_line(name, (figures[key] for key in _MEASURE_COLUMNS if key in figures)))
    return "\n".join(lines)


def _count_table(title: str, labels: dict[str, Any]) -> str:
    lines = [_line(title, _COUNT_COLUMNS.values())]
    for label, figures in labels.items():
        lines.append(_line(label, (figures[key] for key in _COUNT_COLUMNS)))
    return "\n".join(lines)


def _line(title: str, values: Iterable[object]) -> str:
    cells = (f"{value:12.2f}" if isinstance(value, float) else f"{value!s:>12}" for value in values)
    return f"{title:22}" + "".join(cells)
