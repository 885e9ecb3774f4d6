"""Reference marks, and contractions without an apostrophe."""

import pytest

from tests.pipeline.text.support import sentences, split


@pytest.mark.parametrize(
    "parts",
    [
        ["We met in 1990.[1]", "It rained.[2][3]", "20 people left.[note 4]", "iPhones sold."],
        ['He said "no."[1]', "Why?[who?]", "Nobody knows.[better source needed]", "We left."],
        ["He is in the U.S.[1]", "The end came in Oslo.¹˒²", "Maria left.[5]:12–14", "So."],
        ["It rained. [1]", "We left.[1],[2]", "See https://a.org/b.[3]", "Done.{4}", "Yes."],
        ["[1] Lee, A. Rain.", "[2] Kim, B. Snow."],
        ["Lee et al.[1] showed that Dr.[2] Kim, e.g.[3] in Fig.4 Then left."],
    ],
    ids=range(6),
)
def test_a_reference_mark_stays_with_the_sentence_before_it(english, parts):
    assert [each.text for each in sentences([" ".join(parts)], english)] == parts


def test_a_raised_number_is_a_token_unless_it_is_a_power(english):
    assert split("The river² is 3 km² or 10³ m², they said.¹²", english) == (
        "The river ² is 3 km² or 10³ m² , they said . ¹²"
    )


def test_contractions_are_split_but_not_words_that_look_like_them(english):
    assert split("Im sure theyre late, thats why we DONT and youve wont", english) == (
        "I m sure they re late , that s why we DO NT and you ve wo nt"
    )
    whole = "well were ill Ill its lets id shed shell hell wed IM"
    assert split(whole, english) == whole
