"""No phrase has one bracket or quote of a pair without the other."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from treegraft import Pipeline, Tree, parse_tree
from treegraft.pipeline.text.pairs import is_doubtful, mark_pairs
from treegraft.pipeline.treebank.marks import paired_spans, pairs_among, with_marks_paired


def tree(text):
    """`[NP a b]`, with each word under a tag of its own name."""
    spelled = {"(": "-LRB-", ")": "-RRB-", "]": ")"}
    items = (spelled.get(item, item) for item in text.replace("]", " ]").split())
    return parse_tree(
        " ".join(f"({x[1:]}" if x[0] == "[" else x if x == ")" else f"({x} {x})" for x in items)
    )


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("[S [NP dog ( [NP a]] ) [VP barked]]", "[S [NP dog ( [NP a] )] [VP barked]]"),
        ("[S [NP dog (] [NP a] ) [VP barked]]", "[S [NP dog] ( [NP a] ) [VP barked]]"),
        ('[S he [VP made [NP a " slip]] . "]', '[S he [VP made [NP a " slip . "]]]'),
        ('[S [NP " we] [VP left "]]', '[S " [NP we] [VP left] "]'),
        ('[S they " [VP have no idea " why]]', '[S they [VP " have no idea " why]]'),
        ("[S [NP [NP a ( b] )] c]", "[S [NP a ( b )] c]"),
        ('[S [NP a ( " b] " ) c]', '[S [NP a ( " b " )] c]'),
        ('[S [VP is " no fool] and [VP never was] "]', None),
        ("[S [NP a ( b] c]", None),
    ],
)
def test_the_marks_move_and_the_words_stay(before, after):
    assert with_marks_paired(tree(before)) == tree(after or before)


@pytest.mark.parametrize(
    ("sentence", "pairs"),
    [
        ("a ( b [ c ] ) ) d", [(3, 5), (1, 6)]),
        ("“ a ‘ b ’ ” `` c ''", [(2, 4), (0, 5), (6, 8)]),
        ('( a " b ) c "', [(0, 4)]),
        ("1 ) a ( b", []),
    ],
)
def test_which_marks_belong_together(sentence, pairs):
    words = sentence.split()
    assert mark_pairs(words, lambda _: True) == pairs


@pytest.mark.parametrize(
    ("text", "is_dropped"),
    [
        ('[S [VP is " no fool] and [VP never was] "]', True),
        ('[S " she [VP said , " Can I stay]]', False),
        ('[S so , " he [VP asked " what now]]', False),
    ],
)
def test_a_parsers_phrase_that_really_crosses_quotes_goes_unless_they_are_doubtful(
    text, is_dropped
):
    made = tree(text)
    phrases = [(n.label, s, e) for n, s, e in made.spans() if not n.is_preterminal][::-1]
    words = made.leaves()
    kept = paired_spans(phrases, words, pairs_among(words, words), drop=True)
    assert len(phrases) - len(kept) == is_dropped


def cuts(start, end, pair):
    return (start <= pair[0] < end) != (start <= pair[1] < end)


def random_tree(words, generator, label="TOP"):
    if len(words) == 1 and label != "TOP" and generator.random() < 0.7:
        return Tree(words[0], words)
    ends = [end for end in range(1, len(words)) if generator.random() < 0.4] + [len(words)]
    parts = (words[start:end] for start, end in zip([0, *ends], ends, strict=False))
    return Tree(label, [random_tree(part, generator, generator.choice("AB")) for part in parts])


@given(st.lists(st.sampled_from('ww,()[]""'), min_size=2, max_size=14), st.integers())
def test_any_tree_stays_a_tree_of_the_same_phrases(words, seed):
    made = random_tree(words, random.Random(seed))
    phrases = [(n.label, s, e) for n, s, e in made.spans() if not n.is_preterminal][::-1]
    assert with_marks_paired(made).leaves() == words
    sure = [pair for pair in pairs_among(words, words) if not is_doubtful(words, *pair)]
    paired = paired_spans(phrases, words, pairs_among(words, words), drop=True)
    spans = [each[1:] for each in paired]
    assert spans[0] == (0, len(words))
    assert not any(a < c < b < d for a, b in spans for c, d in spans)
    assert not any(cuts(*span, pair) for span in spans for pair in sure)
    for index, start, end in paired:
        _, first, last = phrases[index]
        moved = set(range(start, end)) ^ set(range(first, last))
        assert "w" not in [words[position] for position in moved]


@pytest.fixture(scope="module")
def english():
    return Pipeline.load()


@pytest.mark.parametrize("options", [{}, {"k_best": 3, "functions": True}, {"consensus": True}])
def test_no_parse_cuts_through_a_pair(english, options):
    text = (
        'The dog (a spaniel) barked. He called it a "mistake" yesterday. We met [in May] at “home.”'
    )
    for best in english.parse(text, **options):
        for parse in (best, *best.alternatives):
            pairs = pairs_among(parse.tree.leaves(), parse.tags)
            spans = [(phrase.start, phrase.end) for phrase in parse.phrases()]
            assert pairs and not any(cuts(*span, pair) for span in spans for pair in pairs)
    assert "The dog (a spaniel)" in [each.text for each in english.parse(text)[0].phrases("NP")]


def test_a_phrase_that_the_user_asks_for_stays(english):
    words = ["The", "dog", "(", "a", "spaniel", ")", "barked", "."]
    (parse,) = english.parse_tokens([words], phrases=[[(0, 5, "NP")]])
    assert (0, 5) in [(each.start, each.end) for each in parse.phrases("NP")]
