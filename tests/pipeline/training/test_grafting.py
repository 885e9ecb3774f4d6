import random

import pytest

from tests.support import ROOT
from treegraft.parser import AStar, read_partage
from treegraft.parser.astar.partage import format_choices
from treegraft.pipeline.models.function_set import spine_functions
from treegraft.pipeline.support.batching import batches
from treegraft.pipeline.training.examples import Example
from treegraft.pipeline.training.grafting import Grafter
from treegraft.pipeline.treebank.extract import extract
from treegraft.pipeline.treebank.reader import TreebankReader
from treegraft.pipeline.treebank.rules import read_rules


def test_a_grafted_sentence_is_new_and_has_a_derivation(write):
    rules = read_rules(ROOT / "data/heads/english.heads")
    trees = list(TreebankReader().read(str(ROOT / "data/sample/train.mrg")))
    analyses = [extract(tree, rules) for tree in trees]
    sentences = [
        Example(each.words, each.supertags, each.heads, spine_functions(tree, each.heads))
        for tree, each in zip(trees, analyses, strict=True)
    ]
    grafter, generator = Grafter(sentences), random.Random(0)
    grafted = [grafter.graft(index, generator) for index in range(len(sentences))]
    assert sum(each not in sentences for each in grafted) > len(sentences) / 3
    known = {
        pair for each in sentences for pair in zip(each.supertags, each.functions, strict=True)
    }
    for each in grafted:
        assert set(zip(each.supertags, each.functions, strict=True)) <= known
    path = write(
        "".join(format_choices(each.words, each.heads, each.supertags) for each in grafted)
    )
    assert {
        result.status for scores in read_partage(path) for result in AStar("TOP").parse(scores)
    } == {"exact"}


@pytest.mark.parametrize("budget", [1, 100, 1000])
def test_batches_hold_each_sentence_once_within_the_budget(budget):
    lengths = random.Random(0).choices(range(1, 200), k=300)
    groups = batches(lengths, budget)
    assert sorted(index for indices, _ in groups for index in indices) == list(range(300))
    for indices, width in groups:
        assert width > max(lengths[index] for index in indices)
        assert len(indices) == 1 or len(indices) * width <= budget
