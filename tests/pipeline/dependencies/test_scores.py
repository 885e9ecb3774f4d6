"""`evaluate` on CoNLL-U. Each expected count is also what UD's eval.py gives."""

import json

import pytest

from tests.pipeline.dependencies.support import conllu
from tests.support import refusal, run

GOLD = conllu(
    "Il 2 nsubj PRON, parle 0 root VERB V Mood=Ind|Typo=Yes, 3-4 du, de 5 case ADP, "
    "le 5 det DET D Number=Sing, chat 2 obl:arg NOUN",
    "Bon 0 root ADJ, ! 1 punct PUNCT",
)


@pytest.fixture
def counts(write):
    def counts(predicted):
        scores = json.loads(run("evaluate", write(GOLD), "-", "--json", stdin=predicted).out)
        each = {**scores["measures"], **scores["relations"]}
        return {name: (f["correct"], f["gold"], f["predicted"]) for name, f in each.items()}

    return counts


def test_subtypes_and_a_languages_own_features_do_not_count(counts):
    found = counts(GOLD.replace("obl:arg", "obl").replace("|Typo=Yes", ""))
    assert all(correct == gold == predicted for correct, gold, predicted in found.values())


def test_a_function_words_features_count_against_its_head(counts):
    found = counts(GOLD.replace("Number=Sing", "Number=Plur").replace("nsubj", "obj"))
    assert (found["UAS"], found["LAS"], found["UFeats"]) == ((7, 7, 7), (6, 7, 7), (6, 7, 7))
    assert (found["CLAS"], found["MLAS"]) == ((3, 4, 4), (2, 4, 4))
    assert (found["nsubj"], found["obj"]) == ((0, 1, 0), (0, 0, 1))


def test_other_tokens_and_sentences_are_aligned(counts):
    found = counts(conllu("Il 2 nsubj, parle 0 root, du 4 det, chat 2 obl, Bon! 2 parataxis"))
    assert (found["Tokens"], found["Sentences"]) == ((4, 6, 5), (0, 2, 1))
    assert (found["Words"], found["LAS"]) == ((3, 7, 5), (3, 7, 5))


def test_the_words_of_multiword_tokens_are_aligned_by_their_forms(counts):
    assert counts(GOLD.replace("\tle\t", "\tu\t").replace("\tde\t", "\tDe\t"))["LAS"] == (6, 7, 7)


def test_the_same_words_without_their_multiword_tokens_are_compared(write):
    words = "".join(line for line in GOLD.splitlines(True) if not line.startswith("3-4"))
    outcome = run("evaluate", write(GOLD), "-", stdin=words)
    assert "only their words are compared" in outcome.err
    assert "LAS 100.00 100.00 100.00 100.00" in " ".join(outcome.out.split())


def test_another_text_is_refused_where_it_starts_to_differ(write):
    gold, other = write(GOLD), write(GOLD.replace("Bon", "Bien"), "other")
    message = f"{other}:8: the texts differ: this has 'ien!', and {gold}:8 'on!'"
    assert refusal("evaluate", gold, other) == message
    assert "2 gold sentences and 0 predicted" in refusal("evaluate", gold, "-")
