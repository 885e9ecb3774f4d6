"""Pretrained encoders by their names on the hub: a mock of it, and the real one."""

import json
import os
import re
import subprocess
import sys

import pytest

from tests.mock_hub import mock_hub
from tests.support import run, shell
from tests.tiny_encoders import save_tiny_encoder
from treegraft import InputError
from treegraft.pipeline.models.encoder_files import encoder_folder

QUICK = [
    *("data=sample", "data.train=${shipped:sample/dev.mrg}", "data.heads=english", "threads=1"),
    *("network.size=16", "train.epochs=1", "stages=[extract,train]"),
]
# The hub's client reads its settings when it is imported, so it needs a process of its own.
FIND = """
import sys
from treegraft import InputError
from treegraft.pipeline.models.encoder_files import encoder_folder
for name in sys.argv[1:]:
    try:
        print(encoder_folder(*name.split("@")))
    except InputError as error:
        print(error)
"""


def find(environment, *names):
    command = [sys.executable, "-c", FIND, *names]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    return done.stdout.splitlines(), done.stderr


@pytest.fixture
def hub(tmp_path):
    save_tiny_encoder(tmp_path / "tiny")
    with mock_hub(tmp_path / "cache") as hub:
        hub.commit = hub.push("kim/tiny", tmp_path / "tiny")
        yield hub


def test_each_failure_names_its_own_cause(hub, write):
    hub.push("kim/gated", write("", "gated/model.safetensors").parent)
    hub.gated.add("kim/gated")
    hub.push("kim/pickled", write("", "pickled/pytorch_model.bin").parent)
    causes = {
        "kim/gated": "gated: accept its terms",
        "kim/tiyn": "no model of this name",
        "kim/tiny@v9": "no revision v9",
        "kim/pickled": "a pickle, which we do not open",
    }
    lines, _ = find(hub.environment, *causes)
    assert [cause in line for cause, line in zip(causes.values(), lines, strict=True)] == [True] * 4
    assert not any(".bin" in request for request in hub.requests)
    (line,), _ = find(hub.environment | {"HF_HOME": str(write("a file"))}, "kim/tiny")
    assert "cannot download into" in line and "HF_HOME" in line


def test_offline_it_says_how_to_bring_the_encoder(tmp_path, monkeypatch):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    with pytest.raises(InputError, match=r"hf download kim/tiny --revision v1 .* --encoder DIR"):
        encoder_folder("kim/tiny", "v1")


def test_only_the_first_download_says_anything_or_asks_the_hub(hub):
    (folder,), said = find(hub.environment, "kim/tiny")
    assert re.fullmatch(r"downloading kim/tiny from the Hugging Face hub, once: \d+ MB\n", said)
    hub.requests.clear()
    assert find(hub.environment, "kim/tiny", f"kim/tiny@{hub.commit}") == ([folder] * 2, "")
    assert hub.requests == []


@pytest.mark.parametrize("kind", ["frozen", "transformer"])
def test_a_model_keeps_the_commit_that_it_was_trained_over(hub, tmp_path, monkeypatch, kind):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path / "cache/hub"))
    find(hub.environment, "kim/tiny")
    encoder = [f"encoder={kind}", "encoder.name=kim/tiny"]
    encoder += ["encoder.layers_read=[1]"] * (kind == "frozen")
    run("run", *QUICK, *encoder, f"run_dir={tmp_path / 'run'}")
    saved = json.loads((tmp_path / "run/model/model.json").read_text())["encoder"]
    assert saved["revision"] == hub.commit
    (tmp_path / "cache/hub/models--kim--tiny/refs/main").write_text("the owner has pushed")
    assert run("parse", "--model", tmp_path / "run", stdin="Go.").out.startswith("(TOP ")


def test_adapters_train_over_a_real_encoder_and_parse(tmp_path, monkeypatch):
    name = "sentence-transformers/all-MiniLM-L6-v2"
    online = {key: value for key, value in os.environ.items() if key != "HF_HUB_OFFLINE"}
    online["HF_HUB_CACHE"] = str(tmp_path / "hub")
    (found,), said = find(online, name)
    if "did not answer" in found:
        pytest.skip("the Hugging Face hub is out of reach")
    assert f"downloading {name} from the Hugging Face hub, once: 92 MB\n" in said
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", online["HF_HUB_CACHE"])
    encoder = ["encoder=adapters", f"encoder.name={name}", "encoder.layers_read=[1]"]
    run("run", *QUICK, *encoder, f"run_dir={tmp_path / 'run'}")
    saved = json.loads((tmp_path / "run/model/model.json").read_text())["encoder"]
    assert re.fullmatch("[0-9a-f]{40}", saved["revision"])
    done = shell("parse", "--model", tmp_path / "run", stdin="Kim's dog can't bark.", env=online)
    assert " n't)" in done.out and "download" not in done.err
