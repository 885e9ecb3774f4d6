import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.strategies import trees
from tests.support import ROOT, refusal, run, shell
from treegraft.parser import parse_tree
from treegraft.pipeline.treebank.learn_rules import choose_rules
from treegraft.pipeline.treebank.reader import TreebankReader
from treegraft.pipeline.treebank.rules import read_rules

SENTENCE = "(S (NP (NN Rain)) (VP (VBD fell)))"


def through_tsv(text, *flags):
    return run("decode", stdin=run("extract", *flags, stdin=text).out).out


def test_arguments_substitute_and_modifiers_name_their_node():
    tree = "(S (NP-SBJ (NP (DT the) (NN cat)) (PP (IN in) (NP (NNP Oz)))) (VP (VBD sat)))"
    assert shell("extract", "--heads", "english", stdin=tree).out == (
        "1\tthe\t2:1.0\t(NP* (DT <>)):1.0\n"
        "2\tcat\t5:1.0\t(NP^s (NP^1 (NP (NN <>)))):1.0\n"
        "3\tin\t2:1.0\t(NP^1* (PP (IN <>) (NP^s))):1.0\n"
        "4\tOz\t3:1.0\t(NP^s (NP (NNP <>))):1.0\n"
        "5\tsat\t0:1.0\t(TOP (S (NP^s) (VP (VBD <>)))):1.0\n\n"
    )


@given(st.lists(trees, min_size=1, max_size=3), st.sampled_from(["english", "french", "learn"]))
def test_extraction_loses_nothing(some, heads):
    text = "".join(f"{tree}\n" for tree in some)
    assert through_tsv(text, "--heads", heads) == text


@pytest.mark.parametrize(
    "root", ["( {})", "(ROOT {})", "(TOP {})", "(S1 {})", "{}", "(ROOT\n\t{}\n)"]
)
def test_all_roots_give_the_same_tree(root):
    assert through_tsv(root.format(SENTENCE.replace(" (VP", "\n   (VP"))) == f"(TOP {SENTENCE})\n"


@pytest.mark.parametrize(
    ("given_tree", "expected"),
    [
        ("( (NP (NN a)) (. .))", "(NP (NN a)) (. .)"),
        ("(NP (CD 1\u200a000) (NN m\xa0s))", "(NP (CD 1\u200a000) (NN m\xa0s))"),
        ("(NP (NNP New York) (SYM \\())", "(NP (NNP New_York) (SYM -LRB-))"),
        ("(NP-SBJ=2 (-LRB- -LRB-) (P+D du) (PRP$ its))", "(NP (-LRB- -LRB-) (P+D du) (PRP$ its))"),
        ("(A* (B^2 (C:D x)) (* y))", "(A* (B^2 (C:D x)) (* y))"),
        ("(S (NP (-NONE- *T*-1)) (VP (VB go)))", "(S (VP (VB go)))"),
        ("( (IP (CODE <p>) (NP-SBJ *pro*) (C 0) (VB fer)) (ID a.1))", "(IP (VB fer))"),
    ],
)
def test_awkward_trees(given_tree, expected):
    assert through_tsv(given_tree) == f"(TOP {expected})\n"


def test_words_that_look_like_lemmas_get_one_warning():
    trees = "(IP (VB fer-fara) (N hann-hann))\n" * 120
    assert run("extract", "-", stdin=trees).err.count("look like word-lemma") == 1
    assert "word-lemma" not in run("extract", "--lemmas", "-", stdin=trees).err
    assert "word-lemma" not in run("extract", "-", stdin=trees.replace("-hann", "")).err


def test_lemmas_have_a_switch():
    assert (
        through_tsv("(IP (VB fer-fara) (, --) (N a-b-a-b))", "--lemmas")
        == "(TOP (IP (VB fer) (, --) (N a-b)))\n"
    )


def test_what_is_skipped_is_counted():
    text = f"# note\n( (-NONE- *))\n{SENTENCE}\n;; note\n( (METADATA (AUTHOR x)) (ID 1))\n"
    _, out, err = run("extract", stdin=text)
    assert out.count("\n\n") == 1
    assert "skipped 2 trees with no word and 2 comment lines" in err


def test_a_preterminal_with_no_word_is_placed_at_its_trees_start():
    assert (
        refusal("extract", stdin=f"{SENTENCE}\n(S (NN a)\n  (VB ))")
        == "<stdin>:2: '(VB)' has no word"
    )


def test_a_tree_past_the_length_limit_is_refused():
    assert "limit of 1,000 words" in refusal("extract", stdin="(S " + "(N a)" * 1001 + ")")


@pytest.mark.parametrize(
    "tree",
    ["(NP " * 2000 + "(NN a)" + ")" * 2000, "(NP (NN a) " * 300 + "(NN a)" + ")" * 300],
    ids=["deep", "long"],
)
def test_huge_trees_are_read_extracted_and_scored(write, tree):
    decoded = through_tsv(tree)
    assert decoded == f"(TOP {tree})\n"
    assert json.loads(run("evaluate", write(tree), "-", "--json", stdin=decoded).out)["f1"] == 100


@pytest.mark.parametrize(
    ("source", "flags"),
    [
        ("craft/structural-annotation/treebank/penn/1153*", []),
        ("masc/sw20*", []),
        ("gum/*news_w*", []),
        ("sequoia/*strict", []),
        ("icepahc/1150*", ["--lemmas"]),
    ],
)
def test_real_treebanks_come_back(corpora, source, flags):
    decoded = run("decode", stdin=run("extract", corpora / source, *flags).out).out
    scores = json.loads(run("evaluate", corpora / source, "-", "--json", *flags, stdin=decoded).out)
    assert scores["f1"] == 100 and scores["sentences"] > 50


def test_learned_rules_find_the_usual_heads_and_can_be_saved(tmp_path):
    sample, table = ROOT / "data/sample/train.mrg", tmp_path / "learned.heads"
    _, out, err = run("extract", sample, "--heads", "learn", "--save-heads", table)
    assert "learned head rules" in err
    assert run("extract", sample, "--heads", table).out == out
    rules = read_rules(table)
    assert rules.head("S", ["NP", "VP", "."]) == 1
    assert rules.head("PP", ["IN", "NP"]) == 0
    assert rules.is_argument("PP", "NP", "right")


def test_a_shipped_table_is_chosen_only_if_it_fits(corpora):
    def chosen(path):
        return choose_rules("auto", TreebankReader().read(str(path)))[1]

    assert chosen(corpora / "masc/ch5.mrg") == "english"
    assert chosen(next(corpora.glob("sequoia/*strict"))) == "french"
    assert chosen(next(corpora.glob("icepahc/1150*"))) == "learn"
    assert choose_rules("auto", [parse_tree("(TOP (X (Y z)))")])[1] == "learn"
