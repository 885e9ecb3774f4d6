import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.parser.chart import generation
from tests.parser.chart.sums import Sums
from tests.support import GRAMMARS, run
from treegraft.parser import (
    ChartParser,
    CoarseToFineParser,
    InputError,
    load_grammar,
    read_coarse_map,
)
from treegraft.parser.forest.items import NO_ITEM
from treegraft.parser.formats.cfg import read_cfg
from treegraft.parser.formats.sexp import read_sexp

FISH = "she eats a fish with a fork"


def hyperarcs(forest):
    def name(number):
        if number in (NO_ITEM, forest.root):
            return None
        thing, *rest, _ = forest.items[number]
        return str(getattr(thing, "name", thing)), *rest

    return sorted(
        repr((name(item), applied.weight, name(a), name(b)))
        for component in forest.components
        for item in component
        for applied, a, b in forest.edges[item]
    )


def listed(forest, item):
    """(probability, the hyperarcs used) for each derivation of an item."""
    if item == NO_ITEM:
        return [(1.0, [])]
    return [
        (math.exp(-applied.weight) * p * q, [(item, index), *left, *right])
        for index, (applied, a, b) in enumerate(forest.edges[item])
        for p, left in listed(forest, a)
        for q, right in listed(forest, b)
    ]


def random_case(seed):
    source = generation.random_grammar(seed)
    expected = {
        s: found for s, found in generation.sentences(source, 4)[0].items() if len(found) < 60
    }
    return read_sexp(generation.as_text(source), "random"), expected


@settings(max_examples=30)
@given(st.integers(0, 10**9))
def test_inside_and_outside_equal_brute_force_sums(seed):
    grammar, expected = random_case(seed)
    parser = ChartParser(grammar)
    for sentence, derivations in expected.items():
        forest = parser.parse(sentence)
        sums, whole = Sums(forest), listed(forest, forest.root)
        assert sums.inside[forest.root] == pytest.approx(generation.total(derivations))
        for item in (item for component in forest.components for item in component):
            uses = sums.uses(item)
            through = [
                sum(p * used.count((item, index)) for p, used in whole)
                for index in range(len(uses))
            ]
            assert math.exp(sums.inside[item]) == pytest.approx(
                sum(p for p, _ in listed(forest, item)), rel=1e-9
            )
            assert math.exp(sums.inside[item] + sums.outside(item)) == pytest.approx(
                sum(through), rel=1e-9
            )
            assert uses == pytest.approx([each / sum(p for p, _ in whole) for each in through])


@settings(max_examples=30)
@given(st.integers(0, 10**9), st.sampled_from([["X"], ["X", "Y"]]))
def test_threshold_0_drops_nothing_and_1_drops_everything(seed, levels):
    grammar, expected = random_case(seed)
    nothing, everything, some = (
        CoarseToFineParser(grammar, lambda _: levels, threshold=t, retry=t == 0.3)
        for t in (0, 1, 0.3)
    )
    exhaustive = ChartParser(grammar)
    for sentence, derivations in expected.items():
        assert nothing.parse(sentence).count() == len(derivations)
        assert hyperarcs(nothing.parse(sentence)) == hyperarcs(exhaustive.parse(sentence))
        assert not everything.parse(sentence)
        kept = {
            (str(each.derived_tree()), each.weight) for each in some.parse(sentence).derivations()
        }
        assert kept and kept <= set(derivations)


@pytest.mark.parametrize(
    ("rules", "sentence", "total"),
    [
        ("S -> S [0.99] | a [0.005]", "a", 0.5),
        ("S -> A [0.5] | a [0.1]\nA -> S [0.4] | a [0.2]", "a", 0.2 / 0.8),
        ("S -> S S [0.25] | [0.5]", "", 2 - math.sqrt(2)),
    ],
)
def test_cycles_are_summed(rules, sentence, total):
    forest = ChartParser(read_cfg(rules, "g")).parse(sentence)
    assert math.exp(Sums(forest).inside[forest.root]) == pytest.approx(total)


@settings(max_examples=30)
@given(st.randoms(use_true_random=False))
def test_random_cycles_equal_the_limit_of_repeated_sums(generator):
    bodies = ["S", "A", "B", "S A", "B B", "A a", ""]
    rules = [
        f"{head} -> {body} [0.15]" for head in "SAB" for body in ["a", *generator.sample(bodies, 3)]
    ]
    forest = ChartParser(read_cfg("\n".join(rules), "g")).parse("a a")
    inside = [0.0] * len(forest.edges) + [1.0]
    for _ in range(150):
        for item, edges in enumerate(forest.edges):
            inside[item] = sum(math.exp(-x.weight) * inside[a] * inside[b] for x, a, b in edges)
    sums = Sums(forest)
    assert list(map(math.exp, sums.inside)) == pytest.approx(inside, rel=1e-9)
    # Every tree has each word once.
    words = [n for n, (thing, *_) in enumerate(forest.items) if getattr(thing, "label", "") == "a"]
    assert [sum(sums.uses(word)) for word in words] == pytest.approx([float(bool(forest))] * 2)


def test_the_outside_weight_counts_each_turn_of_a_cycle():
    forest = ChartParser(read_cfg("S -> S [0.75] | a [0.25]", "g")).parse("a")
    assert math.exp(Sums(forest).outside(forest.edges[forest.root][0][1])) == pytest.approx(4)


def test_long_sentences_do_not_underflow():
    grammar = read_cfg("S -> S a [1e-9] | b [1e-9] | S [0.5]", "g")
    forest = CoarseToFineParser(grammar, lambda _: "X").parse("b" + " a" * 199)
    assert not forest.notes
    assert Sums(forest).inside[forest.root] == pytest.approx(200 * math.log(2e-9))


def test_weights_that_sum_without_bound_are_not_pruned():
    grammar = read_sexp("(initial :weight 0 (S S) (S a))", "g")
    assert CoarseToFineParser(grammar, lambda _: "X").parse("a").count() == math.inf


def test_the_improbable_reading_goes():
    parser = CoarseToFineParser(
        load_grammar(GRAMMARS / "fish.cfg"), lambda label: [label], threshold=0.45
    )
    assert [tree.children[1].children[0].label for tree in parser.parse(FISH).trees()] == ["VP"]


def test_a_lost_parse_is_tried_again_unless_switched_off(write):
    command = [
        "grammar",
        "parse",
        GRAMMARS / "fish.cfg",
        "--coarse-to-fine",
        write("__(X(NP, VP, PP))"),
        "--threshold",
        1,
    ]
    _, out, err = run(*command, stdin=FISH)
    assert (
        out.startswith("(S")
        and "<stdin>:1: no parse is left at the threshold 1; trying 0.01" in err
    )
    assert run(*command, "--no-retry", stdin=FISH).out == "\n"


def test_maps(write):
    coarser = read_coarse_map(write("__(A(B(c, d), e), T(T(T)))"))
    assert [coarser(label) for label in "ceTz"] == [["A", "B"], ["A", "e"], ["T", "T"], ["z", "z"]]
    with pytest.raises(InputError, match=":2: c is under both A and B"):
        read_coarse_map(write("__(A(c),\nB(c))"))


def test_altos_map(corpora):
    coarser = read_coarse_map(corpora / "alto/ptb_ctf.txt")
    assert (coarser("VP"), coarser("TOP"), coarser("NN")) == (
        ["P", "HP", "S_"],
        ["TOP"] * 3,
        ["NN"] * 3,
    )
