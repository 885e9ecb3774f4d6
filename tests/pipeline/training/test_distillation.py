"""A teacher over a frozen encoder, its labels, and its student."""

import json
import shutil
import signal
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
import torch

from tests.support import DATA, ROOT, TINY, refusal, run
from tests.tiny_encoders import save_tiny_encoder
from treegraft import Pipeline
from treegraft.pipeline.network.frozen_states import FrozenStates
from treegraft.pipeline.training.examples import Beliefs, Example, Lessons
from treegraft.pipeline.training.labels import read_lessons
from treegraft.pipeline.training.targets import Answers
from treegraft.pipeline.treebank.reader import TreebankReader

SAMPLE = ROOT / "data/sample"
FROZEN = [*TINY, "encoder=frozen", "encoder.name=owner/tiny", "encoder.layers_read=[0,2]"]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """An encoder of three layers, an ensemble trained over two of them, and raw text."""
    home = tmp_path_factory.mktemp("distillation")
    save_tiny_encoder(home / "encoder", num_hidden_layers=3)
    places = f"encoder_dir={home / 'encoder'}", f"run_dir={home / 'teacher'}"
    run("run", *FROZEN, "network.members=2", *places)
    trees = TreebankReader().read(str(SAMPLE / "train.mrg"))
    (home / "text.txt").write_text("".join(" ".join(tree.leaves()) + "\n" for tree in trees))
    return home


def student(home, folder):
    """Forty gold trees, and the teacher's labels for 340 sentences."""
    return [
        *("run", *TINY, f"data.train={SAMPLE / 'test.mrg'}", f"data.dev={SAMPLE / 'dev.mrg'}"),
        *(f"distill.teacher={home / 'teacher'}", f"distill.text={home / 'text.txt'}"),
        *("distill.input_format=tokens", "distill.shard_words=60", "distill.gold_epochs=1"),
        *(f"encoder_dir={home / 'encoder'}", "train.epochs=4", f"run_dir={folder}"),
    ]


def dev_f1(folder):
    return json.loads((folder / "metrics.json").read_text())["dev"]["f1"]


def test_the_teacher_saves_its_encoders_name_and_checksum_but_no_weights(home):
    model = home / "teacher/model"
    encoder = json.loads((model / "model.json").read_text())["encoder"]
    assert (encoder["name"], len(encoder["sha256"])) == ("owner/tiny", 64)
    assert b"attention" not in (model / "weights.safetensors").read_bytes()
    assert dev_f1(home / "teacher") > 35
    words = ["the", "\u200b", "acgt" * 500, "dog", "left"] * 12
    alone, _ = Pipeline.load(model, encoder=home / "encoder").parse_tokens([words, ["Go"]])
    assert alone.tree.leaves() == words


def test_a_missing_or_different_encoder_is_refused(home, tmp_path):
    parse = ("parse", "--model", home / "teacher")
    assert "--encoder DIR" in refusal(*parse, stdin="Go.")
    assert "no such encoder folder" in refusal(*parse, "--encoder", tmp_path / "no", stdin="Go.")
    save_tiny_encoder(tmp_path, seed=1, num_hidden_layers=3)
    assert "not the encoder that the model needs" in refusal(
        *parse, "--encoder", tmp_path, stdin="Go."
    )


def test_only_the_states_that_the_cache_lacks_are_computed(home, tmp_path, monkeypatch):
    cache = shutil.copytree(home / "teacher/cache", tmp_path / "cache")
    again = (
        "run",
        *FROZEN,
        f"encoder_dir={home / 'encoder'}",
        f"cache_dir={cache}",
        "train.epochs=1",
    )
    computed, compute = [], FrozenStates._compute
    monkeypatch.setattr(
        FrozenStates, "_compute", lambda self, *given: computed.append(1) or compute(self, *given)
    )
    run(*again, "stages=[extract,train]", f"run_dir={tmp_path / 'run'}")
    assert not computed
    (shard,) = cache.glob("*/*.npy")
    whole = shard.read_bytes()
    shard.write_bytes(whole[:1000])
    run(*again, "stages=[train]", "seed=2", f"run_dir={tmp_path / 'run'}")
    assert computed == [1] and shard.read_bytes() == whole


DIES_AT_SHARD_3 = """
import os, signal, sys
from treegraft.pipeline.cli import main
from treegraft.pipeline.training import labels

def write_or_die(path, *rest, write=labels.write_shard):
    if "00003" in path.name:
        os.kill(os.getpid(), signal.SIGKILL)
    write(path, *rest)

labels.write_shard = write_or_die
main(sys.argv[1:])
"""


def test_killed_labelling_resumes_to_the_same_bytes_and_the_student_learns(home, tmp_path):
    whole, killed = tmp_path / "whole", tmp_path / "killed"
    run(
        *student(home, whole),
        "train.optimizer=" + ("muon" if hasattr(torch.optim, "Muon") else "adamw"),
    )
    command = [sys.executable, "-c", DIES_AT_SHARD_3, *student(home, killed), "stages=[label]"]
    assert subprocess.run(command, capture_output=True).returncode == -signal.SIGKILL
    (first,) = killed.glob(".label-*/.00000.safetensors")
    written = first.stat().st_mtime_ns
    run(*student(home, killed), "stages=[label]")
    assert (killed / "label/00000.safetensors").stat().st_mtime_ns == written
    expected, found = (
        {path.name: path.read_bytes() for path in folder.glob("label/*")}
        for folder in (whole, killed)
    )
    assert found == expected and len(found) > 30
    taught = read_lessons(whole / "label").examples
    assert sum("-SBJ" in "".join(each.functions) for each in taught) > len(taught) / 2

    run(*student(home, killed), "distill.teacher=null", "distill.text=null")
    assert dev_f1(whole) > dev_f1(killed) + 10


def test_labels_of_format_version_1_still_open():
    (example,) = read_lessons(DATA / "labels-1").examples
    assert (example.words, example.heads, example.functions) == (["It", "rains"], [2, 0], [])
    assert example.beliefs.heads[:, 0].tolist() == [2, 0]


@pytest.mark.parametrize("weight", [0.25, 1.0, 1.5])
def test_taught_sentences_take_turns(weight):
    lessons = Lessons([Example([str(index)], ["(X <>)"], [0]) for index in range(100)])
    epochs = [list(lessons.of_epoch(epoch, weight)) for epoch in range(1, 5)]
    assert all(abs(len(epoch) - 100 * weight) <= 3 for epoch in epochs)
    assert set(Counter(each.words[0] for epoch in epochs for each in epoch).values()) == {
        4 * weight
    }


def test_a_taught_word_mixes_the_best_tree_with_the_distribution():
    probabilities = np.array([[0.5, 0.3, 0.2]])
    beliefs = Beliefs(np.array([[0, 1, 2]]), probabilities, None, None, None)
    batch = [Example(["gold"], ["b"], [0]), Example(["taught"], ["a"], [0], [], beliefs)]
    targets = Answers(["a", "b"], ["b", "a", "unknown"], 0.5, torch.device("cpu")).supertags(
        batch, 3
    )
    mass = torch.zeros(2, 3, 2).scatter_add(2, targets.ids, targets.shares)
    assert mass[:, 1].tolist() == [[0, 1], [0.75, 0.25]]
    assert not mass[:, [0, 2]].any()
