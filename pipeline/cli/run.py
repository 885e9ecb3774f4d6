"""Run an experiment's stages: extract, label (with a teacher), train, tag, parse and evaluate.

Settings are Hydra overrides, KEY=VALUE. The most used:
  experiment=NAME      one of conf/experiment: sample, craft, sequoia, english, english-large
  data.train=PATH      a file, folder or glob; likewise data.dev and data.test
  distill.teacher=DIR  a model that labels the raw text in distill.text=PATH, to learn from
  run_dir=DIR          where the results go
  stages=[tag,parse]   a subset of the stages
  -m seed=1,2,3        a sweep; launcher=joblib, ray, submitit or slurm runs it in parallel
"""

from __future__ import annotations

import argparse
import json

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.cli.arguments import command


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command("run", __doc__, "treegraft run experiment=sample run_dir=runs/sample")
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    parser.add_argument(
        "--config-dir", metavar="DIR", help="a folder with your own experiment/*.yaml"
    )
    parser.add_argument(
        "--cfg", nargs="?", const="job", choices=["job"], help="print the config and stop"
    )
    parser.add_argument(
        "-m", "--multirun", action="store_true", help="run every combination of KEY=A,B,..."
    )
    options = parser.parse_intermixed_args(arguments)
    if options.multirun and options.cfg:
        parser.error("--cfg shows one run's config; leave out -m")
    (_sweep if options.multirun else _run)(options)


def _run(options: argparse.Namespace) -> None:
    from omegaconf import OmegaConf

    from treegraft.pipeline.config.composition import compose
    from treegraft.pipeline.config.validation import to_settings
    from treegraft.pipeline.stages import train
    from treegraft.pipeline.stages.runner import run_stages

    config = compose(options.overrides, options.config_dir)
    settings = to_settings(config)
    if options.cfg:
        print(OmegaConf.to_yaml(config, resolve=True), end="")
    elif train.launched_rank():
        train.follow(settings)
    elif metrics := run_stages(settings):
        print(json.dumps(metrics, indent=1))
    if train.launched_rank() == 0 and not options.cfg:
        train.dismiss(settings)


def _sweep(options: argparse.Namespace) -> None:
    from treegraft.pipeline.scale.sweep import run_sweep
    from treegraft.pipeline.stages.train import launched_rank
    from treegraft.pipeline.views.comparison import comparison_table

    if launched_rank() is not None:
        raise InputError("a sweep starts its own processes; give it train.processes=N")
    runs = run_sweep(options.overrides, options.config_dir)
    print(comparison_table(runs), end="")
    if failed := [run for run in runs if run["error"]]:
        raise InputError(f"{len(failed)} of {len(runs)} runs failed; first: {failed[0]['error']}")
