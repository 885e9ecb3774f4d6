import shutil

import numpy as np
import pytest
import safetensors.numpy

from tests.support import TINY_MODEL, refusal, run
from treegraft.parser.support.errors import InputError
from treegraft.pipeline import Pipeline
from treegraft.pipeline.models.finding import model_folder
from treegraft.pipeline.models.saved import PARTS, SIMPLER, SavedModel, read_model, write_model
from treegraft.pipeline.tagger.loading import load_model


@pytest.mark.parametrize(
    ("version", "flags"), [(1, []), (2, ["--functions"]), (3, ["--functions"])]
)
def test_a_model_of_each_format_version_still_gives_its_trees(version, flags):
    model = TINY_MODEL.with_name(f"version-{version}")
    expected = model.with_suffix(".mrg").read_text()
    assert run("parse", "--model", model, *flags, TINY_MODEL.with_suffix(".txt")).out == expected


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        (
            "model.json",
            lambda data: data.replace(b'"version": 1', b'"version": 99'),
            "upgrade Treegraft",
        ),
        ("model.json", lambda data: data[:500], "damaged"),
        ("model.json", lambda data: data.replace(b'"size"', b'"sise"'), "damaged"),
        ("model.json", lambda data: b"[]", "not a treegraft-model file"),
        ("weights.safetensors", lambda data: data[:-9], "damaged"),
        ("weights.safetensors", lambda data: data[:-9] + b"x" * 9, "damaged"),
        ("weights.safetensors", lambda data: b"", "missing or empty"),
    ],
)
def test_a_newer_or_damaged_model_is_refused(tmp_path, name, change, message):
    model = shutil.copytree(TINY_MODEL, tmp_path / "model")
    (model / name).write_bytes(change((model / name).read_bytes()))
    line = refusal("parse", "--model", model)
    assert line.startswith(str(model)) and message in line


def test_a_model_survives_a_checkout_with_windows_line_ends(tmp_path):
    description = shutil.copytree(TINY_MODEL, tmp_path / "model") / "model.json"
    description.write_bytes(description.read_bytes().replace(b"\n", b"\r\n"))
    assert Pipeline.load(description.parent).parse("It works.")


def test_a_folder_that_is_no_model(tmp_path):
    assert (
        refusal("parse", "--model", tmp_path)
        == f"{tmp_path}: not a model folder: it has no model.json"
    )


def rewritten(folder, change):
    """The tiny model, changed, under a checksum that matches."""
    model = read_model(TINY_MODEL)
    tensors = safetensors.numpy.load(model.weights)
    tensors[PARTS] = np.ones((len(model.description["supertags"]), 16), np.int32)
    change(model.description, tensors)
    write_model(SavedModel(folder, model.description, safetensors.numpy.save(tensors)))
    return folder


def test_every_tensor_is_checked(tmp_path):
    faults = [
        lambda tensors, name: tensors.pop(name),
        lambda tensors, name: tensors.update({name: tensors[name][:0]}),
        lambda tensors, name: tensors.update({name: tensors[name][..., None]}),
        lambda tensors, name: tensors.update({name: tensors[name].astype(np.int16)}),
        lambda tensors, name: tensors[name].fill(np.inf),
    ]
    names = sorted(safetensors.numpy.load(read_model(TINY_MODEL).weights))
    for turn, name in enumerate(names):
        rewritten(tmp_path, lambda _, tensors: faults[turn % len(faults)](tensors, name))  # noqa: B023
        with pytest.raises(InputError, match=f"the model is damaged: .*{name}"):
            load_model(tmp_path)


@pytest.mark.parametrize(
    "change",
    [
        lambda description, _: description.pop("encoder"),
        lambda description, _: description.pop("start"),
        lambda description, _: description.update(start=[1]),
        lambda description, _: description.update(temperature=0),
        lambda description, _: description.update(conventions={"dialect": "x"}),
        lambda description, _: description.update(supertags=[]),
        lambda description, _: description.update(vocabulary=[]),
        lambda description, _: description["supertags"].pop(),
        lambda description, _: description["supertags"].__setitem__(0, "(S"),
        lambda description, _: description["vocabulary"]["words"].append("more"),
        lambda _, tensors: tensors[PARTS].fill(10**6),
        lambda _, tensors: tensors[PARTS].fill(-1),
        lambda _, tensors: tensors.update({SIMPLER: np.array([[0, 10**6, 1]], np.int32)}),
    ],
)
def test_a_model_whose_parts_disagree_is_refused(tmp_path, change):
    line = refusal("parse", "--model", rewritten(tmp_path, change), stdin="It works.")
    assert line.startswith(f"{tmp_path}: the model is damaged: ")


@pytest.mark.parametrize("weight", [0, 6e4, -6e4, 6e-8])
def test_extreme_weights_still_give_a_tree(tmp_path, weight):
    def change(_, tensors):
        for name in tensors.keys() - {PARTS}:
            tensors[name].fill(weight)

    assert "works" in run("parse", "--model", rewritten(tmp_path, change), stdin="It works.").out


def test_the_temperature_is_stored(tmp_path):
    assert load_model(TINY_MODEL).temperature == 1
    rewritten(tmp_path, lambda description, _: description.update(temperature=1.3))
    assert load_model(tmp_path).temperature == 1.3


def test_a_bundled_model_goes_by_its_name_unless_a_model_here_has_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "english").mkdir()
    assert model_folder("english") == model_folder(None) != model_folder("./english")
    assert "there are english" in refusal("parse", "--model", "englsh")
    shutil.copytree(TINY_MODEL, tmp_path / "english" / "model")
    assert model_folder("english").resolve() == tmp_path / "english" / "model"
