"""tag: the model and the words of dev and test in; Partage TSV out.

A dependency model also writes, for each word, the XPOS and FEATS that go with each UPOS. The search
has yet to choose among those. Any other model with function tags writes their scores.
"""

from __future__ import annotations

import json
from array import array
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from treegraft.parser.astar.partage import format_scores
from treegraft.parser.support.files import write_text
from treegraft.pipeline.config.schema import Settings
from treegraft.pipeline.models.morphology import MorphologySet, xpos_and_feats
from treegraft.pipeline.stages.hashes import hash_earlier, hash_splits, scored_splits
from treegraft.pipeline.support.progress import progress_bar
from treegraft.pipeline.treebank.dependencies.supertags import role_of
from treegraft.pipeline.treebank.tables import Split

if TYPE_CHECKING:
    from treegraft.pipeline.tagger.tagger import Tagged

FOLDER = "tag"
MORPHOLOGY = ".morphology.jsonl"
FUNCTION_SCORES = ".functions.safetensors"


def settings_of(settings: Settings) -> dict[str, object]:
    """What the distributions depend on."""
    return {"tag": asdict(settings.tag)}


def inputs_of(settings: Settings, run: Path) -> dict[str, str]:
    """The hashes of the splits and of the model, whose description has its weights' checksum."""
    return hash_splits(run, scored_splits(run)) | hash_earlier(run, ["model/model.json"], "train")


def build(settings: Settings, run: Path, out: Path) -> None:
    """Write one TSV file a split."""
    from treegraft.pipeline.stages.function_scores import write_function_scores
    from treegraft.pipeline.tagger.loading import load_model
    from treegraft.pipeline.tagger.process import tune_process
    from treegraft.pipeline.tagger.tagger import chunks

    encoder = settings.encoder_dir if settings.encoder.kind == "frozen" else None
    tagger = load_model(run / "model", settings.device, encoder)
    tune_process(settings.threads)
    known = tagger.function_set if isinstance(tagger.function_set, MorphologySet) else None
    for split in scored_splits(run):
        function_scores, layer = array("f"), None
        with (
            write_text(out / f"{split}.tsv") as tsv,
            write_text(out / f"{split}{MORPHOLOGY}") if known else nullcontext() as more,
            progress_bar(f"tag {split}", "sentences") as bar,
        ):
            for chunk in chunks(Split(run / "extract" / split).column("words")):
                scores = tagger.score(chunk, settings.tag, functions=bool(tagger.functions))
                tsv.write(format_scores(scores))
                if known and more:
                    more.writelines(_morphology(scores, known))
                else:
                    function_scores.extend(scores.function_scores)
                    layer = scores.function_layer
                bar.update(len(chunk))
        if layer:
            write_function_scores(out / f"{split}{FUNCTION_SCORES}", function_scores, layer)


def _morphology(scores: Tagged, known: MorphologySet) -> Iterator[str]:
    """A line of JSON for each sentence, with an object for each word, by its supertags' UPOS."""
    width = len(known.classes)
    rows = (scores.function_scores[at : at + width] for at in count(0, width))
    for sentence in range(len(scores)):
        words = []
        for supertags, row in zip(scores.supertags(sentence), rows, strict=False):
            tags = dict.fromkeys(role_of(supertag.text).tag for supertag, _ in supertags)
            words.append({tag: xpos_and_feats(known.best(row, tag)) for tag in tags})
        yield json.dumps(words, ensure_ascii=False) + "\n"
