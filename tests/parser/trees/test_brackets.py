import nltk
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.strategies import trees
from treegraft.parser import InputError, Tree, parse_tree
from treegraft.parser.trees.brackets import BracketReader
from treegraft.parser.trees.tree import written_word, written_words


def read(text):
    return [
        tree for _, found in BracketReader(enumerate(text.split("\n"), 1), "f") for tree in found
    ]


@given(trees)
def test_round_trip(tree):
    assert parse_tree(str(tree)) == tree
    assert read(f"{tree}\n" + str(tree).replace(" (", "\n  (")) == [tree, tree]


def test_brackets_in_words_are_spelled_out():
    assert str(Tree("SYM", ["f(x)"])) == "(SYM f-LRB-x-RRB-)"


@given(st.lists(st.text("a()\\ \t\n\xa0\u2028", min_size=1).filter(str.strip), min_size=1))
def test_any_words_read_back_as_one_leaf_each_here_and_in_nltk(words):
    tree = Tree("S", [Tree("$(", [word]) for word in words])
    assert written_words(words) == tuple(map(written_word, words))
    assert len(parse_tree(str(tree)).leaves()) == len(words)
    assert len(nltk.Tree.fromstring(str(tree.to_nltk(escape=True))).leaves()) == len(words)
    assert tree.to_nltk().leaves() == words


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(A a)\n( (S (B b)\n   (C c))\n( (D d))", "f:2: a closing bracket is missing"),
        ("(A a)\n(S (B b))\n   (C c))\n(D d)", "f:2: a closing bracket too many"),
        ("(A a)\n(S (B b)))", "f:2: a closing bracket too many"),
        ("Just some text.", "f:1: expected a tree"),
        ("(A " * 10_001, "f:1: the tree is deeper than the limit"),
    ],
    ids=range(5),
)
def test_an_error_names_the_line_where_its_tree_starts(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
