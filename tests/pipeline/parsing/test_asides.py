"""Emoji and reference marks leave a sentence's tree as it is, whatever the model."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import TINY_MODEL, run
from treegraft import Pipeline

SENTENCES = [
    "The dog , a spaniel , saw a cat in the park .",
    "We left early because it rained !",
    "Wow",
    "of of and and the",
]
MARKS = ["[1]", "[1, 2]", "[1–3][4]", "[a]", "[^1]", "[citation needed]", "[2]:14", "¹", "¹²", "1,2", "(3)", "†"]  # fmt: skip


@pytest.fixture(scope="module", params=[TINY_MODEL, None], ids=["tiny", "bundled"])
def pipeline(request):
    return Pipeline.load(request.param)


def shape(parse, asides=()):
    """The labelled spans, over the words that are no asides."""
    before = [sum(at not in asides for at in range(end)) for end in range(len(parse.tokens) + 1)]
    spans = ((node.label, before[start], before[end]) for node, start, end in parse.tree.spans())
    return [span for span in spans if span[1] < span[2]]


@settings(max_examples=40)
@given(st.sampled_from(SENTENCES), st.data())
def test_an_emoji_anywhere_changes_nothing_else(pipeline, sentence, data):
    words = sentence.split()
    (plain,) = pipeline.parse_tokens([words], k_best=2)
    emoji = st.sampled_from(["😀", "❤️", "👍🏽", "🇳🇴", "👩‍🚀", "⭐", "1️⃣"])
    for each in data.draw(st.lists(emoji, min_size=1, max_size=3)):
        words.insert(data.draw(st.integers(0, len(words))), each)
    places = [at for at, word in enumerate(words) if not word.isascii()]
    (parse,) = pipeline.parse_tokens([words], k_best=2)
    for one, other in zip((parse, *parse.alternatives), (plain, *plain.alternatives), strict=True):
        assert (shape(one, places), one.weight) == (shape(other), other.weight)
        assert one.tree.leaves() == words and one.heads.count(0) == 1
        assert {one.tags[at] for at in places} <= {"NFP", "SYM"}
        pieces = one.derivation.derived_pieces().values()
        assert [word for piece in pieces for word in piece.leaves()] == words


@pytest.mark.parametrize("mark", MARKS)
def test_a_reference_mark_ends_its_sentence_and_does_it_no_harm(pipeline, mark):
    plain = pipeline.parse("It rained. We left.")
    first, second = pipeline.parse(f"It rained.{mark} We left.")
    assert first.text == f"It rained.{mark}"
    assert shape(first, range(3, len(first.tokens))) == shape(plain[0])
    assert second.tree == plain[1].tree


def test_marks_inside_a_sentence_do_it_no_harm(pipeline):
    (plain,) = pipeline.parse("Oslo, the capital of Norway, is big.")
    (parse,) = pipeline.parse("Oslo,[a] the capital[12] of Norway², is big.")
    assert shape(parse, [2, 3, 4, 7, 8, 9, 12]) == shape(plain)


def test_the_distributions_lead_back_to_the_same_trees():
    text = "😀 It rained.[1] We saw 😀 the big 🐶 dog 😀\n\nNothing here.\n\n😀"
    tsv = run("parse", "--format", "partage", stdin=text).out
    assert run("decode", stdin=tsv).out == run("parse", stdin=text).out


def test_an_emoji_can_be_steered(pipeline):
    words = ["I", "❤️", "dogs"]
    assert pipeline.parse_tokens([words], tags=[[None, "VBD", None]])[0].tags[1] == "VBD"
    assert pipeline.parse_tokens([words], phrases=[[(1, 3)]])[0].tags[1] != "."


@pytest.mark.parametrize(
    "text", ["I'm tired.", "They're late.", "That's fine.", "We don't know.", "You've won."]
)
def test_a_contraction_parses_alike_without_its_apostrophe(pipeline, text):
    (right,), (typed,) = pipeline.parse(text), pipeline.parse(text.replace("'", ""))
    assert (typed.supertags, typed.heads) == (right.supertags, right.heads)
