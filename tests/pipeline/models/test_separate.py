"""The models that are packaged apart, as far as they can be tried without their encoders."""

import pytest

from treegraft.pipeline.models.finding import SEPARATE, model_folder
from treegraft.pipeline.models.saved import read_model
from treegraft.pipeline.text.foreign import LanguageCheck
from treegraft.pipeline.text.inputs import read_sentences

EVERYDAY_FRENCH = "Le chat dort sur le lit. Le chien aboie. Il pleut, et la neige tombe. Le bébé rit dans le bain."
ENGLISH = "The dog will bark when the cat comes back, and then they both go home for a meal."


def sentences(name, text):
    conventions = read_model(model_folder(name)).conventions
    return conventions, [
        each for chunk in read_sentences([text], "text", conventions) for each in chunk
    ]


@pytest.mark.parametrize("name", SEPARATE)
def test_each_is_small(name):
    assert sum(file.stat().st_size for file in model_folder(name).iterdir()) <= 10 * 10**6


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("english-ud", "I can't go. Mr. Lee's gonna.", "I ca n't go . | Mr. Lee 's gon na ."),
        (
            "french",
            "M. Roy l'a vu. Vient-il à partir de lundi ?",
            "M. Roy l' a vu . | Vient -il à_partir_de lundi ?",
        ),
        ("indonesian", "Rumahnya besar. Dia hanya tidur.", "Rumah nya besar . | Dia hanya tidur ."),
    ],
    ids=SEPARATE,
)
def test_each_splits_its_own_language(name, text, words):
    assert " | ".join(" ".join(each.words) for each in sentences(name, text)[1]) == words


@pytest.mark.parametrize(("text", "notes"), [(EVERYDAY_FRENCH, 0), (ENGLISH, 1)], ids=["fr", "en"])
def test_a_small_vocabulary_still_tells_its_own_language_from_another(text, notes, capsys):
    conventions, found = sentences("french", text)
    check = LanguageCheck(conventions)
    check.look_at(found, "text.txt")
    check.judge()
    assert capsys.readouterr().err.count("does not look like French") == notes
