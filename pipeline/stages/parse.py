"""parse: Partage TSV in; trees out, in brackets and as JSON lines with their status."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from itertools import tee
from pathlib import Path

from treegraft.parser.astar.partage import map_partage
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_lines, write_text
from treegraft.parser.trees.tree import escape_brackets
from treegraft.pipeline.config.schema import Settings
from treegraft.pipeline.models.saved import read_model
from treegraft.pipeline.parsing.decoding import Decoder
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.parsing.readings import Reading
from treegraft.pipeline.stages.evaluate import STALE, WITH_FUNCTIONS
from treegraft.pipeline.stages.function_scores import with_stored_functions
from treegraft.pipeline.stages.hashes import (
    has_dependencies,
    hash_earlier,
    hash_splits,
    scored_splits,
)
from treegraft.pipeline.stages.tag import FUNCTION_SCORES, MORPHOLOGY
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
    more = [f"tag/{split}{kind}" for split in splits for kind in (MORPHOLOGY, FUNCTION_SCORES)]
    tagged += [name for name in more if (run / name).exists()]
    inputs = hash_earlier(run, tagged, "tag") | hash_earlier(run, ["model/model.json"], "train")
    return inputs | (hash_splits(run, splits) if has_dependencies(run) else {})


def build(settings: Settings, run: Path, out: Path) -> None:
    """Write SPLIT.mrg, SPLIT.jsonl, and as the model allows SPLIT.conllu or SPLIT.functions.mrg."""
    decoder = Decoder(settings.parser, read_json(run / "model" / "model.json")["start"])
    read = partial(decoder.read, options=ParseOptions())
    jobs = settings.threads or min(os.cpu_count() or 1, 4)
    for split in scored_splits(run):
        batches = map_partage(read, run / "tag" / f"{split}.tsv", jobs=jobs)
        readings: Iterator[Reading] = (best for batch in batches for (best,) in batch)
        if (scores := run / "tag" / f"{split}{FUNCTION_SCORES}").exists():
            readings = _also_with_functions(readings, run, scores, out / f"{split}{WITH_FUNCTIONS}")
        parses: Iterator[Parse] = (Parse.from_readings([each]) for each in readings)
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


def _also_with_functions(
    readings: Iterator[Reading], run: Path, scores: Path, out: Path
) -> Iterator[Reading]:
    """Pass the readings on, and write their trees with function tags."""
    known = read_model(run / "model").function_set
    if known is None:
        raise InputError(STALE, str(scores))
    plain, twins = tee(readings)
    with write_text(out) as trees:
        for reading, tagged in zip(plain, with_stored_functions(twins, scores, known), strict=True):
            trees.write(Parse.from_readings([tagged]).brackets + "\n")
            yield reading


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
