"""Low-rank adapters over a pretrained encoder."""

import copy
import json
import shutil

import pytest
import torch
import transformers

from tests.support import refusal, run
from tests.tiny_encoders import save_tiny_encoder, tiny_tokenizer
from treegraft.pipeline.network.adapted_models import Adapter, PackedBert, adapted_model
from treegraft.pipeline.network.pretrained import load_pretrained
from treegraft.pipeline.network.rounded_product import RoundedProduct
from treegraft.pipeline.training import loop

WINDOWS = [[2, 17, 40, 9, 3], [2, 250, 3], [2, *range(20, 40), 3]]
TRAINING = [
    *("data=sample", "data.train=${shipped:sample/dev.mrg}", "data.heads=english", "threads=1"),
    *("encoder=adapters", "encoder.layers_read=[1,2]", "encoder.rank=4", "train=adapters"),
    *("network.size=16", "train.epochs=2", "train.batch_tokens=12", "stages=[extract,train]"),
]


@pytest.mark.parametrize(
    "config", ["BertConfig", "RobertaConfig", "XLMRobertaConfig", "MPNetConfig"]
)
def test_the_states_are_those_of_the_model_with_the_adapters_merged(tmp_path, config):
    save_tiny_encoder(tmp_path, config, num_hidden_layers=3, initializer_range=0.3)
    pretrained = load_pretrained(tmp_path, depth=2)[0].eval().requires_grad_(False)
    merged, model = copy.deepcopy(pretrained), adapted_model(pretrained)
    assert isinstance(model, PackedBert) == (config != "MPNetConfig")
    adapters = [Adapter(inputs, outputs, 2) for inputs, outputs in model.shapes]
    for adapter in adapters:
        torch.nn.init.normal_(adapter.up)
    changes = torch.cat([(each.up @ each.down).detach() for each in adapters])
    for layer in merged.encoder.modules():
        if isinstance(layer, torch.nn.Linear):
            layer.weight += changes[: layer.out_features]
            changes = changes[layer.out_features :]
    assert not len(changes)
    layers, starts = model.run(WINDOWS, adapters)
    for window, start in zip(WINDOWS, starts, strict=True):
        expected = merged(torch.tensor([window]), output_hidden_states=True).hidden_states
        found = [layer[start : start + len(window)] for layer in layers]
        assert torch.allclose(torch.stack(found), torch.cat(expected), atol=1e-4)


def test_a_rounded_product_is_close_though_one_feature_is_huge():
    torch.manual_seed(0)
    weight, bias, x, gradient = map(torch.randn, [(48, 64), (48,), (128, 64), (128, 48)])
    x[:, 5] = 300 + 10 * x[:, 5]
    weight[:, 5] /= 10
    found = RoundedProduct(weight, bias, x[:64])(x.requires_grad_())
    found.backward(gradient)
    assert (found - (x @ weight.T + bias)).std() < 0.02 * (x @ weight.T).std(dim=0).mean()
    assert (x.grad - gradient @ weight).std() < 0.02 * (gradient @ weight).std()


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("adapters")
    save_tiny_encoder(home / "tiny", "RobertaConfig", "bpe", num_hidden_layers=3)
    run("run", *TRAINING, f"encoder.name={home / 'tiny'}", f"run_dir={home / 'run'}")
    return home


def test_the_model_holds_adapters_and_checksums_but_not_the_encoder(home):
    model = home / "run/model"
    first, last = json.loads((model / "history.json").read_text())
    assert last["loss"] < first["loss"]
    encoder = json.loads((model / "model.json").read_text())["encoder"]
    assert len(encoder["sha256"]) == len(encoder["vocabulary_sha256"]) == 64
    weights = (model / "weights.safetensors").read_bytes()
    assert b"encoder.adapters.7.up" in weights
    assert b"adapters.8" not in weights and b"embeddings" not in weights


@pytest.mark.parametrize("device", ["auto", "torch"])
def test_a_copy_of_the_encoder_serves_and_another_encoder_is_refused(home, tmp_path, device):
    from treegraft import InputError
    from treegraft.pipeline.tagger.loading import load_model
    from treegraft.pipeline.tagger.torch_tagger import load_torch_model

    load, model = load_torch_model if device == "torch" else load_model, home / "run/model"
    other = shutil.copytree(home / "tiny", tmp_path / "other")
    assert load(model, encoder=other).start == ["TOP"]
    tiny_tokenizer("wordpiece").save_pretrained(other)
    with pytest.raises(InputError, match="vocabulary is not that of"):
        load(model, encoder=other)
    save_tiny_encoder(other, "RobertaConfig", "bpe", seed=1, num_hidden_layers=3)
    assert "not the encoder that the model needs" in refusal(
        "parse", "--model", model, "--encoder", other, stdin="Go."
    )


def test_a_run_that_dies_within_an_epoch_resumes_to_the_same_bytes(home, tmp_path, monkeypatch):
    command = ["run", *TRAINING, f"encoder.name={home / 'tiny'}", f"run_dir={tmp_path}"]
    save = loop.save_checkpoint

    def save_and_die(path, groups, history, position):
        save(path, groups, history, position)
        if history and position.batches:
            raise SystemExit(9)

    with monkeypatch.context() as patch:
        patch.setattr(loop, "_CHECKPOINT_SECONDS", 0)
        patch.setattr(loop, "save_checkpoint", save_and_die)
        run(*command, status=9)
    assert "going on after batch 20 of epoch 2" in run(*command).err
    for name in ("weights.safetensors", "model.json", "history.json"):
        assert (tmp_path / "model" / name).read_bytes() == (home / "run/model" / name).read_bytes()


def test_loading_leaves_the_host_programs_settings_alone(home, capfd):
    logging = transformers.utils.logging
    before = logging.get_verbosity(), logging.is_progress_bar_enabled()
    capfd.readouterr()
    load_pretrained(home / "tiny")
    assert (logging.get_verbosity(), logging.is_progress_bar_enabled()) == before == (30, True)
    assert capfd.readouterr().err == ""
