import pytest
from hypothesis import given

from tests.strategies import trees
from treegraft.parser import InputError, Tree, parse_tree
from treegraft.parser.trees.brackets import BracketReader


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
