import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from treegraft.pipeline.tagger import _scorer


def rows(starts, ids, probabilities):
    cuts = np.frombuffer(starts, np.int32)[1:-1]
    return zip(
        np.split(np.frombuffer(ids, np.int32), cuts),
        np.split(np.frombuffer(probabilities), cuts),
        strict=True,
    )


def assert_top_of_softmax(scores, found, most, least, ties_in_order=True):
    for row, (ids, probabilities) in zip(scores, rows(*found), strict=True):
        best = np.argsort(-row, kind="stable")[:most]
        best = best[row[best] >= row[best[0]] + np.float32(np.log(least))]
        assert list(ids) == list(best) if ties_in_order else list(row[ids]) == list(row[best])
        weights = np.exp(row[best].astype(float) - row[best[0]])
        assert np.allclose(probabilities, weights / weights.sum(), rtol=1e-5, atol=1e-8)
        assert [float(f"{p:.8f}") for p in probabilities] == list(probabilities)


@pytest.mark.parametrize("instructions", _scorer.instruction_sets())
@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    supertags=st.integers(1, 600),
    words=st.integers(1, 40),
    most=st.sampled_from([1, 2, 12, 24, 300, 10_000]),
    least=st.sampled_from([1e-8, 1e-2, 1.0]),
    decimals=st.sampled_from([0, 6]),  # whole numbers make many ties
)
def test_the_lists_are_the_top_of_a_full_softmax(
    instructions, seed, supertags, words, most, least, decimals
):
    random = np.random.default_rng(seed)
    tags = random.normal(0, 3, (words, supertags)).round(decimals).astype(np.float32)
    heads = random.normal(0, 3, (words, words + 1)).round(decimals).astype(np.float32)
    inventory = _scorer.Inventory(bytes(4 * supertags), b"")
    choices = _scorer.Choices(instructions, inventory, words, b"", most, most, least, 0.5, False)
    choices.add_sentence(0, tags, heads)
    assert_top_of_softmax(tags, choices.tags(), most, least)
    np.fill_diagonal(heads[:, 1:], -np.inf)
    assert_top_of_softmax(heads / 2, choices.heads(), most, least)


@pytest.mark.parametrize("instructions", _scorer.instruction_sets())
@pytest.mark.parametrize("score", [np.nan, np.inf, -np.inf])
def test_scores_that_are_not_finite_are_an_error(instructions, score):
    inventory = _scorer.Inventory(bytes(4 * 32), b"")
    choices = _scorer.Choices(instructions, inventory, 1, b"", 5, 5, 1e-6, 1.0, False)
    with pytest.raises(OverflowError, match="not finite"):
        choices.add_sentence(0, np.full((1, 32), score, np.float32), np.zeros((1, 2), np.float32))
