"""What version 0.1.0 (commit 354c89c) gave its users. It wrote tests/data/release itself."""

import json
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from fastapi.testclient import TestClient

from tests.data.release import surface
from tests.support import DATA, TINY_MODEL, run
from treegraft import ChartParser, Pipeline, load_grammar
from treegraft.pipeline.cli import main
from treegraft.pipeline.support.resources import CONF
from treegraft.pipeline.web.grammar_app import grammar_app
from treegraft.pipeline.web.parse_app import parse_app

RELEASE = DATA / "release"


def lost(kind, found):
    return set(json.loads((RELEASE / "surface.json").read_text())[kind]) - set(found)


@pytest.fixture
def stored(tmp_path, monkeypatch):
    with tarfile.open(RELEASE / "stored.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path)


def files(pattern):
    found = {path: path.read_bytes() for path in Path().glob(pattern)}
    assert found
    return found


@pytest.mark.parametrize("program", ["exports", "ties"])
def test_a_program_written_against_the_release_prints_the_same(program):
    done = subprocess.run(
        [sys.executable, f"{program}.py"], cwd=RELEASE, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout == (RELEASE / f"{program}.txt").read_text(encoding="utf-8")


def test_every_flag_is_still_there():
    assert not lost("flags", surface.flags(main))


def test_every_config_key_and_group_is_still_there(stored):
    assert not lost("keys", surface.config_keys(main))
    assert not lost("transformer keys", surface.config_keys(main, "encoder=transformer"))
    assert not lost("groups", (f"{each.parent.name}={each.stem}" for each in CONF.glob("*/*.yaml")))


def test_every_route_and_field_is_still_there():
    text = TestClient(parse_app(Pipeline.load(TINY_MODEL)))
    assert not lost("text routes", surface.routes(text, surface.TEXT_REQUEST))
    parser = ChartParser(load_grammar(RELEASE / "grammars/fish.cfg"))
    grammar = TestClient(grammar_app(parser, "page"))
    assert not lost("grammar routes", surface.routes(grammar, surface.GRAMMAR_REQUEST))


def test_a_run_keeps_its_model_and_its_later_stages_can_be_redone(stored):
    model = files("run/model/*")
    Path("run/report.html").unlink()
    assert "train: up to date" in run(*surface.RUN, "run_dir=run").err
    assert Path("run/report.html").exists()
    assert "tag: done" in run(*surface.RUN, "run_dir=run", "tag.max_tags=2").err
    assert files("run/model/*") == model
    assert json.loads(Path("run/metrics.json").read_text())["dev"]["sentences"] == 3
    assert run("parse", "--model", "run", stdin="It rains.").out.startswith("(TOP ")


def test_training_goes_on_from_a_checkpoint(stored):
    err = run(*surface.RUN, "run_dir=stopped", "stages=[extract,train]").err
    assert "going on after epoch 1" in err
    resumed, whole = (
        json.loads(Path(name, "model/history.json").read_text()) for name in ("stopped", "run")
    )
    # Another CPU rounds differently; weights that were not restored would be further off.
    assert [each["loss"] for each in resumed] == pytest.approx(
        [each["loss"] for each in whole], abs=0.02
    )


def test_a_sweep_grows_without_training_again(stored):
    done = run(*surface.SWEEP[:-1], "parser.max_tags=1,2,3")
    assert "train: done" not in done.err
    runs = json.loads(Path("sweep/sweep.json").read_text())["runs"]
    assert [each["error"] for each in runs] == [None] * 3
    assert len(set(files("sweep/parser*/model/weights.safetensors").values())) == 1


def test_a_parsed_corpus_resumes(stored):
    whole = pq.read_table(sorted(files("parsed/*.parquet")))
    shutil.move("parsed/part-0000001.parquet", "lost.parquet")
    kept = files("parsed/*.parquet")
    assert "3 sentences, 2 of them from an earlier run; 1 bad" in run(*surface.CORPUS).err
    assert kept.items() < files("parsed/*.parquet").items()
    assert pq.read_schema("parsed/part-0000001.parquet") == pq.read_schema("lost.parquet")
    places = ["document", "sentence", "start", "end", "text", "tokens"]
    assert pq.read_table(sorted(files("parsed/*.parquet"))).select(places) == whole.select(places)


@pytest.mark.parametrize("suffix", [".xml", ".tag"])
@pytest.mark.parametrize(
    ("source", "sentence"),
    [("mwe.tag", "il vide son sac in Ghana"), ("fish.cfg", "she eats a fish with a fork")],
)
def test_a_compiled_grammar_parses_as_its_source(stored, source, sentence, suffix):
    parse = ["grammar", "parse", "--all"]
    trees = run(*parse, RELEASE / "grammars" / source, stdin=sentence).out
    assert trees.count("(S ") > 1
    assert run(*parse, Path(source).with_suffix(suffix), stdin=sentence).out == trees
