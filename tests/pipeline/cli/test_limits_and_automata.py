"""Flags that trade memory, size or time, and what they must leave as it is."""

import pytest

from tests.support import run
from treegraft import ChartParser

SENTENCE = "".join(
    f"{n}\tw\t\t(S (X <>)):0.3\t(S (S* ) (X <>)):0.3\t(S (X <>) (S (S* ) (S ))):0.3\n"
    for n in range(1, 21)
)


def test_a_sentence_that_needs_more_than_max_memory_is_given_up_and_the_next_is_parsed():
    text = f"{SENTENCE}\n1\tshort\t\t(S (X <>)):1\n"
    roomy, tight = (run("astar", "--max-memory", size, stdin=text) for size in (500, 1))
    assert "20\tw\t" in roomy.out and "BUDGET" not in roomy.out
    assert "20\tw\t" not in tight.out and "1\tshort\t0" in tight.out
    assert tight.out.startswith("# OUT OF BUDGET")


def test_each_compression_is_used_and_gives_the_same_trees(write, monkeypatch):
    grammar = write("S -> A B | A A B | B A B\nA -> 'a' | A A\nB -> 'a' | 'b'\n")
    hyperarcs, printed, parse = [], set(), ChartParser.parse

    def counting(*arguments, **options):
        hyperarcs.append((forest := parse(*arguments, **options)).hyperarcs)
        return forest

    monkeypatch.setattr(ChartParser, "parse", counting)
    for compression in ("list", "trie", "minimal"):
        flags = ["--all", "--compression", compression]
        out = run("grammar", "parse", grammar, *flags, stdin="a a a b").out
        printed.add(tuple(sorted(out.splitlines())))
    assert len(printed) == 1 and out.count("(S ") == 5
    assert hyperarcs[0] > hyperarcs[1] >= hyperarcs[2]


@pytest.mark.parametrize("kind", ["cfg", "tag"])
@pytest.mark.parametrize(("least", "counts"), [(1, "1\n1\n"), (6, "1\n0\n")])
def test_min_count_drops_the_rare_trees(write, tmp_path, kind, least, counts):
    common = "(TOP (S (NP-SBJ (NN rain)) (VP (VBD fell))))\n"
    rare = "(TOP (S (NP-SBJ (NN rain)) (VP (VBD fell) (ADVP (RB hard)))))\n"
    flags = ["--kind", kind, "--heads", "english", "--min-count", least]
    run("grammar", "induce", write(common * 9 + rare * 5), "-o", tmp_path / "g", *flags)
    sentences = "rain fell\nrain fell hard\n"
    assert run("grammar", "parse", tmp_path / "g", "--count", stdin=sentences).out == counts
