import errno
import json
import shutil
import signal
import subprocess
from pathlib import Path

import datasets
import pytest

from tests.support import ROOT, TINY, TREEGRAFT, refusal, run
from treegraft.parser import read_partage
from treegraft.pipeline.treebank.tables import Split

SAMPLE = ROOT / "data" / "sample"
QUICK = [*TINY, "train.epochs=1"]


def redone(folder, *overrides):
    err = run("run", *TINY, f"run_dir={folder}", *overrides).err
    return [line.partition(":")[0] for line in err.splitlines() if ": done in" in line]


def results(folder):
    return {
        path.name: path.read_bytes() for path in [*folder.glob("model/*"), folder / "metrics.json"]
    }


def read(path):
    return json.loads(path.read_text())


@pytest.fixture
def copy(tiny_run, tmp_path):
    return Path(shutil.copytree(tiny_run, tmp_path / "mes résultats (1)"))


def test_a_run_learns_and_scores_every_sentence(tiny_run):
    metrics, report = read(tiny_run / "metrics.json"), read(tiny_run / "extract/report.json")
    for split in ("dev", "test"):
        scores = metrics[split]
        assert scores["f1"] > 35 and scores["attachment_score"] > 45
        assert sum(scores["statuses"].values()) == scores["sentences"] == 40
        assert (
            scores["supertag_accuracy"]
            <= scores["supertag_coverage"]
            == report[split]["coverage"]
            < 100
        )
        scored = run("evaluate", SAMPLE / f"{split}.mrg", tiny_run / f"parse/{split}.mrg", "--json")
        assert json.loads(scored.out)["f1"] == scores["f1"]
    assert datasets.load_from_disk(tiny_run / "extract/train").cache_files


def test_a_runs_function_tags_are_those_of_parse_and_are_scored(tiny_run):
    words = "".join(
        " ".join(each) + "\n" for each in Split(tiny_run / "extract/dev").column("words")
    )
    parse = ["parse", "--model", tiny_run, "--functions", "--input-format", "tokens"]
    assert run(*parse, stdin=words).out == (tiny_run / "parse/dev.functions.mrg").read_text()
    scored = run("evaluate", SAMPLE / "dev.mrg", tiny_run / "parse/dev.functions.mrg", "--json")
    scores = read(tiny_run / "metrics.json")["dev"]["functions"]
    assert scores == json.loads(scored.out)["functions"] and scores["tags"]["-SBJ"]["f1"] > 30


def test_force_redoes_a_stage_and_ignored_labels_are_not_scored(copy):
    assert redone(copy, "force=[parse]") == ["parse"]
    assert "no stage trian" in refusal("run", *TINY, f"run_dir={copy}", "force=[trian]")
    before = read(copy / "metrics.json")["dev"]["gold_brackets"]
    assert redone(copy, "evaluate.ignore=[PP]") == ["evaluate"]
    phrases = (copy / "extract/dev.mrg").read_text().count("(PP")
    assert read(copy / "metrics.json")["dev"]["gold_brackets"] == before - phrases < before


def test_every_written_distribution_is_one_that_partage_accepts(tiny_run):
    for split in ("dev", "test"):
        sentences = [
            scores.heads(index) + scores.supertags(index)
            for scores in read_partage(tiny_run / f"tag/{split}.tsv")
            for index in range(len(scores))
        ]
        assert len(sentences) == 40
        assert all(sum(p for _, p in row) == pytest.approx(1) for rows in sentences for row in rows)


def test_parse_and_decode_give_the_staged_runs_trees(tiny_run):
    words = datasets.load_from_disk(tiny_run / "extract/dev")["words"]
    tokens = "".join(" ".join(each) + "\n" for each in words)
    staged = (tiny_run / "parse/dev.mrg").read_text()
    assert (
        run("parse", "--model", tiny_run / "model", "--input-format", "tokens", stdin=tokens).out
        == staged
    )
    assert run("decode", tiny_run / "tag/dev.tsv").out == staged


def test_each_stage_records_what_made_it(tiny_run):
    for folder in ("extract", "model", "tag", "parse", "evaluate"):
        manifest = read(tiny_run / folder / "stage.json")
        assert (manifest["version"], manifest["seed"]) == (1, 1)
        assert manifest["config"] and manifest["inputs"] and manifest["packages"]["torch"]


def test_a_rerun_redoes_exactly_what_a_change_affects(copy, write):
    assert redone(copy) == []
    assert redone(copy, "parser.max_tags=1") == ["parse", "evaluate"]
    assert redone(copy, "tag.max_tags=3") == ["tag", "parse", "evaluate"]
    test = write("(S (NP (PRP It)) (VP (VBD rained)))")
    assert redone(copy, f"data.test={test}") == ["extract", "tag", "parse", "evaluate"]
    write("(S (NP (PRP It))\n  (VP (VBD rained)))\n")
    assert redone(copy, f"data.test={test}") == ["extract"]
    (copy / "tag/dev.tsv").write_text("")
    assert redone(copy, f"data.test={test}") == ["tag"]
    assert redone(copy, "seed=2", "train.epochs=1", "stages=[train]") == ["train"]


def test_the_same_config_gives_the_same_bytes(tiny_run, tmp_path):
    assert len(redone(tmp_path)) == 5
    assert results(tmp_path) == results(tiny_run)


def test_a_live_run_locks_its_folder_and_a_killed_one_resumes(tiny_run, tmp_path):
    command = [*TREEGRAFT, "run", *TINY, f"run_dir={tmp_path}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        assert any("epoch 1 of" in line for line in process.stderr)
        process.send_signal(signal.SIGSTOP)
        try:
            assert refusal(*command[1:]) == f"{tmp_path}: another run is using this folder"
        finally:
            process.kill()
    assert not (tmp_path / "model").exists()
    assert "going on after epoch" in run(*command[1:]).err
    assert results(tmp_path) == results(tiny_run)
    assert not list(tmp_path.glob("**/.*.*"))


def test_a_full_disk_leaves_the_earlier_results(copy, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = (copy / "tag/dev.tsv").read_bytes()
    monkeypatch.setattr("os.fsync", full)
    assert refusal("run", *TINY, f"run_dir={copy}", "tag.max_tags=2").endswith(
        ": no space left on device"
    )
    monkeypatch.undo()
    assert (copy / "tag/dev.tsv").read_bytes() == before
    assert redone(copy) == []


def test_a_folder_that_no_run_wrote_is_not_replaced(write, tmp_path):
    notes = write("mine", "extract/notes.txt")
    assert "which no run wrote" in refusal("run", *TINY, f"run_dir={tmp_path}")
    assert notes.exists()


def test_a_stage_names_what_it_lacks(tmp_path):
    assert refusal("run", *TINY, f"run_dir={tmp_path}", "stages=[train]").endswith(
        "run the extract stage first"
    )


def test_training_stops_early_and_keeps_the_best_epoch(tmp_path):
    run(
        "run",
        *TINY,
        f"run_dir={tmp_path}",
        "train.epochs=60",
        "train.patience=1",
        "train.dev_sentences=40",
    )
    scores = [epoch["dev_f1"] for epoch in read(tmp_path / "model/history.json")]
    assert len(scores) < 60 and scores[-1] < scores[-2]
    assert read(tmp_path / "metrics.json")["dev"]["f1"] == pytest.approx(scores[-2], abs=1)


def test_training_can_start_from_an_earlier_model(tiny_run, tmp_path):
    arguments = [
        "run",
        *QUICK,
        f"run_dir={tmp_path}",
        f"train.init={tiny_run / 'model'}",
        f"data.train={SAMPLE / 'test.mrg'}",
    ]
    run(*arguments, "train.learning_rate=0")
    assert read(tmp_path / "metrics.json")["dev"]["attachment_score"] > 45
    assert "same encoder and sizes" in refusal(*arguments, "encoder.size=7")


def test_gold_tsv_with_auxiliary_trees_trains_and_parses(write, tmp_path):
    sentence = (
        "1\t{}\t2:1\t(NP (N <>)):1\n2\tsleeps\t0:1\t(S (NP ) (VP (V <>) (NP -NONE-))):1\n"
        "3\tlate\t2:1\t(VP (VP* ) (Adv <>)):1\n\n"
    )
    gold = write("".join(map(sentence.format, ["Kim", "Lee", "Sam"] * 20)), "gold.tsv")
    run(
        "run",
        *TINY,
        f"run_dir={tmp_path / 'run'}",
        f"data.train={gold}",
        "data.dev=null",
        "data.test=null",
        "train.epochs=12",
    )
    assert read(tmp_path / "run/metrics.json")["test"]["f1"] == 100
    assert run("parse", "--model", tmp_path / "run", stdin="Lee sleeps late").out == (
        "(S (NP (N Lee)) (VP (VP (V sleeps)) (Adv late)))\n"
    )
