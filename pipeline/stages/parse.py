"""parse: Partage TSV in; trees out, in brackets and as JSON lines with their status."""

from __future__ import annotations

import os
from dataclasses import asdict
from pathlib import Path

from treegraft.parser.astar.partage import map_partage
from treegraft.parser.support.files import write_text
from treegraft.pipeline.config.schema import Settings
from treegraft.pipeline.parsing.decoding import Decoder
from treegraft.pipeline.stages.hashes import hash_earlier, scored_splits
from treegraft.pipeline.support.progress import progress_bar
from treegraft.pipeline.support.records import read_json
from treegraft.pipeline.views.outputs import as_json

FOLDER = "parse"


def settings_of(settings: Settings) -> dict[str, object]:
    """What the trees depend on."""
    return {"parser": asdict(settings.parser)}


def inputs_of(settings: Settings, run: Path) -> dict[str, str]:
    """The hashes of the TSV files, and of the model, which names the start labels."""
    tagged = hash_earlier(run, [f"tag/{split}.tsv" for split in scored_splits(run)], "tag")
    return tagged | hash_earlier(run, ["model/model.json"], "train")


def build(settings: Settings, run: Path, out: Path) -> None:
    """Write SPLIT.mrg and SPLIT.jsonl."""
    decoder = Decoder(settings.parser, read_json(run / "model" / "model.json")["start"])
    jobs = settings.threads or min(os.cpu_count() or 1, 4)
    for split in scored_splits(run):
        with (
            write_text(out / f"{split}.mrg") as trees,
            write_text(out / f"{split}.jsonl") as details,
            progress_bar(f"parse {split}", "sentences") as bar,
        ):
            for parses in map_partage(decoder.decode, run / "tag" / f"{split}.tsv", jobs=jobs):
                trees.writelines(f"{parse.tree}\n" for parse in parses)
                details.writelines(map(as_json, parses))
                bar.update(len(parses))
