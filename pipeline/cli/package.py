"""Make a model a wheel, with its card, scores and licence. Once pip has installed that,
--model NAME finds it."""

from __future__ import annotations

import shlex
from dataclasses import replace
from pathlib import Path

from treegraft.parser.support.errors import notify
from treegraft.pipeline.cli.arguments import command
from treegraft.pipeline.models.about import one_line, outside_encoder, read_about, run_of
from treegraft.pipeline.models.finding import canonical, model_folder
from treegraft.pipeline.models.hub import commit_of
from treegraft.pipeline.models.saved import read_model
from treegraft.pipeline.models.wheel import write_wheel
from treegraft.pipeline.stages.scores import scores_of_run

_FACTS = {
    "licence": "such as CC-BY-SA-4.0",
    "release": "the package's version, such as 1.0 (default: made of the model's checksum)",
    "language": "such as fr (default: what training found)",
    "summary": "one line on what the model is for",
}


def main(arguments: list[str]) -> None:
    """Run the command."""
    example = "treegraft package runs/sequoia -o dist --name my-french --licence LGPLLR"
    parser = command("package", __doc__, example)
    add = parser.add_argument
    add("model", help="a model's or a run's folder, a model's name, or hf://OWNER/NAME")
    add("-o", "--output", default="dist", metavar="DIR", help="default: dist")
    add("--name", help="what --model will call it (default: its folder's name)")
    add = parser.add_argument_group("in place of what the model's about.json says").add_argument
    for fact, meaning in _FACTS.items():
        add(f"--{fact}", *["--license"] * (fact == "licence"), metavar="TEXT", help=meaning)
    options = parser.parse_args(arguments)

    model = read_model(model_folder(options.model))
    given = {fact: one_line(text) for fact in _FACTS if (text := getattr(options, fact))}
    about = replace(read_about(model), **given)  # type: ignore[arg-type]
    if (run := run_of(model.folder)) and not about.scores:
        about = replace(about, scores=scores_of_run(run))
    name = canonical(options.name or _default_name(model.folder))
    wheel = write_wheel(model, name, about, Path(options.output).expanduser())
    if not about.licence:
        notify("the package states no licence; --licence does, and your treebank's may bind it")
    if not about.scores:
        notify("the package has no scores; they come from about.json or a run's evaluate stage")
    if (encoder := outside_encoder(model)) and _is_folder(encoder):
        notify(f"the package lacks the encoder {encoder}; its users need that, as --encoder DIR")
    notify(f"to use it: pip install {shlex.quote(str(wheel))}; treegraft parse --model {name}")
    print(wheel)


def _default_name(folder: Path) -> str:
    if commit_of(folder):  # the hub's cache has it under models--OWNER--NAME/snapshots
        return folder.parents[1].name.rpartition("--")[2]
    folder = folder.resolve()
    return "-".join((folder.parent if folder.name == "model" else folder).name.split())


def _is_folder(encoder: str) -> bool:
    return encoder.startswith((".", "~")) or Path(encoder).is_absolute() or Path(encoder).is_dir()
