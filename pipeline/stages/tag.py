"""tag: the model and the words of dev and test in; Partage TSV out."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

from treegraft.parser.astar.partage import format_scores
from treegraft.parser.support.files import write_text
from treegraft.pipeline.config.schema import Settings
from treegraft.pipeline.stages.hashes import hash_earlier, hash_splits, scored_splits
from treegraft.pipeline.support.progress import progress_bar
from treegraft.pipeline.treebank.tables import Split

FOLDER = "tag"


def settings_of(settings: Settings) -> dict[str, object]:
    """What the distributions depend on."""
    return {"tag": asdict(settings.tag)}


def inputs_of(settings: Settings, run: Path) -> dict[str, str]:
    """The hashes of the splits and of the model, whose description has its weights' checksum."""
    return hash_splits(run, scored_splits(run)) | hash_earlier(run, ["model/model.json"], "train")


def build(settings: Settings, run: Path, out: Path) -> None:
    """Write one TSV file a split."""
    from treegraft.pipeline.tagger.loading import load_model
    from treegraft.pipeline.tagger.process import tune_process
    from treegraft.pipeline.tagger.tagger import chunks

    encoder = settings.encoder_dir if settings.encoder.kind == "frozen" else None
    tagger = load_model(run / "model", settings.device, encoder)
    tune_process(settings.threads)
    for split in scored_splits(run):
        with (
            write_text(out / f"{split}.tsv") as tsv,
            progress_bar(f"tag {split}", "sentences") as bar,
        ):
            for chunk in chunks(Split(run / "extract" / split).column("words")):
                tsv.write(format_scores(tagger.score(chunk, settings.tag)))
                bar.update(len(chunk))
