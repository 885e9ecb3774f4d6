"""Models that are passed on: as wheels, by name, and through the hub."""

import base64
import csv
import email
import hashlib
import json
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from tests.mock_hub import mock_hub
from tests.support import DATA, ROOT, TINY_MODEL, refusal, run, shell
from treegraft import Pipeline
from treegraft.pipeline.models.finding import SEPARATE, model_folder

TEXT = "The old dog saw a cat in the garden."
OTHER_MODEL = DATA / "models" / "version-3"


def parsed(model):
    return run("parse", "--model", model, "--format", "jsonl", stdin=TEXT).out


def package(*arguments):
    return Path(run("package", *arguments, "-o", "dist").out.strip())


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Check a wheel's record, unpack it as pip does, and give its metadata."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path / "site")])

    def install(wheel):
        with zipfile.ZipFile(wheel) as archive:
            info = wheel.name.removesuffix("-py3-none-any.whl") + ".dist-info"
            *rows, last = csv.reader(archive.read(f"{info}/RECORD").decode().splitlines())
            assert [row[0] for row in (*rows, last)] == archive.namelist()
            for name, digest, size in rows:
                content = archive.read(name)
                expected = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode()
                assert (digest, int(size)) == (f"sha256={expected.rstrip('=')}", len(content))
            archive.extractall("site")
            return email.message_from_string(archive.read(f"{info}/METADATA").decode())

    return install


def test_a_packaged_run_goes_by_its_name_with_its_scores_and_licence(tiny_run, install, write):
    shutil.copytree(tiny_run, "My_Run")
    write("Share alike.", "My_Run/LICENSE.txt")
    assert "pip install its wheel" in refusal("parse", "--model", "my-run")
    metadata = install(package("My_Run", "--licence", "CC-BY-SA-4.0", "--summary", "A\nName: x"))
    shutil.rmtree("My_Run")
    assert parsed("my-run") == parsed("My_Run") == parsed(tiny_run)
    assert Pipeline.load("my-run").parse(TEXT)[0].tree.label == "TOP"
    assert (
        metadata.get_all("Name") == ["treegraft-model-my-run"] and "Requires-Dist" not in metadata
    )
    assert (metadata["License"], metadata["License-File"]) == ("CC-BY-SA-4.0", "LICENSE.txt")
    f1 = json.loads((tiny_run / "metrics.json").read_text())["test"]["f1"]
    assert f"F1 on test: {f1}" in metadata.get_payload()
    listed = (
        rf"my-run \(installed\).*\n +language +en\n.* MB\n.* F1 on test {f1:g};.*\n.*CC-BY-SA-4.0"
    )
    assert re.search(listed, run("models").out)
    assert {file.name for file in model_folder("my-run").iterdir()} == {
        *("model.json", "weights.safetensors", "about.json", "README.md", "LICENSE.txt")
    }


def test_a_model_trained_since_gets_no_old_scores_and_a_new_version(tiny_run, install):
    shutil.copytree(tiny_run, "run")
    first = package("run")
    content = first.read_bytes()
    assert package("run").read_bytes() == content
    shutil.copytree(TINY_MODEL, "run/model", dirs_exist_ok=True)
    done = run("package", "run")
    assert "no scores" in done.err and "no licence" in done.err and first.name not in done.out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_models_own_card_and_facts_go_with_it(install, write, encoding):
    shutil.copytree(TINY_MODEL, "mine")
    about = {"format": "treegraft-about", "version": 1, "release": "2.1", "scores": {"É": 7}}
    write(json.dumps(about, ensure_ascii=False).encode(encoding), "mine/about.json")
    write("# Café\r\n".encode(encoding), "mine/README.md")
    metadata = install(package("mine", "--name", "english"))
    assert (metadata["Version"], metadata.get_payload()) == ("2.1", "# Café\n")
    assert "É 7\n" in run("models").out
    assert parsed("english") == parsed(TINY_MODEL)


@pytest.mark.parametrize(
    ("flags", "about", "cause"),
    [
        (["--name", "../up"], {}, "cannot name a package"),
        (["--release", "1/2"], {}, "not a version"),
        ([], {"license": "MIT"}, "about.json: there is no key 'license'; did you mean licence?"),
        ([], {"release": 1.0}, "release must be text"),
        ([], {"scores": {"F1": "high"}}, "scores must be numbers"),
        ([], {"version": 2}, "upgrade Treegraft"),
    ],
)
def test_what_cannot_be_packaged_is_refused(install, write, flags, about, cause):
    shutil.copytree(TINY_MODEL, "mine")
    write(json.dumps({"format": "treegraft-about", "version": 1} | about), "mine/about.json")
    assert cause in refusal("package", "mine", *flags)
    assert not list(Path().glob("dist/*"))


def test_a_damaged_model_does_not_hide_the_others(install, write):
    write("{", "site/treegraft_models/broken/model.json")
    done = run("models")
    assert "broken" in done.err and "english (bundled)" in done.out


def test_a_separate_model_works_in_a_checkout_and_elsewhere_says_how_to_get_it(
    tmp_path, monkeypatch
):
    shutil.copytree(TINY_MODEL, tmp_path / "french")
    monkeypatch.setattr("treegraft.pipeline.models.finding.SEPARATE_MODELS", tmp_path)
    assert parsed("french") == parsed(TINY_MODEL)
    monkeypatch.setattr("treegraft.pipeline.models.finding.SEPARATE_MODELS", None)
    assert "treegraft package models/french" in refusal("parse", "--model", "french")
    assert "Not installed: english-ud, french, indonesian" in run("models").out


def test_our_models_state_their_facts_and_the_scores_in_the_manual():
    separate = {path.parent.name for path in ROOT.glob("models/*/model.json")}
    figures = set(re.findall(r"\d+\.\d+", (ROOT / "docs/results.md").read_text(encoding="utf-8")))
    assert separate <= set(SEPARATE)
    for name in ("english", "english-large", "english-mpnet", *separate):
        about = json.loads((model_folder(name) / "about.json").read_text(encoding="utf-8"))
        assert about["language"] and about["licence"] and about["scores"]
        assert set(about["scores"].values()) <= set(map(float, figures)), name
        assert name not in separate or (model_folder(name) / "LICENSE").exists()


@pytest.fixture
def hub(tmp_path):
    with mock_hub(tmp_path / "cache") as hub:
        yield hub


def from_hub(hub, address, status=0):
    command = ["parse", "--model", f"hf://{address}", "--format", "jsonl"]
    return shell(*command, stdin=TEXT, status=status, env=hub.environment)


def test_a_model_comes_from_the_hub_once_and_whole_at_any_revision(hub, tmp_path, write):
    shutil.copytree(TINY_MODEL, tmp_path / "old")
    write("{}", "old/encoder/config.json")
    write("import os", "old/run_me.py")
    commit = hub.push("kim/tiny", tmp_path / "old", "v1")
    hub.push("kim/tiny", OTHER_MODEL)
    hub.withheld = {"encoder/config.json"}
    from_hub(hub, "kim/tiny@v1", status=1)
    hub.withheld = set()
    assert from_hub(hub, "kim/tiny@v1").out == parsed(TINY_MODEL)
    (snapshot,) = tmp_path.glob(f"cache/**/snapshots/{commit}")
    assert (snapshot / "encoder/config.json").exists() and not (snapshot / "run_me.py").exists()
    assert from_hub(hub, "kim/tiny").out == parsed(OTHER_MODEL) != parsed(TINY_MODEL)
    hub.requests.clear()
    assert from_hub(hub, f"kim/tiny@{commit}")[1:] == (parsed(TINY_MODEL), "")
    assert hub.requests == []


def test_the_hub_says_what_it_lacks(hub, write):
    hub.push("kim/bert", write("{}", "bert/config.json").parent)
    for address, cause in [
        ("kim/bert", "not a Treegraft model"),
        ("kim/bert@v9", "no revision v9"),
        ("kim/nothing", "no model of this name"),
    ]:
        assert re.fullmatch(f"hf://{address}: .*{cause}.*\n", from_hub(hub, address, status=1).err)
    for address in ("kim", "kim/bert@", "kim/bert@../..", "../bert"):
        assert "is hf://OWNER/NAME" in refusal("parse", "--model", f"hf://{address}")


def test_a_light_install_says_what_the_hub_needs(monkeypatch):
    monkeypatch.setitem(sys.modules, "huggingface_hub", None)
    assert "'./light[encoders]'" in refusal("parse", "--model", "hf://kim/tiny")
