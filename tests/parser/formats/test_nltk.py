"""NLTK itself says what its formats mean."""

import random
import re

import pytest

from tests.support import run
from treegraft.parser import ChartParser, InputError, load_grammar

nltk = pytest.importorskip("nltk")

PLAIN = {
    "spaced start": ("% start S\nN -> 'kim'\nS -> N 'runs'", ["kim runs", "kim"]),
    "unfilled": ("S -> 'go' | 'go' PLACE", ["go", "go go"]),
    "backslashes": ('S -> CD\nCD -> "1\\/2" | "\\" | \'a\\n\'', ["1\\/2", "\\", "a\\n", "1/2"]),
    "continued": ("S \\\n -> 'a' \\\n  'b' | \\\n 'c'", ["a b", "a", "c"]),
    "twice": ("S -> 'a' | 'a' | A A\nA -> 'a'\nA -> 'a'", ["a", "a a"]),
    "slash in a label": ("S -> S/NP 'b'\nS/NP -> 'a' |", ["a b", "b", "a"]),
    "quotes": ("S -> \"'s\" '\"' '|' '#' '[1]'", ["'s \" | # [1]"]),
}
FEATURES = {
    "agreement": "S -> N[NUM=?n] V[NUM=?n]\nN[NUM=sg] -> 'a'\nN -> 'c'\nV[NUM='sg'] -> 'b'\nV[NUM=pl] -> 'c'",
    "booleans": "S -> A[+F] A[-F]\nA[F=True] -> 'a'\nA[-F, +G] -> 'b'\nA[] -> 'c'",
    "start": "% start S[+FIN]\nS[FIN=?f] -> V[FIN=?f]\nV[+FIN] -> 'a'\nV[-FIN] -> 'b'\nV -> 'c'",
    "nested": "S -> A[X=?x] A[X=?x]\nA[X=[P=1]] -> 'a'\nA[X=[P=2, Q=[R=s]]] -> 'b'\nA[X=[Q=[R=t]]] -> 'c'",
    "slashes": "S -> A S/A | B B\nS/?x -> B B/?x\nB/A ->\nB/C -> 'c'\nA -> 'a'\nB -> 'b'",
    "reentrancy": "S -> A[X=(1)[], Y->(1)]\nA[X=[P=1], Y=[P=1]] -> 'a'\nA[X=[P=1], Y=[P=2]] -> 'b' | 'c'",
    "category as a value": "S -> A[X=N[+F]]\nA[X=N[]] -> 'a'\nA[X=P[+F]] -> 'b'\nA[X=N[-F]] -> 'c'",
    "lists": "S -> A[X=[?p, ?p]]\nA[X=[1, 1]] -> 'a'\nA[X=[1, 2]] -> 'b' | 'c'",
}


def theirs(parser, words):
    def shape(tree):
        if isinstance(tree, str):
            return tree
        label = tree.label()
        label = label if isinstance(label, str) else label[nltk.featstruct.TYPE]
        return f"({label} {' '.join(map(shape, tree)) or '-NONE-'})"

    try:
        return [shape(tree) for tree in parser.parse(words)]
    except ValueError:  # a word is not in the grammar
        return []


def ours(parser, words):
    return {str(tree).replace("\\ )", "\\)") for tree in parser.parse(words).trees()}


@pytest.mark.parametrize("name", PLAIN)
def test_plain_rules(write, name):
    text, sentences = PLAIN[name]
    parser = ChartParser(load_grammar(write(text)))
    reference = nltk.ChartParser(nltk.CFG.fromstring(text))
    assert parser.parse(sentences[0])
    for words in map(str.split, sentences):
        expected = theirs(reference, words)
        assert (ours(parser, words), parser.parse(words).count()) == (set(expected), len(expected))


@pytest.mark.parametrize("name", FEATURES)
def test_features(write, name):
    parser = ChartParser(load_grammar(write(FEATURES[name])))
    reference = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(FEATURES[name]))
    sentences = ["a", "b", "c", "a a", "a b", "a c", "b a", "b b", "b c", "c b", "c c", "a b c"]
    found = [ours(parser, each.split()) for each in sentences]
    assert found == [set(theirs(reference, each.split())) for each in sentences]
    assert any(found) and not all(found)


def test_a_slash_is_shown_as_nltk_writes_it(write):
    grammar = write("S -> 'a' B[+F]/A\nB/A[N=1] -> 'b'")
    out = run("grammar", "parse", grammar, "--features", stdin="a b").out
    assert out.endswith("B[F=+]/A[N=1] b\n")


def test_a_variable_label(write):
    text = "S -> V[OBJ=?x] ?x\nV[OBJ=N] -> 'a'\nN -> 'b'\nP -> 'c'"
    parser = ChartParser(load_grammar(write(text)))
    assert (ours(parser, "a b"), ours(parser, "a c")) == ({"(S (V a) (N b))"}, set())


def test_a_probability_of_zero_comes_last(write):
    parser = ChartParser(load_grammar(write("S -> A [0.0] | B [1.0]\nA -> 'a' [1]\nB -> 'a' [1]")))
    assert list(map(str, parser.parse("a").trees())) == ["(S (B a))", "(S (A a))"]


def test_a_label_with_rules_is_no_empty_leaf(write):
    parser = ChartParser(load_grammar(write("S -> -NONE- 'x' | ε 'y'\n-NONE- -> '*T*-1'")))
    assert [bool(parser.parse(each)) for each in ("x", "*T*-1 x", "y")] == [False, True, True]


def test_an_unfilled_slot_gets_a_warning_and_semantics_none(write):
    grammar = write("S[SEM=<\\x.(a -> b)>, ST=(?a + (<f(x)>, ')'))] -> 'go' | 'go' PLACE")
    assert run("grammar", "parse", grammar, stdin="go")[1:] == (
        "(S go)\n",
        f"{grammar}:1: warning: nothing fills the slot PLACE of the tree rule-2\n",
    )


@pytest.mark.parametrize(
    "rule", ["A[F=a -> 'a'", "A[F=] -> 'a'", "A[F=(a] -> 'a'", "A[F=" + "[G=" * 200], ids=range(4)
)
def test_a_bad_category_is_refused_with_its_line(write, rule):
    with pytest.raises(InputError, match=":2: "):
        load_grammar(write(f"S -> A[+F]\n{rule}"))


def test_another_directive_is_refused_by_name(write):
    with pytest.raises(InputError, match=":2: the only directive is % start"):
        load_grammar(write("S -> 'a'\n%include names.cfg"))


def test_the_books_grammars_load(corpora):
    paths = list(corpora.glob("nltk/*.fcfg"))
    assert len(paths) == 10
    for path in paths:
        labels = set(re.findall(r"(?m)^(\w+).*->", path.read_text(encoding="latin-1")))
        assert {tree.root.label for tree in load_grammar(path).trees} == labels


def generated(grammar, generator):
    """Each rule fits its symbol, but variables are ignored: some are good, and some just fail."""

    def expand(symbol, depth):
        if isinstance(symbol, str):
            return [symbol]
        rules = [rule for rule in grammar.productions(symbol) if symbol.unify(rule.lhs())]
        rule = generator.choice([each for each in rules if depth < 4 or len(each) < 2] or rules)
        return [word for child in rule.rhs() for word in expand(child, depth + 1)]

    return expand(grammar.start(), 0)


def compare_on_generated(path, sentences):
    """How many sentences, generated and then scrambled, have trees; all have NLTK's."""
    grammar = nltk.grammar.FeatureGrammar.fromstring(path.read_text(encoding="latin-1"))
    parser, reference = ChartParser(load_grammar(path)), nltk.FeatureChartParser(grammar)
    generator, parsed = random.Random(0), 0
    for _ in range(sentences):
        words = generated(grammar, generator)[:10]
        for each in (words, generator.sample(words, len(words))):
            assert ours(parser, each) == set(theirs(reference, each)), each
            parsed += bool(parser.parse(each))
    return parsed


@pytest.mark.parametrize("name", ["feat0", "feat1", "german"])
def test_the_books_grammars_give_nltks_trees(corpora, name):
    assert 0 < compare_on_generated(corpora / f"nltk/{name}.fcfg", 20) < 40


@pytest.mark.parametrize("name", ["atis", "commandtalk"])
def test_a_sample_of_the_recorded_counts(corpora, name):
    lines = (corpora / f"nltk/{name}_sentences.txt").read_text(encoding="latin-1").splitlines()
    sample = [line for line in lines if line[:1].isdecimal()][::12]
    out = run("grammar", "test", corpora / f"nltk/{name}.cfg", stdin="\n".join(sample)).out
    assert out == f"{len(sample)} of {len(sample)} sentences pass\n"
