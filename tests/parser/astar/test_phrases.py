"""Given phrases, the probabilities of phrases and the consensus, against brute force."""

import math
import random
from collections import Counter
from itertools import combinations
from unittest import mock

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from tests.parser.astar import brute_force
from treegraft.parser import Scores, Tree, parse_tree
from treegraft.pipeline.config.schema import ParserSettings
from treegraft.pipeline.parsing import decoding
from treegraft.pipeline.parsing.decoding import Decoder
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.parsing.steering import Demand, Steering
from treegraft.pipeline.treebank.extract import plain_tree

# What the label A becomes: itself, a marked copy of S, or a node that plain trees leave out.
CASES = st.tuples(st.integers(0, 10**9), st.booleans(), st.sampled_from(["A", "S^1", "A^s"]))
UNSHRUNK = settings(phases=[Phase.generate])  # a smaller seed is no simpler a case


def as_extracted(tree, other, part_of_speech):
    if isinstance(tree, str):
        return (part_of_speech, tree) if tree == "<>" else tree
    children = (as_extracted(child, other, part_of_speech) for child in tree[1:])
    return (tree[0].replace("A", other), *children)


def is_counted_exactly(tree):
    """No node lies over the foot and away from the anchor; see confidence.h."""
    return not any(
        len(node) > 1 and "<>" not in text and "* )" in text
        for _, node in brute_force.nodes(tree)
        for text in [brute_force.text(node)]
    )


def random_case(seed, auxiliary, other, wanted=lambda tree: True):
    """Scores, and the weight and the plain tree of each of their derivations, lightest first."""
    generator, derivations = random.Random(seed), []
    while len(derivations) < 2:  # most random sentences have none
        sentence = [
            (
                heads,
                {
                    as_extracted(tree, other, generator.choice("NV")): probability
                    for tree, probability in tags.items()
                    if wanted(tree)
                },
            )
            for heads, tags in brute_force.random_sentence(generator.random(), auxiliary)
        ]
        derivations = brute_force.derivations(sentence, ["S"])
    supertags = list({tree: None for _, tags in sentence for tree in tags})
    scores = Scores.from_arrays(
        [f"w{number + 1}" for number in range(len(sentence))],
        list(map(brute_force.text, supertags)),
        [[tags.get(tree, 0) for tree in supertags] for _, tags in sentence],
        [
            [heads.get(h, 0) if heads else 1 for h in range(len(sentence) + 1)]
            for heads, _ in sentence
        ],
    )
    return scores, [
        (weight, plain_tree(parse_tree(text).rebuild(without_empty_words)[0]))
        for weight, text in derivations
    ]


def without_empty_words(node, children):
    return [type(node)(node.label, [child for child in children if child != "-NONE-"])]


def phrases_of(tree):
    """Each phrase under the root, with the number of its copies that lie under it."""
    spans = list(tree.spans())[:-1]
    counts = Counter((node.label, a, b) for node, a, b in spans if not node.is_preterminal)
    return {(*phrase, copy) for phrase, count in counts.items() for copy in range(count)}


def obeys(tree, phrases):
    nodes = {(a, b, label) for node, a, b in tree.spans() for label in (node.label, None)}
    return nodes.issuperset(phrases)


def random_phrases(seed, scores):
    generator, phrases = random.Random(seed), []
    labels = [None, *decoding.plain_labels(scores.inventory)[1]]
    spans = list(combinations(range(len(scores.sentences[0]) + 1), 2))
    for a, b in generator.choices(spans, [b - a for a, b in spans], k=generator.randint(1, 3)):
        if not any(a < c < b < d or c < a < d < b for c, d, _ in phrases):
            phrases.append(Demand(a, b, generator.choice([None, "S", generator.choice(labels)])))
    return phrases


def probabilities(derivations, temperature):
    shares = np.exp([-weight / temperature for weight, _ in derivations])
    found = Counter()
    for share, (_, tree) in zip(shares / shares.sum(), derivations, strict=True):
        found.update(dict.fromkeys(phrases_of(tree), share))
    return found


def decode(scores, wanted, phrases=None, temperature=1.0, margin=math.inf):
    decoder = Decoder(ParserSettings(), ["S"], temperature)
    with mock.patch.multiple(decoding, MARGIN=margin, STEPS_A_WORD=10**6):
        (found,) = decoder.read(scores, wanted, phrases and {0: Steering(demands=phrases)})
    return Parse.from_readings(found)


def single(tree):
    """A tree's brackets, with one phrase wherever it has the same twice."""

    def merge(node, children):
        (child, *others) = children
        same = isinstance(child, Tree) and child.label == node.label and not child.is_preterminal
        return children if same and not others else [Tree(node.label, children)]

    return str(tree.rebuild(merge)[0])


def assert_rated(parse, expected):
    below = Counter()
    for label, start, end, probability in reversed(parse.constituents):
        assert probability == pytest.approx(expected[label, start, end, below[label, start, end]])
        below[label, start, end] += 1
    assert len(parse.constituents) == len(phrases_of(parse.tree))


@settings(UNSHRUNK, max_examples=60)
@given(CASES)
def test_a_steered_search_equals_brute_force(case):
    scores, derivations = random_case(*case)
    for seed in range(case[0], case[0] + 4):
        phrases = random_phrases(seed, scores)
        lightest = {}
        for weight, tree in derivations:
            if obeys(tree, phrases):
                lightest.setdefault(tree, weight)
        parse = decode(scores, ParseOptions(k_best=1000), phrases)
        assert parse.status == ("exact" if lightest else "fallback")
        if lightest:
            assert parse.weight == pytest.approx(min(lightest.values()))
            found = {each.tree: each.weight for each in (parse, *parse.alternatives)}
            assert found == pytest.approx({tree: lightest[tree] for tree in found})
            assert sorted(map(single, found)) == sorted(set(map(single, lightest)))
            unlike_best = {tree for tree in lightest if single(tree) != single(parse.tree)}
            assert {tree for tree in unlike_best if single(tree) == str(tree)} <= set(found)
            assert parse.brackets == str(parse.tree)


@settings(UNSHRUNK, max_examples=60)
@given(CASES, st.sampled_from([0.7, 1.0, 2.5]))
def test_probabilities_and_the_consensus_equal_brute_force(case, temperature):
    scores, derivations = random_case(*case, is_counted_exactly)
    for phrases in (None, random_phrases(case[0], scores)):
        allowed = [each for each in derivations if obeys(each[1], phrases or [])]
        if not allowed:
            continue
        expected = probabilities(allowed, temperature)
        best = decode(scores, ParseOptions(k_best=3, confidence=True), phrases, temperature)
        assert best.brackets == decode(scores, ParseOptions(), phrases).brackets
        consensus = decode(
            scores, ParseOptions(confidence=True, consensus=True), phrases, temperature
        )
        written = consensus.brackets
        for parse in (best, *best.alternatives, consensus):
            assert_rated(parse, expected)
        likely = {phrase for phrase, share in expected.items() if share > 0.5 + 1e-8}
        assert likely <= phrases_of(consensus.tree)
        unlikely = [each for each in phrases_of(consensus.tree) if expected[each] < 0.5 - 1e-8]
        assert all((start, end, None) in (phrases or []) for _, start, end, _ in unlikely)
        assert obeys(consensus.tree, phrases or []) and written == str(consensus.tree)


@settings(UNSHRUNK, max_examples=20)
@given(CASES)
def test_with_no_margin_only_the_best_derivation_counts(case):
    scores, derivations = random_case(*case, is_counted_exactly)
    assume(derivations[1][0] > derivations[0][0] + 0.001)
    parse = decode(scores, ParseOptions(confidence=True, consensus=True), margin=0)
    assert phrases_of(parse.tree) == phrases_of(derivations[0][1])
    assert all(each.probability == pytest.approx(1) for each in parse.constituents)


def test_the_consensus_keeps_a_given_span_whose_label_is_in_doubt():
    supertags = ["(S (V <>))", "(S* (A (N <>)))", "(S* (B (N <>)))", "(S* (C (N <>)))"]
    supertags += [f"({label}* (D <>))" for label in "ABC"]
    tags = [[1, 0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0.3, 0.3, 0.3], [0, 0.3, 0.4, 0.3, 0, 0, 0]]
    scores = Scores.from_arrays(["see", "the", "cat"], supertags, tags)
    free, steered = (
        decode(scores, ParseOptions(consensus=True), p) for p in (None, [Demand(1, 3)])
    )
    assert free.brackets == "(S (V see) (D the) (N cat))"
    assert steered.brackets == "(S (V see) (B (D the) (N cat)))"


def test_a_search_that_is_too_long_with_its_margin_is_made_with_less():
    supertags = ["(S (X <>))", "(S* (S (X <>)))", "(S* (A (X <>)))"]
    heads = np.full((8, 9), 0.1)
    heads[0, 0] = heads[1:, 1] = 0.9
    scores = Scores.from_arrays(["w"] * 8, supertags, [[1, 0, 0]] + [[0, 0.6, 0.4]] * 7, heads)
    decoder = Decoder(ParserSettings(), ["S"])
    (wide,) = decoder.decode(scores, ParseOptions(confidence=True))
    with mock.patch.object(decoding, "STEPS_A_WORD", 0):
        (narrow,) = decoder.decode(scores, ParseOptions(confidence=True))
    assert all(0 < each.probability < 0.7 for each in wide.constituents)
    assert [each.probability for each in narrow.constituents] == pytest.approx([1] * 7)
