"""Supertags with a level that nothing attaches to, which would give `(NP (NP dog))`."""

from array import array

import numpy as np
import pytest
import safetensors.numpy
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pipeline.tagger.test_choices import assert_top_of_softmax
from tests.support import ROOT
from treegraft import Pipeline
from treegraft.pipeline.models.finding import model_folder
from treegraft.pipeline.models.saved import SIMPLER, read_model
from treegraft.pipeline.tagger import _scorer
from treegraft.pipeline.tagger.quantized import CompactTagger
from treegraft.pipeline.treebank.extract import Supertagging
from treegraft.pipeline.treebank.levels import simpler_supertags
from treegraft.pipeline.treebank.reader import TreebankReader

PLAIN = "(NP^s (NP (NN <>)))"
ONE = "(NP^s (NP^1 (NP (NN <>))))"
TWO = "(NP^s (NP^c (NP^1 (NP (NN <>)))))"
WITH_SLOT = "(NP^s (NP^1 (NP (NN <>)) (PP^s)))"
SUPERTAGS = [PLAIN, ONE, TWO, WITH_SLOT]
FILLED = Supertagging(["tea", "here", "or"], [TWO, "(NP^1* (RB <>))", "(NP^c* (CC <>))"], [0, 1, 1])
EMPTY = Supertagging(["tea"], [ONE], [0])


def rows(gold):
    return np.frombuffer(simpler_supertags(SUPERTAGS, gold), np.int32).reshape(-1, 3).tolist()


def test_a_supertag_is_paired_with_each_known_one_that_has_fewer_levels():
    assert sorted(rows([FILLED])) == [[1, 0, 1], [2, 0, 2], [2, 1, 1]]


def test_a_level_that_the_treebank_leaves_empty_is_kept():
    assert rows([FILLED, EMPTY]) == [[2, 1, 1]]


def test_a_spine_may_have_many_levels():
    supertags = ["(NP (NN <>))"]
    for level in range(1, 41):
        supertags.append(f"(NP^{level} {supertags[-1]})")
    modifiers = [f"(NP^{level}* (JJ <>))" for level in range(1, 41)]
    gold = Supertagging(["word"] * 41, [supertags[-1], *modifiers], [0] + [1] * 40)
    assert len(simpler_supertags(supertags, [gold])) == 12 * (41 * 40 // 2)


@pytest.mark.parametrize("instructions", _scorer.instruction_sets())
@settings(max_examples=30)
@given(seed=st.integers(0, 10**6), pairs=st.integers(0, 10))
def test_a_simpler_supertag_scores_just_above_the_best_with_more_levels(instructions, seed, pairs):
    random = np.random.default_rng(seed)
    scores = random.normal(0, 6, (3, 40)).astype(np.float32)
    table = sorted((random.integers(20, 40), random.integers(20), 1) for _ in range(pairs))
    inventory = _scorer.Inventory(bytes(4 * 40), np.array(table, np.int32).tobytes())
    choices = _scorer.Choices(instructions, inventory, 3, b"", 8, 8, 1e-6, 1.0, True)
    choices.add_sentence(0, scores, np.zeros((3, 4), np.float32))
    expected = scores.copy()
    for supertag, simpler, _ in table:
        expected[:, simpler] = np.maximum(expected[:, simpler], scores[:, supertag] + 0.01)
    assert_top_of_softmax(expected, choices.tags(), 8, 1e-6, ties_in_order=False)
    assert_top_of_softmax(scores, choices.beliefs()[0], 24, 1e-4)  # a student sees them unraised


@pytest.mark.parametrize("table", [[0, 2, 1], [2, 0, 1], [0, -1, 1], [1, 0, 1, 0, 1, 1], [0, 1]])
def test_a_table_that_does_not_fit_is_refused(table):
    with pytest.raises(ValueError):
        _scorer.Inventory(bytes(4 * 2), array("i", table).tobytes())


def test_a_trained_model_seldom_repeats_a_phrase(tiny_run):
    sentences = [tree.leaves() for tree in TreebankReader().read(str(ROOT / "data/sample/dev.mrg"))]

    def repeats(pipeline):
        return sum(
            [getattr(child, "label", None) for child in node.children] == [node.label]
            for parse in pipeline.parse_tokens(sentences)
            for node in parse.tree.subtrees()
        )

    saved = read_model(model_folder(tiny_run))
    tensors = safetensors.numpy.load(saved.weights)
    del tensors[SIMPLER]
    without_table = CompactTagger(saved._replace(weights=safetensors.numpy.save(tensors)))
    assert repeats(Pipeline.load(tiny_run)) < repeats(Pipeline(without_table)) / 2
