"""From words to the pieces of each kind of tokenizer."""

import json

import pytest

from tests.tiny_encoders import KINDS, tiny_tokenizer
from treegraft.pipeline.models.piece_cutters import read_cutter, transformers_cutter
from treegraft.pipeline.models.pieces import Aligner
from treegraft.pipeline.text.spacing import joins_previous


@pytest.fixture(scope="module", params=KINDS)
def tokenizer(request):
    return tiny_tokenizer(request.param)


def test_words_get_the_pieces_that_running_text_has(tokenizer):
    words = ["the", "unhappiest", "committee", "left"]
    windows, _ = Aligner(transformers_cutter(tokenizer), 64).align([words])
    assert windows == [tokenizer(" " + " ".join(words))["input_ids"]]


def test_natural_pieces_are_those_of_the_text_from_either_library(tokenizer, tmp_path):
    tokenizer.save_pretrained(tmp_path)
    words = ["the", "dog", "’s", "well", "-", "fed", ",", "is", "n't", "it", "?"]
    expected = tokenizer(" the dog's well-fed, isn't it?")["input_ids"]
    for cutter in (transformers_cutter(tokenizer), read_cutter(tmp_path)):
        windows, (places,) = Aligner(cutter, 64, natural=True).align([words])
        assert windows == [expected]
        assert places == sorted(set(places)) and len(places) == len(words)


@pytest.mark.parametrize(
    "text",
    [
        "Kim|'s dog ca|n't bark|.",
        'He said|, "|go (|now|)|"|.',
        "the dogs|' bowls cost $|5|, or 10|%",
        "a '|so|-|called|' fix",
        "L'|eau vient|-elle|?",
        "- yes - ,".replace(" ,", "|,"),
    ],
)
def test_tokens_are_joined_as_in_running_text(text):
    words = text.replace("|", " ").split()
    joined = zip(joins_previous(words), words, strict=True)
    assert "".join(" |"[joins] + word for joins, word in joined)[1:] == text


@pytest.mark.parametrize("natural", [False, True])
@pytest.mark.parametrize("positions", [7, 16, 512])
def test_each_word_finds_its_pieces_in_some_window(tokenizer, positions, natural):
    aligner = Aligner(transformers_cutter(tokenizer), positions, natural=natural)
    odd = ["the", "\u200b", ".", "\u00ad", "\ufffd", "(", "acgt" * 500, ")", "</s>", ",", "ran"]
    sentences = [["a"], odd * 9, ["."] * 40]
    windows, places = aligner.align(sentences)
    assert all(len(window) <= positions and window.count(3) == 1 for window in windows)
    for words, found in zip(sentences, places, strict=True):
        ids, ends = aligner.pieces(words)
        assert len(set(ends)) == len(words)
        assert [[windows[window][at] for window, at in word] for word in found] == [
            [ids[first], ids[last]] for first, last in ends
        ]


@pytest.mark.parametrize("natural", [False, True])
def test_a_special_piece_among_the_ordinary_ones_is_still_text(tmp_path, natural):
    """XLM-R's unigram model lists `<pad>` and `</s>` with the best score there is."""
    tiny_tokenizer("sentencepiece").save_pretrained(tmp_path)
    saved = json.loads((tmp_path / "tokenizer.json").read_text())
    saved["model"]["vocab"] += [[letter, -9.0] for letter in "<>/"]
    (tmp_path / "tokenizer.json").write_text(json.dumps(saved))
    cutter = read_cutter(tmp_path)
    assert 0 in cutter.ids(" <pad>")
    ids, _ = Aligner(cutter, 64, natural=natural).pieces(["<pad>", "</s>", ".", "a<s>", "<unk>"])
    assert not set(ids) & cutter.special.keys()
