"""Multiword tokens, clitics and elisions, learned from a treebank's tokens."""

import pytest

from treegraft.pipeline.text.conventions import learn_conventions
from treegraft.pipeline.text.inputs import read_sentences
from treegraft.pipeline.text.multiwords import WrittenToken, learn_multiwords, tokens_of_words


def learned(*sentences, language="other"):
    """In a sentence, `du=de+le` is a multiword token, and an apostrophe leans on what follows."""
    tokens = [
        [
            WrittenToken(form, (words or form).split("+"), form.endswith("'"))
            for form, _, words in (token.partition("=") for token in sentence.split())
        ]
        for sentence in sentences
    ]
    words = [[word for token in each for word in token.words] for each in tokens]
    return learn_multiwords(learn_conventions(words, language), tokens)


def split(text, conventions):
    (sentence,) = [each for chunk in read_sentences([text], "text", conventions) for each in chunk]
    return sentence


def test_the_words_of_a_token_have_its_case_and_its_offsets():
    sentence = split("Du pain DU four", learned("le pain du=de+le four"))
    assert sentence.words == ["De", "le", "pain", "DE", "LE", "four"]
    assert [(each.start, each.end) for each in sentence.tokens[:3]] == [(0, 2), (0, 2), (3, 7)]
    assert [(a, b, token.text) for a, b, token in sentence.multiwords] == [
        (0, 2, "Du"),
        (3, 5, "DU"),
    ]


def test_offsets_count_markup():
    sentence = split("pain <b>du</b> four", learned("le pain du=de+le four"))
    assert [(each.text, each.start) for each in sentence.tokens[1:3]] == [("de", 8), ("le", 8)]


def test_the_token_before_decides_a_doubtful_one():
    conventions = learned(*["prix des=de+les pommes"] * 20, *["avec des pommes"] * 10)
    assert split("avec des noix des bois", conventions).words[1:5] == ["des", "noix", "de", "les"]


def test_a_token_that_the_languages_rules_split_is_still_one_token():
    sentence = split("I don't go, do n't.", learned("I don't=do+n't", language="en"))
    assert sentence.words[:3] == ["I", "do", "n't"]
    assert [(a, b, token.text) for a, b, token in sentence.multiwords] == [(1, 3, "don't")]


def test_an_elision_is_a_token_of_its_own():
    conventions = learned(*["l' uomo dell'=di+l' isola"] * 2)
    sentence = split("L’acqua dell'Arno", conventions)
    assert sentence.words == ["L’", "acqua", "di", "l'", "Arno"]
    assert [token.text for _, _, token in sentence.multiwords] == ["dell'"]


def test_a_clitic_of_many_words_is_split_off_a_new_one():
    verbs = ["hacer", "ver", "decir", "tomar", "poner", "leer"]
    conventions = learned(*(f"{verb}lo={verb}+lo" for verb in verbs), "solo")
    sentence = split("solo comprarlo", conventions)
    assert [(each.text, each.start) for each in sentence.tokens] == [
        ("solo", 0),
        ("comprar", 5),
        ("lo", 12),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Sepedanya hanya satu", "Sepeda nya hanya satu"),
        ("rumahku di Maluku", "rumah ku di Maluku"),
        ("anak-anaknya bertemu", "anak - anak nya bertemu"),
    ],
)
def test_indonesian_clitics_are_known_from_the_words_alone(text, words):
    lines = ["rumah nya dan mobil nya hanya itu", "anak - anak di rumah yang itu", "buku nya"]
    sentences = list(map(str.split, lines))
    conventions = learn_conventions(sentences)
    tokens = [tokens_of_words(each, conventions.language) for each in sentences]
    assert split(text, learn_multiwords(conventions, tokens)).words == words.split()
