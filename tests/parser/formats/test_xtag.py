import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import DATA, refusal, run
from tests.variants import SAVED_AGAIN, damaged
from treegraft.parser import ChartParser, InputError, load_grammar
from treegraft.parser.formats.sexp import format_sexp

TOY = DATA / "xtag"
FILES = sorted(path.relative_to(TOY) for path in TOY.rglob("*.*"))
LISTED = """
1: She snoozes.
1: they snooze
* she snooze
* them snooze
1: She glorps uppa them.
* she glorps uppa they
* she glorps
1: she does snooze
* she does snoozes
# Only the start features tell an imperative from a sentence.
* snooze
1: Zorbo gleeps
* Zorbo gleep
"""
# `doze` is only in the syntactic lexicon.
DERIVED = "1: She doesn't snooze.\n1: she dozes\n* they dozes\n"


@pytest.mark.parametrize("path", [TOY, TOY / "toy.gram"])
def test_trees_equations_lexicon_morphology_and_start(path):
    outcome = run("grammar", "test", path, stdin=LISTED + DERIVED)
    assert outcome == (0, "15 of 15 sentences pass\n", "")


@pytest.mark.parametrize("name", ["toy.xml", "toy.tag"])
def test_a_compiled_copy_judges_alike(tmp_path, name):
    run("grammar", "compile", TOY, "-o", tmp_path / name)
    assert run("grammar", "test", tmp_path / name, stdin=LISTED).out == "12 of 12 sentences pass\n"


def test_the_files_however_they_were_saved(tmp_path):
    clean = sorted(format_sexp(load_grammar(TOY)))
    shutil.copytree(TOY, tmp_path / "toy")
    for how, save in SAVED_AGAIN.items():
        for file in FILES:
            (tmp_path / "toy" / file).write_bytes(save((TOY / file).read_text()))
        assert sorted(format_sexp(load_grammar(tmp_path / "toy"))) == clean, how


@settings(max_examples=60)
@given(st.sampled_from(FILES), st.data())
def test_damage_gives_a_grammar_or_an_error_with_its_file(tmp_path_factory, file, data):
    folder = shutil.copytree(TOY, tmp_path_factory.getbasetemp() / "toy", dirs_exist_ok=True)
    (folder / file).write_bytes(data.draw(damaged((TOY / file).read_text())))
    try:
        forest = ChartParser(load_grammar(folder)).parse("she glorps uppa them")
    except InputError as error:
        assert error.file
    else:
        assert "glorps" in forest.best().derived_tree().leaves() if forest else forest.reason


def test_a_missing_file_and_a_file_of_trees_are_named(tmp_path):
    folder = shutil.copytree(TOY, tmp_path / "toy")
    (folder / "syntax/marks.lex").unlink()
    assert "marks.lex: no such file" in refusal("grammar", "stats", folder)
    assert "name the grammar's folder" in refusal("grammar", "stats", TOY / "grammar/words.trees")
    assert "has no XTAG .gram file" in refusal("grammar", "stats", TOY / "syntax")


def test_the_english_grammars_own_examples(corpora):
    english = ChartParser(load_grammar(corpora / "xtag"))
    examples = filter(None, (corpora / "xtag/examples/examples.ex").read_text().splitlines())
    assert len(english.grammar.trees) == 1226
    assert [each for each in examples if not english.parse(each)] == [
        "The four lawyers climbed out from under a table."
    ]
    assert "(NP (D a) (NP (N cow)))" in str(english.parse("John was a cow").best().derived_tree())
    assert "case is acc against nom" in english.parse("Her saw him.").reason
    for sentence in ("A engineers arrived.", "The engineers arrives."):
        assert "agr.num is" in english.parse(sentence).reason
    compared = ["She is older than him.", "The bigger dog barked.", "She is old than him."]
    assert [bool(english.parse(each)) for each in compared] == [True, True, False]


def test_english_agreement_case_and_verb_forms(corpora):
    outcome = run("grammar", "test", corpora / "xtag", DATA / "xtag-english.suite")
    assert outcome == (0, "69 of 69 sentences pass\n", "")
