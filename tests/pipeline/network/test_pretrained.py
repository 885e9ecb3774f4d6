"""Encoders as they come: incomplete, of unusual kinds, or out of reach."""

import json

import pytest
import safetensors.torch
import torch

from tests.support import refusal, run
from tests.tiny_encoders import save_tiny_encoder
from treegraft import InputError, Pipeline
from treegraft.pipeline.network import layers
from treegraft.pipeline.network.devices import choose_device
from treegraft.pipeline.network.pretrained import WordReader, load_pretrained
from treegraft.pipeline.training.processes import check_gpus

QUICK = [
    *("data=sample", "data.train=${shipped:sample/dev.mrg}", "data.heads=english", "threads=1"),
    *("encoder=transformer", "network.size=16", "train.epochs=1", "stages=[extract,train]"),
]


def drop_tokenizer(folder):
    for file in [*folder.glob("*token*"), *folder.glob("vocab*")]:
        file.unlink()


def rename_weights(folder):
    path = folder / "model.safetensors"
    weights = {f"student.{k}": v.clone() for k, v in safetensors.torch.load_file(path).items()}
    safetensors.torch.save_file(weights, path, {"format": "pt"})


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (drop_tokenizer, "tokenizer"),
        (rename_weights, "are not in its checkpoint"),
        (lambda f: (f / "model.safetensors").rename(f / "pytorch_model.bin"), "save_pretrained"),
        (lambda f: (f / "model.safetensors").unlink(), "no model.safetensors"),
        (lambda f: (f / "config.json").write_text("{"), "cannot load this transformers encoder"),
    ],
)
def test_an_incomplete_encoder_is_refused_with_the_cause(tmp_path, damage, cause):
    save_tiny_encoder(folder := tmp_path / "tiny")
    damage(folder)
    line = refusal("run", *QUICK, f"encoder.name={folder}", f"run_dir={tmp_path / 'run'}")
    assert line.startswith(f"{folder}: ") and cause in line


@pytest.mark.parametrize(
    ("config", "changes"),
    [
        ("XLNetConfig", {"d_model": 32, "n_head": 2, "d_inner": 32}),
        ("T5Config", {"d_ff": 32, "d_kv": 16}),
        ("BertConfig", {}),
    ],
)
def test_each_word_gets_the_states_of_its_own_pieces(tmp_path, config, changes):
    original = save_tiny_encoder(tmp_path, config, **changes)
    model, tokenizer = load_pretrained(tmp_path)
    reader, words = WordReader(model.config, tokenizer, 512), ["the", "unhappiest", "dog", "left"]
    encoded = tokenizer(words, is_split_into_words=True)
    states = original(input_ids=torch.tensor([encoded["input_ids"]])).last_hidden_state[0]
    spans = [encoded.word_to_tokens(index) for index in range(len(words))]
    expected = torch.stack([(states[span.start] + states[span.end - 1]) / 2 for span in spans])
    found = reader.read(model.eval(), [words, words * 2])[: len(words)]
    assert torch.allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize(
    ("config", "changes"), [("T5Config", {"d_ff": 32, "d_kv": 16}), ("DebertaConfig", {})]
)
def test_unusual_encoders_train_in_bf16_from_a_home_folder(tmp_path, monkeypatch, config, changes):
    monkeypatch.setenv("HOME", str(tmp_path))
    save_tiny_encoder(tmp_path / "tiny", config, **changes)
    run("run", *QUICK, "encoder.name=~/tiny", "train.precision=bf16", f"run_dir={tmp_path / 'run'}")
    assert json.loads((tmp_path / "run/model/history.json").read_text())[0]["loss"] < 20
    assert Pipeline.load(tmp_path / "run").parse("It left.")[0].tree.leaves() == ["It", "left", "."]


@pytest.fixture
def gpus(monkeypatch):
    def pretend(count):
        monkeypatch.setattr(torch.backends.mps, "is_available", lambda: True)
        monkeypatch.setattr(torch.cuda, "is_available", lambda: count > 0)
        monkeypatch.setattr(torch.cuda, "device_count", lambda: count)

    return pretend


def test_mps_is_used_only_by_name(gpus):
    gpus(0)
    assert (choose_device("auto").type, choose_device("mps").type) == ("cpu", "mps")


def test_more_processes_or_a_higher_number_than_there_are_gpus(gpus):
    gpus(2)
    check_gpus("auto", 2)
    check_gpus("cpu", 3)
    with pytest.raises(InputError, match="3 training processes need a GPU each, and there are 2"):
        check_gpus("auto", 3)
    with pytest.raises(InputError, match="no cuda:2"):
        choose_device("cuda:2")


def test_an_lstm_leaves_autocast_where_bf16_is_not_native(monkeypatch):
    monkeypatch.setattr(layers, "has_fast_bf16", lambda device: False)
    lstm, x, lengths = (
        layers.BiLSTM(4, 3),
        torch.linspace(-1, 1, 40).view(2, 5, 4),
        torch.tensor([5, 3]),
    )
    with torch.autocast("cpu", torch.bfloat16):
        found = lstm(x, lengths)
    assert torch.equal(found, lstm(x, lengths))
