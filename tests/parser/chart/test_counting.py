import math
import random

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.parser.chart.generation import as_text, random_grammar, sentences
from tests.support import run
from treegraft.parser import ChartParser
from treegraft.parser.forest.counting import count_trees
from treegraft.parser.formats.cfg import read_cfg
from treegraft.parser.formats.sexp import read_sexp

OVERLAP = """
S -> NP 'swim'
NP[NUM=?n] -> N[NUM=?n]
NP[NUM=pl] -> N[NUM=pl]
N[NUM=pl] -> 'otters'
"""


def counts(grammar, sentence):
    flags = ("--count", "--count-trees")
    return [run("grammar", "parse", grammar, flag, stdin=sentence).out.strip() for flag in flags]


def test_rules_that_overlap_give_one_tree(write):
    assert counts(write(OVERLAP), "otters swim") == ["2", "1"]
    assert counts(write(OVERLAP), "otters") == ["0", "0"]
    trees = math.comb(48, 24) // 25
    many = counts(write(OVERLAP + "NP -> NP NP"), "otters " * 25 + "swim")
    assert many == [str(trees * 2**25), str(trees)]
    assert counts(write(OVERLAP + "NP -> NP"), "otters swim") == ["infinite", "infinite"]


def test_hidden_nodes_and_too_many_derivations_to_list(write):
    grammar = write("(hide H) (initial (S H!) (S a) (H a) (H H! H!))")
    assert counts(grammar, "a a a") == ["2", "1"]
    assert counts(grammar, "a " * 15) == ["2674440", "out-of-budget"]


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from(["earley", "cky"]))
def test_feature_rules_against_listing(seed, engine):
    choose = random.Random(seed).choice

    def category():
        return choose("SA") + choose(["[]", "[F=x]", "[F=y]", "[F=?p]"])

    rules = [f"{category()} -> {category()} {choose([category(), repr('a')])}" for _ in range(4)]
    rules += [f"{category()} -> 'a'" for _ in range(3)] + ["S[F=?p] -> A[F=?p] E", "E ->"]
    grammar = read_cfg("% start S\n" + "\n".join(rules), "g.fcfg")
    forest = ChartParser(grammar, engine=engine).parse("a a a")
    assert count_trees(forest, grammar) == len(list(forest.trees()))


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_adjunction_against_brute_force(seed):
    trees = random_grammar(seed)
    grammar = read_sexp(as_text(trees), "g")
    parser = ChartParser(grammar)
    for sentence, derivations in sentences(trees, 4)[0].items():
        assert count_trees(parser.parse(sentence), grammar) == len(dict(derivations))
