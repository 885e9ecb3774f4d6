"""parse: Partage TSV in; trees out, in brackets and as JSON lines with their status."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import chain
from pathlib import Path

from treegraft.parser.astar.partage import map_partage
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_lines, write_text
from treegraft.parser.trees.tree import escape_brackets
from treegraft.pipeline.config.schema import Settings
from treegraft.pipeline.parsing.decoding import Decoder
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.stages.evaluate import STALE
from treegraft.pipeline.stages.hashes import (
    has_dependencies,
    hash_earlier,
    hash_splits,
    scored_splits,
)
from treegraft.pipeline.stages.tag import MORPHOLOGY
from treegraft.pipeline.support.progress import progress_bar
from treegraft.pipeline.support.records import read_json
from treegraft.pipeline.text.conllu import FORM, format_conllu
from treegraft.pipeline.treebank.dependencies.reader import dependency_tree
from treegraft.pipeline.treebank.tables import Split
from treegraft.pipeline.views.outputs import as_json

FOLDER = "parse"


def settings_of(settings: Settings) -> dict[str, object]:
    """What the trees depend on."""
    return {"parser": asdict(settings.parser)}


def inputs_of(settings: Settings, run: Path) -> dict[str, str]:
    """The hashes of what the tagger wrote, and of the model, which names the start labels."""
    splits = scored_splits(run)
    tagged = [f"tag/{split}.tsv" for split in splits]
    tagged += [name for split in splits if (run / (name := f"tag/{split}{MORPHOLOGY}")).exists()]
    inputs = hash_earlier(run, tagged, "tag") | hash_earlier(run, ["model/model.json"], "train")
    return inputs | (hash_splits(run, splits) if has_dependencies(run) else {})


def build(settings: Settings, run: Path, out: Path) -> None:
    """Write SPLIT.mrg and SPLIT.jsonl, and for a dependency treebank SPLIT.conllu."""
    decoder = Decoder(settings.parser, read_json(run / "model" / "model.json")["start"])
    jobs = settings.threads or min(os.cpu_count() or 1, 4)
    for split in scored_splits(run):
        batches = map_partage(decoder.decode, run / "tag" / f"{split}.tsv", jobs=jobs)
        parses: Iterator[Parse] = chain.from_iterable(batches)
        if has_dependencies(run):
            parses = _also_as_conllu(parses, run, split, out / f"{split}.conllu")
        with (
            write_text(out / f"{split}.mrg") as trees,
            write_text(out / f"{split}.jsonl") as details,
            progress_bar(f"parse {split}", "sentences") as bar,
        ):
            for parse in parses:
                trees.write(f"{parse.tree}\n")
                details.write(as_json(parse))
                bar.update(1)


def _also_as_conllu(parses: Iterator[Parse], run: Path, split: str, out: Path) -> Iterator[Parse]:
    """Give the parses their XPOS and FEATS, and write each over its gold sentence's tokens."""
    path = run / "tag" / f"{split}{MORPHOLOGY}"
    choices = (json.loads(line) for _, line in read_lines(path)) if path.exists() else None
    gold = map(dependency_tree, Split(run / "extract" / split).column("conllu"))
    with write_text(out) as conllu:
        for number, parse in enumerate(parses, 1):
            tree, words = next(gold, None), [token.text for token in parse.tokens]
            if tree is None or list(map(escape_brackets, tree.column(FORM))) != words:
                raise InputError(STALE, str(run / "tag" / f"{split}.tsv"))
            if choices:
                chosen = [word[tag] for word, tag in zip(next(choices), parse.tags, strict=True)]
                xpos, features = map(list, zip(*chosen, strict=True))
                parse = replace(parse, xpos=xpos, features=features)
            conllu.write(format_conllu(parse, tree.unannotated(number)))
            yield parse
