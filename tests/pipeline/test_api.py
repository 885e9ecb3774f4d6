"""``Pipeline`` and ``Parse`` as Python objects, and function tags wherever trees come out."""

import copy
import dataclasses
import pickle
import re
import subprocess
import sys
from unittest import mock

import pytest
import spacy
from starlette.testclient import TestClient

import treegraft
from tests.support import TINY_MODEL, refusal, run
from treegraft import InputError, Pipeline, Tree
from treegraft.pipeline.web.parse_app import parse_app

TEXT = "The driver wrote a story (in f(x) 100%s). She left on the boat."


@pytest.fixture(scope="module")
def pipeline():
    return Pipeline.load(TINY_MODEL)


def test_brackets_are_written_without_building_a_tree(pipeline):
    expected = [str(parse.tree) for parse in pipeline.parse(TEXT)]
    with mock.patch.object(Tree, "__init__", side_effect=AssertionError):
        assert [parse.brackets for parse in pipeline.parse(TEXT)] == expected
        assert run("parse", "--model", TINY_MODEL, stdin=TEXT).out.splitlines() == expected


def test_a_parse_is_still_a_plain_dataclass(pipeline):
    def fresh():
        return pipeline.parse(TEXT, k_best=2, confidence=True)[1]

    for twin in (copy.copy, copy.deepcopy, dataclasses.replace):
        assert twin(fresh()) == fresh()
    assert pickle.loads(pickle.dumps(fresh())).constituents == fresh().constituents  # noqa: S301
    assert dataclasses.asdict(fresh())["text"] == "She left on the boat."
    changed = fresh()
    changed.tree = Tree("X", ["x"])
    assert (changed.brackets, changed.tags) == ("(X x)", ["X"])
    assert not hasattr(changed, "trees")


def test_a_copy_of_a_pipeline_has_its_settings(monkeypatch, tmp_path):
    monkeypatch.chdir(TINY_MODEL.parent)
    pipeline = Pipeline.load(TINY_MODEL.name, max_steps=1, abbreviations=["Zyx."])
    sent = pickle.dumps(pipeline)
    monkeypatch.chdir(tmp_path)
    for twin in (pickle.loads(sent), copy.copy(pipeline), copy.deepcopy(pipeline)):  # noqa: S301
        (parse,) = twin.parse("We met Zyx. Brown there.")
        assert (parse.tokens[2].text, parse.status) == ("Zyx.", "fallback")


def test_abbreviations_come_from_a_file_too(pipeline, write):
    text, file = "We met Zyx. Brown there.", write("Zyx.\n")
    assert len(pipeline.parse(text)) == 2
    (parse,) = Pipeline.load(TINY_MODEL, abbreviations=file).parse(text)
    flags = ["--model", TINY_MODEL, "--abbreviations", file]
    assert run("parse", *flags, stdin=text).out == f"{parse.tree}\n"


def test_a_list_for_parse_is_sent_to_parse_tokens(pipeline):
    with pytest.raises(InputError, match="parse_tokens"):
        pipeline.parse(["a", "b"])


def test_function_tags_are_alike_everywhere_and_change_nothing_else(tiny_run):
    pipeline = Pipeline.load(tiny_run)
    for options in ({}, {"consensus": True}, {"k_best": 3}):
        plain, tagged = (
            [
                each.brackets
                for parse in pipeline.parse(TEXT, functions=functions, **options)
                for each in (parse, *parse.alternatives)
            ]
            for functions in (False, True)
        )
        assert any("(NP-SBJ " in tree for tree in tagged)
        assert [re.sub(r"(\([A-Z]+)(-[A-Z]+)+ \(", r"\1 (", tree) for tree in tagged] == plain
    text = "She wrote a story."
    (expected,) = [parse.brackets for parse in pipeline.parse(text, functions=True)]
    assert "(NP-SBJ (PRP She))" in expected
    assert run("parse", "--model", tiny_run, "--functions", stdin=text).out == expected + "\n"
    with TestClient(parse_app(pipeline)) as client:
        answer = client.post("/api/parse", json={"text": text, "functions": True})
        assert 'id="functions"' in client.get("/").text
    assert answer.json()["sentences"][0]["tree"] == expected
    nlp = spacy.blank("en")
    nlp.add_pipe("treegraft", config={"model": str(tiny_run), "functions": True, "device": "cpu"})
    assert nlp(text)[0]._.labels == ("NP-SBJ",)


def test_what_a_model_lacks_is_refused_at_once(pipeline, tmp_path):
    assert "no function tags" in refusal("parse", "--model", TINY_MODEL, "--functions")
    with pytest.raises(InputError, match="no function tags"):
        pipeline.parse("", functions=True)
    for command in ("parse", "serve"):
        line = refusal(command, "--model", TINY_MODEL, "--encoder", tmp_path)
        assert "no pretrained encoder" in line
    config = {"model": str(TINY_MODEL), "encoder": str(tmp_path)}
    with pytest.raises(InputError, match="no pretrained encoder"):
        spacy.blank("en").add_pipe("treegraft", config=config)


def test_dir_lists_the_exports_before_they_are_imported():
    program = "import treegraft as t; print(*dir(t), *dir(t.parser), *dir(t.pipeline))"
    listed = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert [listed.count(name) for name in treegraft.__all__] == [2] * len(treegraft.__all__)
