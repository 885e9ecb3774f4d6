"""train: the extracted splits in; a model folder out."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from treegraft.parser.trees.brackets import parse_tree
from treegraft.pipeline.config.schema import (
    ENCODERS,
    DataSettings,
    DistillSettings,
    NetworkSettings,
    Settings,
    TrainSettings,
    recipe,
)
from treegraft.pipeline.evaluation.scoring import read_back
from treegraft.pipeline.models.finding import model_folder
from treegraft.pipeline.stages import label
from treegraft.pipeline.stages.hashes import hash_earlier, hash_path, hash_splits
from treegraft.pipeline.support.records import write_json
from treegraft.pipeline.text.multiwords import WrittenToken, learn_multiwords, tokens_of_words
from treegraft.pipeline.treebank.dependencies.reader import dependency_tree
from treegraft.pipeline.treebank.tables import Split

if TYPE_CHECKING:
    from treegraft.pipeline.training.processes import Team

FOLDER = "model"


def settings_of(settings: Settings) -> dict[str, object]:
    """What the model depends on."""
    groups = {name: recipe(getattr(settings, name)) for name in ("encoder", "network", "train")}
    if settings.distill.teacher:
        names = ("weight", "soft", "states", "gold_epochs")
        groups["distill"] = {name: getattr(settings.distill, name) for name in names}
    return {**groups, "language": settings.data.language, "seed": settings.seed}


def inputs_of(settings: Settings, run: Path) -> dict[str, str]:
    """The hashes of the splits, the labels, and any weights on disk that training starts from."""
    inputs = hash_splits(run, ["train", "dev"])
    if settings.distill.teacher:
        inputs |= hash_earlier(run, [label.FOLDER], "label")
    if encoder := getattr(settings.encoder, "name", None):
        inputs |= _hash_weights(encoder, Path(settings.encoder_dir or encoder).expanduser())
    if init := settings.train.init:
        given = Path(init).expanduser()
        inputs |= _hash_weights(
            init, given if given.is_dir() else model_folder(init, settings.encoder_dir)
        )
    return inputs


def _hash_weights(name: str, folder: Path) -> dict[str, str]:
    return {name: hash_path(folder, "*.safetensors")} if folder.is_dir() else {}


def build(settings: Settings, run: Path, out: Path) -> None:
    """Train, going on from the checkpoint in ``out`` if an earlier attempt left one."""
    from treegraft.pipeline.training.processes import Team, check_gpus, join_team, start_team

    local = ("device", "threads", "encoder_dir", "cache_dir")
    job = settings_of(settings) | {name: getattr(settings, name) for name in local}
    job |= {"run": str(run), "out": str(out)}
    if launched_rank() is not None:
        team = join_team(settings.device)
        team.announce(json.dumps(job))
        _train(job, team)
    elif settings.train.processes > 1:
        check_gpus(settings.device, settings.train.processes)
        start_team(__name__, job, settings.train.processes)
    else:
        _train(job, Team(settings.device))


def launched_rank() -> int | None:
    """This process's rank, if ``accelerate launch`` or ``torchrun`` started several."""
    several = int(os.environ.get("WORLD_SIZE", 1)) > 1 and "LOCAL_RANK" in os.environ
    return int(os.environ["RANK"]) if several else None


def follow(settings: Settings) -> None:
    """All that a launched process but the first does: help to train, if that is needed."""
    from treegraft.pipeline.training.processes import join_team

    team = join_team(settings.device)
    if job := team.announce():
        _train(json.loads(job), team)


def dismiss(settings: Settings) -> None:
    """Let the other launched processes go if there was nothing to train."""
    from treegraft.pipeline.training.processes import join_team

    if not join_team.cache_info().currsize:
        join_team(settings.device).announce()


def _train(job: dict[str, Any], team: Team) -> None:
    from treegraft.pipeline.parsing.calibration import fit_temperature
    from treegraft.pipeline.tagger.process import tune_process
    from treegraft.pipeline.tagger.torch_tagger import save_model
    from treegraft.pipeline.training.examples import Lessons, gold_examples
    from treegraft.pipeline.training.labels import read_lessons
    from treegraft.pipeline.training.loop import Training

    settings = Settings(
        run_dir=job["run"],
        encoder_dir=job["encoder_dir"],
        cache_dir=job["cache_dir"],
        seed=job["seed"],
        data=DataSettings(language=job["language"]),
        encoder=ENCODERS[job["encoder"]["kind"]](**job["encoder"]),
        network=NetworkSettings(**job["network"]),
        train=TrainSettings(**job["train"]),
        distill=DistillSettings(**job.get("distill", {})),
    )
    tune_process(job["threads"])
    run, out = Path(job["run"]), Path(job["out"])
    train, dev = (Split(run / "extract" / split) for split in ("train", "dev"))
    held_out = list(zip(dev.analyses(), map(read_back, dev.column("tree")), strict=True))
    lessons = read_lessons(run / label.FOLDER) if "distill" in job else Lessons()
    weights = list(train.column("weight"))
    training = Training(settings, gold_examples(train), weights, lessons, held_out, team)
    tagger = training.run(out / ".checkpoint.safetensors")
    if team.rank == 0:
        tagger.temperature = fit_temperature(tagger, map(parse_tree, dev.column("tree")))
        tokens = _written_tokens(train, tagger.conventions.language)
        tagger.conventions = learn_multiwords(tagger.conventions, tokens)
        if train.has("conllu"):
            tagger.conventions.tag_column = "UPOS"
        save_model(tagger, out)
        write_json(out / "history.json", training.history)


def _written_tokens(split: Split, language: str) -> list[list[WrittenToken]]:
    """Each sentence's tokens. Only CoNLL-U tells those that have several words."""
    if split.has("conllu"):
        return [dependency_tree(each).tokens for each in split.column("conllu")]
    return [tokens_of_words(words, language) for words in split.column("words")]


if __name__ == "__main__":
    from treegraft.pipeline.training.processes import serve_team

    serve_team(_train)
