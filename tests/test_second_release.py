"""What commit 2b6f022 gave its users. It wrote tests/data/second_release itself."""

import json
import subprocess
import sys
import tarfile
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from fastapi.testclient import TestClient

import treegraft
from tests.data.release import surface
from tests.data.second_release import commands
from tests.support import DATA, run
from tests.test_release import files
from treegraft import ChartParser, Pipeline, load_grammar
from treegraft.pipeline.cli import main
from treegraft.pipeline.support.resources import CONF
from treegraft.pipeline.training.labels import read_lessons
from treegraft.pipeline.web.grammar_app import grammar_app
from treegraft.pipeline.web.parse_app import parse_app

RELEASE = DATA / "second_release"


def lost(kind, found):
    return set(json.loads((RELEASE / "surface.json").read_text())[kind]) - set(found)


@pytest.fixture
def stored(tmp_path, monkeypatch):
    with tarfile.open(RELEASE / "stored.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)


def test_a_program_written_against_the_release_prints_the_same():
    printed = subprocess.check_output([sys.executable, "exports.py"], cwd=RELEASE, text=True)
    assert printed == (RELEASE / "exports.txt").read_text()


def test_every_member_and_argument_is_still_there_but_two_that_no_manual_had():
    gone = {name.partition("(")[0] for name in lost("members", commands.members(treegraft))}
    assert gone == {"Forest.is_cyclic", "Forest.restricted"}


def test_every_flag_is_still_there():
    assert not lost("flags", surface.flags(main, [*surface.COMMANDS, "grammar test"]))


def test_every_config_key_and_group_is_still_there(stored):
    assert not lost("keys", surface.config_keys(main))
    assert not lost("frozen keys", surface.config_keys(main, "encoder=mpnet"))
    assert not lost("transformer keys", surface.config_keys(main, "encoder=transformer"))
    assert not lost("groups", (f"{each.parent.name}={each.stem}" for each in CONF.glob("*/*.yaml")))


def test_every_route_and_field_is_still_there():
    text = TestClient(parse_app(Pipeline.load(DATA / "models/version-3")))
    assert not lost("text routes", surface.routes(text, commands.TEXT_REQUEST))
    parser = ChartParser(load_grammar(DATA / "release/grammars/fish.cfg"))
    grammar = TestClient(grammar_app(parser, "page"))
    assert not lost("grammar routes", surface.routes(grammar, surface.GRAMMAR_REQUEST))


def test_a_run_is_up_to_date_with_a_note_until_a_stage_is_forced(stored):
    model, command = files("run/model/*"), [*surface.RUN, "run_dir=run"]
    err = run(*command).err
    assert err.count("up to date, though an older release") == 5 and "force=[train]" in err
    err = run(*command, "force=[tag]").err
    assert "tag: done" in err and files("run/model/*") == model
    assert Path("run/parse/dev.functions.mrg").exists()
    assert "tag: up to date\n" in run(*command).err


def test_a_student_learns_from_the_stored_labels(stored):
    labels = files("student/label/*")
    taught = read_lessons(Path("student/label")).examples
    assert [" ".join(each.words) for each in taught[:1]] == ["The dog barked ."]
    err = run(*commands.STUDENT, "stages=[extract,label,train]").err
    assert "label: up to date" in err and "train: done" in err
    assert files("student/label/*") == labels


@pytest.mark.parametrize("missing", [[1], [2], [0, 2, 4], [1, 2], [2, 3, 4]])
def test_a_parsed_corpus_resumes_where_a_shard_ends_inside_one_of_todays_sentences(
    stored, monkeypatch, missing
):
    """Shards 1 and 2 have the two parts into which the release cut a very long sentence."""

    def tokens():
        rows = pq.read_table(sorted(files("parsed/*.parquet"))).to_pylist()
        numbers = [(row["document"], row["sentence"]) for row in rows]
        assert len(set(numbers)) == len(rows)
        assert all(row["constituents"] is not None for row in rows)
        assert all(len(row["tokens"]) == len(row["heads"]) for row in rows)
        return [(row["document"], token) for row in rows for token in row["tokens"]]

    hasty = Pipeline.load("run", max_steps=1000)
    monkeypatch.setattr(Pipeline, "load", lambda *_, **__: hasty)
    whole = tokens()
    for number in missing:
        Path(f"parsed/part-{number:07}.parquet").unlink()
    kept = files("parsed/*.parquet")
    assert "from an earlier run; 1 bad" in run(*commands.CORPUS).err
    assert kept.items() < files("parsed/*.parquet").items()
    assert tokens() == whole
