"""List the models that --model finds by name, with their language, size, licence and scores."""

from __future__ import annotations

from textwrap import fill

from treegraft.parser.support.errors import InputError, notify
from treegraft.pipeline.cli.arguments import command
from treegraft.pipeline.models.about import one_line, outside_encoder, read_about
from treegraft.pipeline.models.finding import SEPARATE, Named, how_to_install, named_models
from treegraft.pipeline.models.saved import read_model


def main(arguments: list[str]) -> None:
    """Run the command."""
    command("models", __doc__, "treegraft models").parse_args(arguments)
    models = named_models()
    for name, model in models.items():
        try:
            print(_entry(name, model))
        except InputError as error:
            notify(str(error))
    if missing := [name for name in SEPARATE if name not in models]:
        print(fill(f"Not installed: {', '.join(missing)}. For one, {how_to_install('NAME')}.", 96))


def _entry(name: str, found: Named) -> str:
    model = read_model(found.folder)
    about, encoder = read_about(model), outside_encoder(model)
    size = sum(file.stat().st_size for file in found.folder.rglob("*") if file.is_file())
    facts = {
        "language": about.language or "not stated",
        "size": f"{size / 1e6:,.1f} MB" + (f", and the encoder {encoder}" if encoder else ""),
        "scores": "; ".join(f"{key} {score:g}" for key, score in about.scores.items()) or "none",
        "licence": about.licence or "not stated",
    }
    title = f"{one_line(name)} ({found.origin})" + (f": {about.summary}" if about.summary else "")
    return f"{title}\n" + "".join(f"  {key:10}{value}\n" for key, value in facts.items())
