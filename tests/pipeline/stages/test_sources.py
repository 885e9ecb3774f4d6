import json

import datasets
import pytest

from tests.support import refusal, run

TREES = [f"(S (NP (NN w{n})) (VP (VB go)))" for n in range(20)]


@pytest.fixture
def extracted(tmp_path):
    """Run the extract stage, and give the first word of each tree in each split."""

    def extracted(*overrides):
        folder = tmp_path / "run" / "extract"
        err = run("run", f"run_dir={folder.parent}", "stages=[extract]", *overrides).err
        splits = [path for path in folder.iterdir() if path.is_dir()]
        return {
            path.name: [words[0] for words in datasets.load_from_disk(path)["words"]]
            for path in splits
        }, err

    return extracted


def test_files_folders_and_globs(extracted, write, tmp_path):
    for n in range(3):
        write(TREES[n], f"été [1]/sub/{n}.mrg")
    write("Not trees.", "été [1]/README")
    folder = tmp_path / "été [1]"
    splits, _ = extracted(
        f"data.train={folder}",
        f"data.dev={tmp_path}/é*/sub/[01].mrg",
        f"data.test={folder}/sub/2.mrg",
    )
    assert splits == {"train": ["w0", "w1", "w2"], "dev": ["w0", "w1"], "test": ["w2"]}


def test_one_file_is_split_with_the_seed(extracted, write):
    source = f"data.train={write(chr(10).join(TREES))}"
    splits, err = extracted(source)
    assert "split data.train with seed 1: 16 trees" in err
    assert sorted(word for words in splits.values() for word in words) == sorted(
        f"w{n}" for n in range(20)
    )
    assert extracted(source, "seed=2")[0] != splits == extracted(source)[0]


def test_a_source_can_select_and_relabel(extracted, write, tmp_path):
    path = write("\n".join(TREES))
    splits, _ = extracted(
        f"data.train={{path:'{path}',period:10,keep:[3],relabel:{{VP:'',NP:X}}}}",
        f"data.dev={path}",
    )
    assert splits["train"] == ["w3", "w13"]
    assert (
        datasets.load_from_disk(tmp_path / "run/extract/train")[0]["tree"]
        == "(TOP (S (X (NN w3)) (VB go)))"
    )


def test_local_data_sets(extracted, tmp_path):
    def table(*numbers):
        return datasets.Dataset.from_dict({"id": numbers, "parse": [TREES[n] for n in numbers]})

    datasets.DatasetDict(train=table(0, 1), validation=table(2)).save_to_disk(tmp_path / "saved")
    table(3).to_parquet(tmp_path / "test.parquet")
    saved = tmp_path / "saved"
    splits, _ = extracted(
        f"data.train={saved}", f"data.dev={saved}", f"data.test={tmp_path / 'test.parquet'}"
    )
    assert splits == {"train": ["w0", "w1"], "dev": ["w2"], "test": ["w3"]}


def test_a_hub_name_goes_to_the_library(extracted, monkeypatch):
    hub = {"someone/trees": datasets.DatasetDict(train=datasets.Dataset.from_dict({"tree": TREES}))}
    monkeypatch.setattr(datasets, "load_dataset", hub.__getitem__)
    assert len(extracted("data.train=hf://datasets/someone/trees")[0]["train"]) == 16


def test_learned_rules_are_written_out_and_announced(extracted, write, tmp_path):
    _, err = extracted(f"data.train={write('(A (B (C x)) (D y))' * 5)}")
    assert "learned head rules" in err
    table = write((tmp_path / "run/extract/rules.heads").read_text(), "edited.heads")
    extracted(f"data.train={tmp_path / 'input.txt'}", f"data.heads={table}")
    assert json.loads((tmp_path / "run/extract/report.json").read_text())["heads"] == str(table)


@pytest.mark.parametrize(
    ("text", "cause"), [("", ": the training set is empty"), ("\n(S (NN a)", ":2: a closing")]
)
def test_a_bad_training_set_leaves_nothing_behind(write, tmp_path, text, cause):
    path = write(text)
    assert refusal("run", f"data.train={path}", f"run_dir={tmp_path / 'run'}").startswith(
        f"{path}{cause}"
    )
    assert [each.name for each in (tmp_path / "run").iterdir() if each.name != ".lock"] == []
