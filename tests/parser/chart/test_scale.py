"""What only large grammars and long sentences reach."""

import math

import pytest

from tests.parser.chart.sums import DivergenceError, Sums
from treegraft.parser import ChartParser, CoarseToFineParser
from treegraft.parser.formats.cfg import read_cfg
from treegraft.parser.formats.sexp import read_sexp


def test_counts_beyond_64_bits_are_exact():
    parser = ChartParser(read_sexp("(initial (S S S) (S a))", "g"))
    assert parser.parse("a " * 70).count() == math.comb(138, 69) // 70


@pytest.mark.parametrize(("useless", "left_corner"), [(5, True), (60, False)])
def test_trees_that_are_in_no_parse_are_not_compiled(useless, left_corner):
    trees = " ".join(f"(X{number}[f=x] a)" for number in range(useless))
    grammar = read_sexp(f"(initial (S N![f=x] b) (N[f=x] a) (N[f=y] a) {trees})", "g")
    parser = ChartParser(grammar, left_corner=left_corner)
    assert parser.parse("a b").count() == 1
    assert parser._compiler.template.cache_info().currsize == 3
    assert parser.parse("a").reason.startswith("the words make N or X0 or ")


@pytest.mark.parametrize(("labels", "skipped"), [(1, True), (20, False)])
def test_a_lexicalized_grammar_gets_coarse_levels_only_if_they_merge_its_rules(labels, skipped):
    used = " ".join(f"(S a L{number}!) (L{number} b)" for number in range(labels))
    unused = " ".join(f"(S w{number})" for number in range(600))
    grammar = read_sexp(f"(initial {used} {unused})", "g")
    pruned = CoarseToFineParser(grammar, lambda label: label[0]).parse("a b")
    finest = ChartParser(grammar, left_corner=True).parse("a b")
    assert pruned.count() == finest.count() == labels
    assert (pruned.hyperarcs == finest.hyperarcs) == skipped


def test_newtons_method_near_the_edge_of_divergence():
    def total(empty):
        forest = ChartParser(read_cfg(f"S -> S S [0.5] | [{empty}]", "g")).parse("")
        return math.exp(Sums(forest).inside[forest.root])

    assert total(0.499999) == pytest.approx(1 - math.sqrt(2e-6))
    with pytest.raises(DivergenceError):
        total(0.500001)
