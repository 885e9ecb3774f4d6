"""Run an experiment's stages: extract, train, tag, parse and evaluate.

Settings are Hydra overrides, KEY=VALUE. The most used:
  experiment=NAME      one of conf/experiment: sample, craft, sequoia, english
  data.train=PATH      a file, folder or glob; likewise data.dev and data.test
  run_dir=DIR          where the results go
  stages=[tag,parse]   a subset of the stages
"""

from __future__ import annotations

from pipeline.cli.arguments import command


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
    options = parser.parse_intermixed_args(arguments)

    import json

    from omegaconf import OmegaConf

    from pipeline.composition import compose
    from pipeline.config import to_settings
    from pipeline.stages.runner import run_stages

    config = compose(options.overrides, options.config_dir)
    settings = to_settings(config)
    if options.cfg:
        print(OmegaConf.to_yaml(config, resolve=True), end="")
    elif metrics := run_stages(settings):
        print(json.dumps(metrics, indent=1))
