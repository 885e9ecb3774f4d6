"""train: the extracted splits in; a model folder out."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

from pipeline.records import write_json
from pipeline.settings import Settings
from pipeline.stages.hashes import hash_path, hash_splits
from pipeline.treebank.scoring import read_back
from pipeline.treebank.tables import Split

FOLDER = "model"


def settings_of(settings: Settings) -> dict[str, object]:
    """What the model depends on."""
    groups = {name: asdict(getattr(settings, name)) for name in ("encoder", "network", "train")}
    return {**groups, "language": settings.data.language, "seed": settings.seed}


def inputs_of(settings: Settings, run: Path) -> dict[str, str]:
    """The hashes of the splits, and of any weights on disk that training starts from."""
    inputs = hash_splits(run, ["train", "dev"])
    for name in (getattr(settings.encoder, "name", None), settings.train.init):
        if name and Path(name).expanduser().is_dir():
            inputs[name] = hash_path(name, "*.safetensors")
    return inputs


def build(settings: Settings, run: Path, out: Path) -> None:
    """Train, going on from the checkpoint in ``out`` if an earlier attempt left one."""
    from pipeline.tagger.machine import tune_process
    from pipeline.tagger.saved import save_model
    from pipeline.tagger.training import Training

    tune_process(settings.threads)
    train, dev = (Split(run / "extract" / split) for split in ("train", "dev"))
    gold = [read_back(text) for text in dev.column("tree")]
    held_out = list(zip(dev.analyses(), gold, strict=True))
    training = Training(settings, list(train.analyses()), list(train.column("weight")), held_out)
    save_model(training.run(out / ".checkpoint.safetensors"), out)
    write_json(out / "history.json", training.history)
