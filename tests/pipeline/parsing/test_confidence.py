"""Probabilities and the consensus in each output, and the fitting of the temperature."""

import json
import re
from array import array
from types import SimpleNamespace

import pyarrow.parquet as pq
import pytest

from tests.support import TINY_MODEL, run
from treegraft import Inventory, Pipeline, Scores, parse_tree
from treegraft.parser import _kernel
from treegraft.pipeline.models.saved import read_model, write_model
from treegraft.pipeline.parsing.calibration import fit_temperature
from treegraft.pipeline.views.outputs import DOUBTFUL

TEXT = "Old men and women saw her duck with fish in time flies."


def parse(*flags, model=TINY_MODEL):
    return run("parse", "--model", model, *flags, stdin=TEXT)


def record(*flags, **options):
    return json.loads(parse("--format", "jsonl", *flags, **options).out)


def phrases(tree):
    found = [(n.label, a, b) for n, a, b in parse_tree(tree).spans() if not n.is_preterminal]
    return sorted(found[:-1])


def listed(record):
    return sorted((each["label"], each["start"], each["end"]) for each in record["constituents"])


def test_confidence_adds_each_phrases_probability_and_changes_nothing_else():
    rated = record("--confidence")
    assert listed(rated) == phrases(rated["tree"])
    shares = [each["probability"] for each in rated.pop("constituents")]
    assert 0 < min(shares) < 0.5 < max(shares) <= 1
    assert rated == record()
    (same,) = Pipeline.load(TINY_MODEL).parse(TEXT, confidence=True)
    assert [round(each.probability, 4) for each in same.constituents] == shares


def test_the_consensus_has_the_phrases_that_are_more_likely_than_not():
    best, consensus = record("--confidence"), record("--confidence", "--consensus")
    assert listed(consensus) == phrases(consensus["tree"]) != listed(best)
    assert all(each["probability"] > 0.5 for each in consensus["constituents"])
    assert all(
        e in consensus["constituents"] for e in best["constituents"] if e["probability"] > 0.5
    )
    assert parse("--consensus").out == consensus["tree"] + "\n"


def test_drawings_show_probabilities_and_other_formats_say_that_they_cannot():
    rated = record("--confidence")["constituents"]
    assert parse("--confidence", "--format", "ascii").out.count("%") == len(rated)
    marked = re.findall(r"<text[^>]*doubtful[^>]*>([A-Z]+)", parse("--format", "html").out)
    assert marked and sorted(marked) == sorted(
        each["label"] for each in rated if each["probability"] < DOUBTFUL
    )
    _, out, err = parse("--confidence")
    assert out == parse().out and "--format jsonl" in err


def test_a_corpus_keeps_the_probabilities(write, tmp_path):
    flags = ["--confidence", "--consensus", "-k", 2]
    parse(write(TEXT), "-o", tmp_path / "out", *flags)
    (row,) = pq.read_table(sorted(tmp_path.glob("out/*.parquet"))).to_pylist()
    assert record(*flags).items() <= row.items()


def test_a_models_temperature_flattens_its_probabilities(tmp_path):
    saved = read_model(TINY_MODEL)
    write_model(saved._replace(folder=tmp_path, description=saved.description | {"temperature": 3}))
    cold, warm = (record("--confidence", model=model) for model in (TINY_MODEL, tmp_path))
    assert cold["tree"] == warm["tree"]
    total = [sum(each["probability"] for each in found["constituents"]) for found in (cold, warm)]
    assert total[0] > total[1] + 0.5


def test_a_sentence_in_parts_and_a_fallback_are_rated_too():
    words = ["the", "dog", "left", "."] + ["hat"] * 500
    for max_steps, sentence in ((1, words[:4]), (20_000, words)):
        pipeline = Pipeline.load(TINY_MODEL, max_steps=max_steps)
        (found,) = pipeline.parse_tokens([sentence], confidence=True, consensus=True)
        assert (found.status, found.tree.leaves()) == ("fallback", sentence)
        assert sorted(each[:3] for each in found.constituents) == phrases(str(found.tree))


@pytest.mark.parametrize("temperature", [0.8, 2.0])
def test_fitting_finds_the_temperature_at_which_the_gold_trees_were_drawn(temperature):
    """A word is the odds that the tagger gives its label A against B."""
    inventory = Inventory(["(TOP (A (N <>)))", "(TOP (B (N <>)))"])

    def score(sentences, _):
        shares = [float(odds) / (1 + float(odds)) for (odds,) in sentences]
        count = len(shares)
        batch = _kernel.Batch(
            array("i", range(count + 1)),
            array("i", range(0, 2 * count + 1, 2)),
            array("i", [0, 1] * count),
            array("d", [each for share in shares for each in (share, 1 - share)]),
            array("i", [0] * (count + 1)),
            array("i"),
            array("d"),
        )
        return Scores(sentences, inventory, batch)

    right = 0.8
    odds = (right / (1 - right)) ** temperature
    gold = [parse_tree(f"(TOP ({label} (N {odds})))") for label in "AAAAB"]
    tagger = SimpleNamespace(score=score, start=["TOP"])
    assert fit_temperature(tagger, gold) == pytest.approx(temperature, rel=0.03)
    assert fit_temperature(tagger, []) == 1
