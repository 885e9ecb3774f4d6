"""Sweeps: each combination of some settings is a run, started by one of Hydra's launchers."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from treegraft.parser.support.errors import InputError, describe_failure
from treegraft.pipeline.config.composition import composing, hydra_overrides, quoted
from treegraft.pipeline.config.schema import Settings
from treegraft.pipeline.config.validation import to_settings
from treegraft.pipeline.scale.cluster import LOCAL, connected
from treegraft.pipeline.stages.hashes import hash_value
from treegraft.pipeline.stages.runner import forget_stages, run_stages
from treegraft.pipeline.support.locks import locked
from treegraft.pipeline.support.records import write_record

_MOST_RUNS = 10_000
_STORE = "stages"
_QUIET = ["hydra/job_logging=none", "hydra/hydra_logging=none", "hydra.job.chdir=false"]


def run_sweep(overrides: Sequence[str], config_dir: str | None) -> list[dict[str, Any]]:
    """Check every run's settings, then run them all; each gives its metrics or its error."""
    with composing():
        fixed, points = _expand(hydra_overrides(overrides, config_dir))
        checked = [to_settings(hydra.compose("config", [*fixed, *point])) for point in points]
        folder = Path(checked[0].run_dir).expanduser().absolute()
        if any(each.run_dir != checked[0].run_dir for each in checked):
            raise InputError("a sweep has one folder; give run_dir=DIR")
        for settings, point in zip(checked, points, strict=True):
            settings.run_dir = str(folder / _name(point))
        with locked(folder):
            forget_stages(folder / _STORE, {name for each in checked for name in each.force})
            outcomes = _launch(fixed, points, checked, folder)
            runs = [
                {"overrides": point, "folder": _name(point), **outcome}
                for point, outcome in zip(points, outcomes, strict=True)
            ]
            write_record(folder / "sweep.json", "treegraft-sweep", 1, {"runs": runs})
    return runs


def _expand(overrides: list[str]) -> tuple[list[str], list[list[str]]]:
    """The overrides that all runs share, and each run's own."""
    fixed, axes, size = [], [], 1
    for line, override in zip(
        overrides, OverridesParser.create().parse_overrides(overrides), strict=True
    ):
        key = override.get_key_element()
        if not override.is_sweep_override():
            fixed.append(line)
        elif not override.is_discrete_sweep() or key.startswith(("hydra", "launcher")):
            raise InputError(f"cannot sweep over {line}")
        else:
            values = zip(override.sweep_string_iterator(), range(_MOST_RUNS + 1), strict=False)
            axes.append(list(dict.fromkeys(f"{key}={value}" for value, _ in values)))
            size *= len(axes[-1])
    if not 0 < size <= _MOST_RUNS:
        raise InputError(f"a sweep has from 1 to {_MOST_RUNS:,} runs")
    return fixed, [list(point) for point in product(*axes)]


def _name(point: list[str]) -> str:
    spelled = ",".join(point) or "run"
    safe = re.sub(r"[^\w.,=+-]", "_", spelled)[:100]
    return safe if safe == spelled else f"{safe}-{hash_value(point)[:8]}"


def _launch(
    fixed: list[str], points: list[list[str]], runs: list[Settings], folder: Path
) -> list[dict[str, Any]]:
    logs = f"hydra.sweep.dir={quoted(str(folder / 'launcher'))}"
    config = hydra.compose("config", [*_QUIET, logs, *fixed, *points[0]], return_hydra_config=True)
    by_folder = {settings.run_dir: settings for settings in runs}
    launcher = Plugins.instance().instantiate_launcher(
        hydra_context=_hydra_context(),
        task_function=partial(_job, by_folder, folder / _STORE, os.getcwd(), str(Path.home())),
        config=config,
    )
    shared = [each for each in fixed if not each.lstrip("+~").startswith(("hydra", "run_dir="))]
    jobs = [
        [*shared, *point, f"run_dir={quoted(settings.run_dir)}"]
        for point, settings in zip(points, runs, strict=True)
    ]
    on_ray = OmegaConf.select(config, "hydra.launcher.ray.init")
    with nullcontext() if on_ray is None else connected(on_ray.get("address") or LOCAL):
        try:
            return [job.return_value for job in launcher.launch(jobs, initial_job_idx=0)]
        except Exception as error:  # each launcher has its own types for a job that was killed
            cause = str(error).strip().partition("\n")[0] or repr(error)
            raise InputError(f"a job failed: {cause}", str(folder)) from None


def _hydra_context() -> HydraContext:
    """What a launcher needs.

    Its callbacks have no public class. Hydra makes them only under ``@hydra.main``, which would
    take over the command line and the errors. pyproject.toml holds Hydra to 1.3 for this.
    """
    from hydra._internal.callbacks import Callbacks

    return HydraContext(GlobalHydra.instance().config_loader(), Callbacks())


def _job(
    runs: dict[str, Settings], store: Path, directory: str, home: str, config: DictConfig
) -> dict[str, Any]:
    """One run, with paths meaning what they meant where the sweep was started."""
    os.chdir(directory)
    os.environ["HOME"] = home
    try:
        return {"metrics": run_stages(runs[config.run_dir], store), "error": None}
    except (InputError, OSError) as error:
        return {"metrics": None, "error": describe_failure(error)}
