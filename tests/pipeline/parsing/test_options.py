"""Each option reaches every place that parses, and long sentences are one record everywhere."""

import csv
import inspect
import io
import json
from dataclasses import fields

import pyarrow.parquet as pq
import pytest
from starlette.testclient import TestClient

from tests.support import TINY_MODEL, refusal, run
from treegraft import Pipeline, Tree, parse_tree
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.web.parse_app import ParseRequest, parse_app

PARSE = ["parse", "--model", TINY_MODEL]
TEXT = "The old man saw a big dog with the hat."


@pytest.fixture(scope="module")
def pipeline():
    return Pipeline.load(TINY_MODEL)


def test_every_option_is_a_keyword_a_flag_and_a_field_of_the_request():
    names, flags = {each.name for each in fields(ParseOptions)}, run("parse", "--help").out
    for method in (Pipeline.parse, Pipeline.parse_many, Pipeline.parse_tokens):
        assert names <= set(inspect.signature(method).parameters)
    assert names <= set(ParseRequest.model_fields)
    assert all(f"--{name.replace('_', '-')}" in flags for name in names)


def test_the_root_and_binary_trees_are_alike_everywhere(pipeline, write, tmp_path):
    options, flags = (
        {"root": "ROOT", "binarize": True, "k_best": 2},
        ["--root=ROOT", "--binarize", "-k2"],
    )
    (parse,), (plain,) = pipeline.parse(TEXT, **options), pipeline.parse(TEXT, k_best=2)
    assert [each.tree for each in (parse, *parse.alternatives)] == [
        Tree("ROOT", each.binarized().children) for each in (plain, *plain.alternatives)
    ]
    record = parse.to_dict()
    assert json.loads(run(*PARSE, *flags, "--format", "jsonl", stdin=TEXT).out) == record
    with TestClient(parse_app(pipeline)) as client:
        assert client.post("/api/parse", json={"text": TEXT, **options}).json()["sentences"] == [record]  # fmt: skip
    corpus = [*PARSE, write(TEXT), "-o", tmp_path / "out"]
    run(*corpus, *flags)
    (row,) = pq.read_table(sorted(tmp_path.glob("out/*.parquet"))).to_pylist()
    assert record.items() <= row.items()
    assert "different settings" in refusal(*corpus, *flags[1:])


def test_a_drawing_of_a_binary_tree_rates_the_same_phrases(pipeline):
    drawn = run(*PARSE, "--binarize", "--confidence", "--format", "ascii", stdin=TEXT).out
    (parse,) = pipeline.parse(TEXT, confidence=True)
    assert "@" in drawn and drawn.count("%") == len(parse.constituents)
    assert all(f" {each.label} {each.probability:.0%}" in drawn for each in parse.constituents)


def test_a_root_may_be_empty_but_not_break_the_brackets():
    assert run(*PARSE, "--root", "", stdin="Go.").out.startswith("( (")
    assert "no spaces or brackets" in refusal(*PARSE, "--root", "A (B", stdin="Go.")


def test_no_alternative_is_a_tree_with_a_phrase_doubled():
    texts = ["It is difficult to measure such small changes.", "We left early.", TEXT]
    for (parse,) in Pipeline.load().parse_many(texts, k_best=5):
        assert len({each.brackets for each in (parse, *parse.alternatives)}) == 5
        assert [
            phrase
            for each in parse.alternatives
            for phrase in each.phrases()
            if [child.label for child in phrase.children] == [phrase.label]
        ] == []


def test_a_sentence_over_the_limit_is_one_record_in_every_format(monkeypatch):
    hasty = Pipeline.load(TINY_MODEL, max_steps=1000)
    monkeypatch.setattr(Pipeline, "load", lambda *_, **__: hasty)
    text = "It saw " + "a dog , " * 200 + "and cats"
    records = []
    for kind in ("text", "lines", "tokens"):
        _, out, err = run(*PARSE, "--format", "jsonl", "--input-format", kind, stdin=text)
        assert err.count("over the limit of 500 words") == 1
        records += map(json.loads, out.splitlines())
    assert records == records[:1] * 3
    assert (len(records[0]["tokens"]), records[0]["heads"].count(0)) == (604, 1)


@pytest.mark.parametrize("tags", [None, [["DT", *[None] * 4]]])
def test_a_steered_tree_that_is_only_pieces_is_a_fallback(tags):
    words = [["The", "man", "saw", "a", "dog"]]
    pipeline = Pipeline.load(TINY_MODEL, max_steps=1)
    (parse,) = pipeline.parse_tokens(words, tags=tags, phrases=[[(3, 5, "NP")]])
    assert (parse.status, parse.tree.leaves()) == ("fallback", words[0])


def test_a_token_with_a_space_is_one_leaf_and_scores_as_the_same_word(write):
    rows = "1\tNew York" + "\t_" * 8 + "\n2\tgrew" + "\t_" * 8 + "\n"
    tree = run(*PARSE, "--input-format", "conllu", stdin=rows).out
    assert parse_tree(tree).leaves() == ["New_York", "grew"]
    gold = write(tree.replace("New_York", "New York"), "gold.mrg")
    assert json.loads(run("evaluate", gold, write(tree), "--json").out)["f1"] == 100


def test_csv_has_a_row_for_each_phrase_and_no_formula(pipeline):
    text = '=cmd("a"), we said; it\rleft.\n\n@Kim saw -5 dogs.\n\n+1 dog left.'
    out = run(*PARSE, "--format", "csv", "-k", 2, "--confidence", stdin=text).out
    rows = list(csv.DictReader(io.StringIO(out, newline="")))
    phrases = [
        (sentence, rank, phrase)
        for sentence, parse in enumerate(pipeline.parse(text, k_best=2, confidence=True), 1)
        for rank, each in enumerate((parse, *parse.alternatives), 1)
        for phrase in each.phrases()
    ]
    for at, (row, (sentence, rank, phrase)) in enumerate(zip(rows, phrases, strict=True)):
        assert (int(row["sentence"]), int(row["rank"]), row["label"]) == (sentence, rank, phrase.label)  # fmt: skip
        assert row["text"].removeprefix("'") == text[int(row["start_char"]) : int(row["end_char"])]
        assert row["head"].removeprefix("'") == phrase.head.text
        assert float(row["probability"]) == pytest.approx(phrase.probability, abs=1e-4)
        if row["parent"]:
            assert phrases[at - int(row["phrase"]) + int(row["parent"])][2] is phrase.parent
    assert {"'=", "'@", "'+"} <= {row["text"][:2] for row in rows}
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row.values())
