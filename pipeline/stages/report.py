"""Write report.html from what a run's stages left."""

from __future__ import annotations

from pathlib import Path

from treegraft.parser.support.files import write_text
from treegraft.pipeline.config.schema import Settings
from treegraft.pipeline.evaluation.parameters import read_parameters
from treegraft.pipeline.stages.evaluate import METRICS, dependency_scores, results
from treegraft.pipeline.stages.hashes import has_dependencies
from treegraft.pipeline.support.records import read_json
from treegraft.pipeline.views.report import arc_errors, error_analysis, report_page, summary

REPORT, TIMES = "report.html", "times.json"


def write_report(settings: Settings, run: Path) -> None:
    """The report has times in it, so it is no stage's result."""
    history, times = run / "model" / "history.json", run / TIMES
    records = summary(
        read_json(run / METRICS),
        read_json(run / "extract" / "report.json"),
        read_json(history) if history.exists() else [],
        read_json(times) if times.exists() else {},
    )
    parameters = read_parameters(settings.evaluate.params, settings.evaluate.ignore)
    if has_dependencies(run):
        errors = arc_errors(results(run, "dev"), dependency_scores(run, "dev")["relations"])
    else:
        errors = error_analysis(results(run, "dev"), parameters)
    with write_text(run / REPORT) as out:
        out.write(report_page(run.resolve().name, records, errors))
