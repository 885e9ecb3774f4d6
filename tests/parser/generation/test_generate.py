import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.parser.chart.generation import as_text, random_grammar, sentences
from tests.parser.grammar.test_factorized import random_factorized
from tests.support import DATA, GRAMMARS, refusal, run
from treegraft.parser import ChartParser, load_grammar
from treegraft.parser.formats.sexp import read_sexp
from treegraft.parser.generation import shortest
from treegraft.parser.generation.sampling import Sampler
from treegraft.parser.generation.shortest import Enumerator

LEXICAL = """
(initial :name noun (NP[][n=?n] (N[n=?n] <>)))
(initial :name verb (S NP![n=?n] (V[n=?n] <>)))
(initial :name particle (S NP![n=?n] (V[n=?n] <>) (P[k=x] <p>)))
(word a :trees noun :features [n=1]) (word b :trees noun :features [n=1])
(word "b a" :trees noun :features [n=2]) (word "<unknown>" :trees noun)
(word c :trees verb :features [n=2]) (word d :trees particle :coanchor p (up) :features [n=1])
(word e :category P :lemma up :features [k=x]) (word f :category P :lemma up :features [k=y])
(word g :category P :lemma down :features [k=x])
"""


def listed(grammar, length):
    return [" ".join(each) for each in Enumerator(grammar, ["S"], 10**6).sentences(length)]


def drawn(grammar, length, most=15):
    found = Sampler(grammar, ["S"], 0).sentences(length)
    return [" ".join(each) for each in itertools.islice(found, most)]


def accepted(grammar, words, length):
    parser = ChartParser(grammar)
    rows = (row for size in range(length + 1) for row in itertools.product(words, repeat=size))
    return sorted(" ".join(row) for row in rows if parser.parse(row))


@pytest.fixture(autouse=True)
def little_patience(monkeypatch):
    monkeypatch.setattr("treegraft.parser.generation.sampling._PATIENCE", 20)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_both_ways_agree_with_brute_force(seed):
    trees = random_grammar(seed)
    language, length = sentences(trees, 4)
    grammar = read_sexp(as_text(trees), "g")
    found = listed(grammar, length)
    assert sorted(found) == sorted(language)
    assert found == sorted(found, key=len)
    assert set(drawn(grammar, length)) <= set(language)


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_factorized_trees_and_their_guards(seed):
    grammar = read_sexp(random_factorized(seed), "g")
    language = accepted(grammar, "ab", 4)
    assert sorted(listed(grammar, 4)) == language
    assert set(drawn(grammar, 4)) <= set(language)


@pytest.mark.parametrize("most_trees", [1, 1000])
def test_like_words_coanchors_and_words_with_spaces(monkeypatch, most_trees):
    monkeypatch.setattr(shortest, "_MOST_TREES", most_trees)
    grammar = read_sexp(LEXICAL, "g")
    language = ["a d e", "a d up", "b a c", "b d e", "b d up"]
    assert accepted(grammar, [*"abcdefg", "up"], 3) == language
    assert sorted(listed(grammar, 5)) == sorted(drawn(grammar, 5)) == language


def test_ambiguity_and_empty_cycles_give_each_sentence_once(write):
    grammar = write("S -> S S | S | 'a' |")
    expected = "".join(" ".join("a" * size) + "\n" for size in range(20))
    assert run("grammar", "generate", grammar) == (0, expected, "")
    out = run("grammar", "generate", grammar, "--seed", 1, "--max-words", 19).out
    assert sorted(out.splitlines()) == expected.splitlines()


def test_a_seed_repeats_and_probabilities_count(write):
    grammar = write("S -> W W W W W W W W\nW -> 'a' [0.8] | 'b' [0.1] | 'c' [0.1]")
    one, again, other = (run("grammar", "generate", grammar, "--seed", n).out for n in (1, 1, 2))
    assert one == again != other
    assert len(set(one.splitlines())) == 20 and one.count("a") > 100


def test_the_end_of_the_language_and_of_the_budget(write):
    grammar = GRAMMARS / "agreement.tag"
    assert run("grammar", "generate", grammar, "--max-words", 2) == (0, "Kim sleeps\n", "")
    outcome = run("grammar", "generate", grammar, "-n", 9, "--start", "NP")
    assert sorted(outcome.out.splitlines()) == ["Kim", "the dog", "the dogs"]
    assert "has only 3 sentence(s) of up to 100 word(s)" in outcome.err
    assert "has no sentence" in run("grammar", "generate", write("S -> 'a' S"), "--seed", 1).err
    assert "--max-steps raises it" in refusal("grammar", "generate", grammar, "--max-steps", 3)
    assert "over the limit" in refusal(
        "grammar", "generate", grammar, "--max-words", 1001, status=2
    )


@pytest.mark.parametrize("mode", [[], ["--seed", 3]], ids=["shortest", "drawn"])
@pytest.mark.parametrize(
    "files",
    [
        [DATA / "xtag"],
        [GRAMMARS / "mwe.tag"],
        [GRAMMARS / "french.smg", "--lexicon", GRAMMARS / "french.lefff"],
    ],
    ids=lambda files: files[0].name,
)
def test_what_is_generated_parses(files, mode):
    out = run("grammar", "generate", *files, *mode, "-n", 15).out
    assert run("grammar", "parse", *files, "--recognize", stdin=out).out == "recognized\n" * 15
    assert len(set(out.splitlines())) == 15


def test_xtags_english(corpora):
    grammar = load_grammar(corpora / "xtag")
    parser, found = ChartParser(grammar), drawn(grammar, 8, 10)
    assert len(found) == 10 and [each for each in found if not parser.parse(each)] == []
