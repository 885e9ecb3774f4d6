import json
from dataclasses import asdict

import pytest

from tests.pipeline.text.support import ENGLISH, split
from treegraft.parser.support.errors import InputError
from treegraft.pipeline.text.conventions import Conventions, learn_conventions, read_abbreviations

NON = "the non-stop , non-fat follow-up - of - the - day"


def learned(*lines):
    """Conventions from three copies of some sentences, saved and loaded as a model's are."""
    conventions = learn_conventions([line.split() for line in lines] * 3)
    return Conventions(**json.loads(json.dumps(asdict(conventions))))


def test_hyphens_and_abbreviations_are_learned():
    apart = learned("the well - known non-member of Acme Pty.", "the x - ray", NON)
    assert split("a well-known non-entity of Pty. Fame", apart) == (
        "a well - known non-entity of Pty. Fame"
    )
    assert split("a follow-up, a follow-on", apart) == "a follow-up , a follow - on"
    assert split("a little-known cat", learned("the well-known cat")) == "a little-known cat"
    assert learned("- the well-known cat , - the dog").split == ""
    assert learned("le chat de la rue").language == "fr"


def test_starters_and_ordinals_are_learned_for_any_language():
    german = learned("Er kam am 3. Mai bzw. Juni .", "Dann ging er , dann kam er .")
    assert split("Wir kamen am 9. Juli bzw. August. Wir waren 12. Dann ging er.", german) == (
        "Wir kamen am 9. Juli bzw. August . | Wir waren 12 . | Dann ging er ."
    )


def test_the_vocabulary_decides_on_hyphens_and_short_words():
    known = learned("the water and the cooled carpet of the car pet is going")
    assert split("water-\ncooled car-\npet", known) == "water-cooled carpet"
    assert split("Feed the pet. cooled water is goin' in", known) == (
        "Feed the pet . | cooled water is goin' in"
    )


def test_underscores_stand_for_spaces_only_in_a_treebank_of_compounds():
    french = learned("le chat de la rue part à_partir_de la rue")
    assert split("à partir de là", french) == "à_partir_de là"
    assert split("the Big Ben", learned("the value of big_ben is set")) == "the Big Ben"


def test_a_users_abbreviations_stay_whole_and_end_no_sentence():
    text = "Ask Insp. Morse of Nederl.-Ind. Trading about art. Nouveau."
    assert split(text).count("|") == 3
    extended = ENGLISH.with_abbreviations(["insp", "Nederl.-Ind.", "art."])
    assert split(text, extended).count("|") == 0
    assert split("Ask Insp. Morse.", extended) == "Ask Insp. Morse ."
    assert split("Ask the Insp. He knows.", extended) == "Ask the Insp . | He knows ."
    assert ENGLISH.abbreviations == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_of_abbreviations(write, encoding):
    path = write("# ours\r\n Insp. \r\n\r\nréf  # French\r\nop. cit.".encode(encoding))
    assert read_abbreviations(path) == ["insp.", "réf.", "op.", "cit."]


def test_what_is_no_abbreviation_is_refused(write):
    with pytest.raises(InputError, match=r"input.txt:2: expected one abbreviation.*'a., b.'"):
        read_abbreviations(write("Insp.\na., b.\n"))
    with pytest.raises(InputError, match="as a list"):
        ENGLISH.with_abbreviations("Insp.")
