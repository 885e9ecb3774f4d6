import pytest

from tests.support import run
from treegraft.parser import Scores
from treegraft.pipeline.config.schema import ParserSettings
from treegraft.pipeline.parsing.decoding import Decoder

SUPERTAGS = ["(NP^s (NP (N <>)))", "(TOP (S (NP^s) (V <>)))", "(PP* (P <>))", "(S* (P <>))"]
TREE = "(TOP (S (NP (N Kim)) (V went) (P out)))"


@pytest.mark.parametrize(
    ("last", "settings", "status"),
    [
        ([0, 0, 0.1, 0.9], {}, "exact"),
        ([0, 0, 0.9, 0.1], {"max_tags": 1}, "widened"),
        ([0, 0, 1, 0], {}, "fallback"),
    ],
)
def test_every_sentence_gets_a_tree_and_a_status(last, settings, status):
    scores = Scores.from_arrays(
        ["Kim", "went", "out"], SUPERTAGS, [[1, 0, 0, 0], [0, 1, 0, 0], last]
    )
    (parse,) = Decoder(ParserSettings(**settings), ["TOP"]).decode(scores)
    assert (str(parse.tree), parse.status, parse.heads) == (TREE, status, [2, 0, 2])


def test_a_spent_budget_is_a_fallback_with_every_word():
    scores = Scores.from_arrays(["Kim", "went"], SUPERTAGS, [[1, 0, 0, 0], [0, 1, 0, 0]])
    (parse,) = Decoder(ParserSettings(max_steps=1), ["TOP"]).decode(scores)
    assert (parse.tree.leaves(), parse.status) == (["Kim", "went"], "fallback")


@pytest.mark.parametrize("tag", ["(VP (VP* ) (A <>)):1", "(S* <>):1", "(S (NP ) (V <>)):0"])
def test_decode_always_gives_a_tree(tag):
    _, out, err = run("decode", stdin=f"1\tx\t\t{tag}\n")
    assert out.startswith("(TOP (") and " x)" in out and "*" not in out
    assert "1 fallback" in err
