"""Adapters in 8 bits against torch's, over random encoders; and the cache of rounded weights."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import safetensors.torch
import torch

from tests.pipeline.tagger.test_taggers import SENTENCES, SUPERTAGS, WHOLE, lists, log_probabilities
from tests.support import TREEGRAFT
from tests.tiny_encoders import save_tiny_encoder
from treegraft.parser.support.errors import InputError
from treegraft.pipeline.config.schema import AdapterSettings, NetworkSettings, TagSettings
from treegraft.pipeline.models.function_set import FunctionSet
from treegraft.pipeline.network.encoders import encoder_factory
from treegraft.pipeline.network.network import Network
from treegraft.pipeline.tagger import _scorer, loading, rounded
from treegraft.pipeline.tagger.adapted import AdaptedTagger
from treegraft.pipeline.tagger.loading import load_model
from treegraft.pipeline.tagger.torch_tagger import TorchTagger, load_torch_model, save_model
from treegraft.pipeline.text.conventions import Conventions

SOME = [*SENTENCES[:12:3], [], SENTENCES[20]]  # the last takes several windows


def change_weights(encoder, change):
    path = encoder / "model.safetensors"
    weights = {name: each.clone() for name, each in safetensors.torch.load_file(path).items()}
    safetensors.torch.save_file(change(weights), path, {"format": "pt"})


def with_outliers(weights):
    """Biases and gains that matter, and a feature that dwarfs the rest, as RoBERTa has."""
    for name, value in weights.items():
        if value.dim() == 1:
            value += torch.randn_like(value) / 5
        if "LayerNorm.bias" in name:
            value[3] = 8
    return weights


def as_an_old_task_model(weights):
    old = {"LayerNorm.weight": "LayerNorm.gamma", "LayerNorm.bias": "LayerNorm.beta"}
    for new in old:
        weights = {name.replace(new, old[new]): each for name, each in weights.items()}
    return {f"bert.{name}": each.half() for name, each in weights.items()}


def in_bfloat16(weights):
    return {name: each.bfloat16() for name, each in weights.items()}


def random_model(folder, change=dict, members=1, size=21, layers_read=(2, 1), **shape):
    shape = {"num_hidden_layers": 3, "initializer_range": 0.15} | shape
    save_tiny_encoder(encoder := folder / "encoder", **shape)
    change_weights(encoder, lambda weights: change(with_outliers(weights)))
    settings = AdapterSettings(name=str(encoder), layers_read=list(layers_read), rank=3)
    sizes = NetworkSettings(size=size, arc_size=13, context_size=5, tag_size=18, members=members)
    known = FunctionSet(["", "-SBJ", "-TMP"], ["X0", "X1"])
    network = Network(encoder_factory(settings, {}), SUPERTAGS[:60], sizes, known)
    for parameter in network.parameters():
        torch.nn.init.normal_(parameter, std=1 / max(parameter.shape[-1], 16) ** 0.5)
    for member in network.members():
        member.encoder.standardize(SENTENCES[:9])
    (model := folder / "model").mkdir()
    save_model(TorchTagger(network, ["X0"], Conventions()), model)
    return model


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return random_model(tmp_path_factory.mktemp("adapted"))


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TREEGRAFT_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "encoders"


def scored(model, **options):
    return lists(load_model(model, "cpu", **options).score(SOME, TagSettings()))


@pytest.mark.parametrize(
    "shape",
    [
        {"change": as_an_old_task_model, "hidden_size": 42, "layers_read": [2]},  # nothing resized
        {"config": "RobertaConfig", "kind": "bpe", "members": 2, "intermediate_size": 70},
        {"config": "XLMRobertaConfig", "kind": "sentencepiece", "change": in_bfloat16},
        {"hidden_size": 64, "initializer_range": 0.1, "layers_read": [0, 3]},
    ],
)
def test_8_bits_give_nearly_the_scores_and_states_of_torch(tmp_path, shape):
    folder = random_model(tmp_path, **shape)
    taggers = load_model(folder, "cpu"), load_torch_model(folder)
    assert isinstance(taggers[0], AdaptedTagger)
    sentences = [words for words in SOME if words]
    ours, exact = (each.score(sentences, WHOLE, functions=True, beliefs=True) for each in taggers)
    for read in (
        lambda scores: np.frombuffer(scores.beliefs.states, np.float32),
        lambda scores: log_probabilities(scores, 0),
        lambda scores: log_probabilities(scores, 1),
        lambda scores: np.array(scores.function_scores),
        lambda scores: np.array(scores.function_layer.table),
    ):
        assert (read(ours) - read(exact)).std() < 0.06 * read(exact).std()


def test_every_instruction_set_gives_the_same_bits(model, monkeypatch):
    expected = scored(model)
    for instructions in _scorer.instruction_sets():
        monkeypatch.setenv("TREEGRAFT_INSTRUCTIONS", instructions)
        assert scored(model) == expected


def test_a_sentence_has_the_same_scores_alone_in_a_batch_and_on_threads(model):
    tagger = load_model(model, "cpu")
    with ThreadPoolExecutor(3) as pool:
        alone = pool.map(lambda words: lists(tagger.score([words], TagSettings()))[0], SENTENCES)
        assert list(alone) == lists(tagger.score(SENTENCES, TagSettings()))
    assert len(tagger.score([], TagSettings())) == 0 and len(tagger.score([[]], TagSettings())) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:],
    ],
)
def test_the_cache_is_used_while_it_is_whole_and_else_made_again(model, cache, damage):
    expected = scored(model)
    (file,) = cache.iterdir()
    whole, written = file.read_bytes(), file.stat().st_ino
    assert scored(model) == expected and file.stat().st_ino == written
    file.write_bytes(damage(whole))
    assert scored(model) == expected and file.read_bytes() == whole


def test_a_cache_that_cannot_be_written_costs_only_time(model, cache, capsys):
    expected = scored(model)
    shutil.rmtree(cache)
    cache.write_text("in the way")
    assert scored(model) == expected and "TREEGRAFT_CACHE" in capsys.readouterr().err


def test_the_cache_keeps_the_files_that_were_used_last(cache):
    def use(number):
        made = []
        rounded.rounded_weights(number, lambda: made.append(number) or [b"weights"])
        for file in cache.iterdir():
            os.utime(file, (0, file.stat().st_mtime - 10))
        return made

    assert [made for number in [*range(8), 0, 8, 0, 1] for made in use(number)] == [*range(9), 1]
    assert len(list(cache.iterdir())) == 8


def test_two_first_starts_at_once_agree_and_import_no_torch(model, cache, write):
    command = [*TREEGRAFT, "parse", "--model", model, "--device", "cpu", write("It works.")]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    processes = [subprocess.Popen(command, env=environment, **options) for _ in range(2)]
    (first, log), (second, _) = (each.communicate() for each in processes)
    assert "works" in first and first == second and len(list(cache.iterdir())) == 1
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "tokenizers" in imported and not imported & {"torch", "transformers", "numpy"}


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda f: change_weights(f, with_outliers), "not the encoder that the model needs"),
        (lambda f: save_tiny_encoder(f, hidden_size=16), "not the encoder that the model needs"),
        (lambda f: os.truncate(f / "model.safetensors", 50), "not a whole safetensors file"),
        (lambda f: os.truncate(f / "model.safetensors", 30_000), "not the encoder that the model"),
        (lambda f: (f / "config.json").unlink(), "no config.json"),
        (lambda f: (f / "config.json").write_text("[1"), "config in JSON"),
        (lambda f: (f / "config.json").write_text('{"model_type": "bert"}'), "cannot run this"),
        (lambda f: (f / "tokenizer.json").unlink(), "no tokenizer.json"),
    ],
)
def test_an_encoder_that_changes_after_it_was_rounded_is_refused(model, tmp_path, damage, cause):
    copy = shutil.copytree(model.parent / "encoder", tmp_path / "copy")
    assert scored(model, encoder=copy) == scored(model)
    damage(copy)
    with pytest.raises(InputError, match=cause):
        load_model(model, "cpu", copy)


def test_other_encoders_and_a_gpu_that_is_there_stay_with_torch(model, tmp_path, monkeypatch):
    assert isinstance(load_model(random_model(tmp_path, hidden_act="relu"), "cpu"), TorchTagger)
    monkeypatch.setattr(loading, "_has_cuda", lambda: True)
    assert isinstance(load_model(model), TorchTagger)


def test_the_light_install_is_told_its_extra(model, monkeypatch):
    monkeypatch.setitem(sys.modules, "tokenizers", None)
    with pytest.raises(InputError, match=r"needs tokenizers: .*light\[encoders\]"):
        load_model(model, "cpu")
