import itertools
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.parser.chart.generation import as_text, random_grammar, sentences
from tests.parser.grammar.test_factorized import random_factorized
from tests.support import GRAMMARS
from treegraft.parser import ChartParser, load_grammar
from treegraft.parser.formats.sexp import read_sexp
from treegraft.parser.grammar.replay import replay

SHORT = [" ".join(each) for size in (1, 2, 3) for each in itertools.product("ab", repeat=size)]
BARKS = "S -> 'the' 'dog' 'barks'"
AGREES = (
    "(initial :name clause (S NP![num=?n] (V[num=?n][num=sg] runs)) :name dogs (NP[num=pl] dogs))"
)


@pytest.mark.parametrize(
    ("grammar", "sentence", "reason"),
    [
        (BARKS, "the dog", "the sentence ends early; 'barks' could follow"),
        (BARKS, "the barks", "the parse got no further than 1 word(s): it stops at 'barks', where 'dog' could follow"),
        (BARKS, "the dog barks dog", "the parse got no further than 3 word(s): it stops at 'dog', where nothing could follow"),
        (BARKS, "the cat", "word 2, 'cat', is not in the grammar"),
        ("S -> N 'is' | N 'was'\nN -> 'it'", "it", "the words make N, not S; the sentence ends early; 'is' or 'was' could follow"),
        ("S -> 'a' S", "a", "the grammar derives no sentence that has a word"),
        ("S -> 'a' N\nN -> " + " | ".join(f"'{n}'" for n in range(20)), "a", "the sentence ends early; a word under N could follow"),
        ("S -> 'a' N\nX -> '1' | 'x'\nN -> " + " | ".join(f"D{n}" for n in range(9)) + "".join(f"\nD{n} -> '{n}'" for n in range(9)), "a", "the sentence ends early; '0', '1', '2', '3', '4', '5', '6', '7' or 1 more could follow"),
        ("(initial (S (N <n>) (V <>))) (word it :category N) (word is :category V)", "it", "the sentence ends early; a word under V could follow"),
        (AGREES, "dogs runs", "features clash at the node NP of the tree clause (line 1), where dogs (line 1) is substituted: num is pl against sg"),
        ("(start S[f=[g=x]]) (initial :name t (S[f=[g=y]] a))", "a", "features clash at the node S of the tree t (line 1), against the start features: f.g is y against x"),
        ("(initial :name t (S (V[][f=x] <>))) (word a :trees t :features [f=y])", "a", "features clash at the node V of the tree t[a]: f is x against y"),
        ("(initial :name t :hypertag [f=x] (S (V <>))) (word a :trees t :hypertag [f=y])", "a", "features clash between the word and the hypertag of the tree t[a]: f is x against y"),
        ("(initial :name t (S N![f=?v] b @optional @absent {?v=y}) (N[f=x] a))", "a", "features clash at the node b of the tree t (line 1), in its guard for being absent: f is x against y"),
        ("(initial :name t (S @SA=t a)) (auxiliary :name u (S b S*))", "b a", "a constraint fails at the node S of the tree t (line 1), where u (line 1) adjoins: only t may adjoin"),
    ],
    ids=range(15),
)  # fmt: skip
def test_a_rejection_says_why(write, grammar, sentence, reason):
    assert ChartParser(load_grammar(write(grammar))).parse(sentence).reason == reason


@pytest.mark.parametrize(
    ("weights", "blamed"), [((1, 1, 2), "two"), ((1, 2, 1), "three"), ((0, 5, 6), "two")]
)
def test_of_equally_near_parses_the_likeliest_is_reported(write, weights, blamed):
    grammar = """(initial (S N![f=x, g=x] b)
        :name one :weight {} (N[f=x][f=y] a)
        :name two :weight {} (N[f=y, g=y] a)
        :name three :weight {} (N[f=y] a))""".format(*weights)
    assert f"where {blamed} " in ChartParser(load_grammar(write(grammar))).parse("a b").reason


def test_what_could_follow_respects_crossing_dependencies():
    parser = ChartParser(load_grammar(GRAMMARS / "anbncndn.tag"))
    assert parser.parse("a a b b c").reason == "the sentence ends early; 'c' could follow"


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_no_sentence_goes_on_where_a_rejection_says_that_none_does(seed):
    grammar = random_grammar(seed, features=False)
    language, _ = sentences(grammar, 5)
    parser = ChartParser(read_sexp(as_text(grammar), "g"))
    for sentence in SHORT:
        forest = parser.parse(sentence)
        assert bool(forest) or forest.reason
        if "could follow" not in forest.reason:
            continue
        words, stop = sentence.split(), re.search(r"than (\d+)", forest.reason)
        start = words[: int(stop[1])] if stop else words
        longer = [each.split() for each in language if each.split()[: len(start)] == start]
        following = {each[len(start)] for each in longer if len(each) > len(start)}
        assert following <= set(re.findall("'(.)'", re.split("where|early", forest.reason)[1]))
        assert not stop or words[len(start)] not in following


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.booleans())
def test_replaying_a_derivation_agrees_with_the_parser(seed, is_factorized):
    text = random_factorized(seed) if is_factorized else as_text(random_grammar(seed))
    grammar = read_sexp(text, "g")
    parser = ChartParser(grammar)
    for sentence in SHORT:
        forest = parser.parse(sentence)
        for derivation in itertools.islice(forest.derivations(), 3):
            assert replay(derivation, grammar).failures == []
        assert "did not keep" not in forest.reason
