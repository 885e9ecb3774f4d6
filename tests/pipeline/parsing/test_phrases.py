"""Phrases, clauses and binary trees: on trees that are written out, and on a model's own."""

import copy

import pytest

from tests.support import ROOT, TINY_MODEL
from treegraft import Parse, Pipeline, Token, parse_tree
from treegraft.pipeline.support.resources import DATA
from treegraft.pipeline.treebank.extract import extract
from treegraft.pipeline.treebank.reader import TreebankReader
from treegraft.pipeline.treebank.rules import read_rules

RULES = read_rules(DATA / "heads/english.heads")
SAMPLE = [tree.leaves() for tree in TreebankReader().read(ROOT / "data/sample/train.mrg")][:40]
TEXT = "Hello!  The dog (my\nneighbour's) didn't  bark, because it rained."


@pytest.fixture(scope="module")
def pipeline():
    return Pipeline.load(TINY_MODEL)


def written(brackets):
    """The parse that a model would give if it were right."""
    tree = parse_tree(f"(TOP {brackets})")
    found = extract(tree, RULES)
    text = " ".join(found.words).replace(" ,", ",").replace(" .", ".").replace(" ?", "?")
    tokens = list(map(Token, found.words))
    return Parse(tree, 0, "exact", tokens, found.supertags, found.heads, text, None)


def test_a_phrase_has_the_texts_own_wording_and_offsets(pipeline):
    _, parse = pipeline.parse(TEXT)
    assert parse.root.text == TEXT[8:]
    for phrase in parse.root.walk():
        assert phrase.text == str(phrase) == TEXT[phrase.start_char : phrase.end_char]
        assert [token.text for token in phrase.tokens] == phrase.tree.leaves()
    (given,) = pipeline.parse_tokens([["It", "rains"]])
    assert (given.root.text, given.root.start_char, given.root.end_char) == ("It rains", None, None)


@pytest.mark.parametrize("options", [{}, {"consensus": True}, {"binarize": True}])
@pytest.mark.parametrize("max_steps", [30, 10**6])
def test_phrases_are_the_constituents_with_heads_that_agree(options, max_steps):
    pipeline = Pipeline.load(TINY_MODEL, max_steps=max_steps)
    for parse in pipeline.parse_tokens(SAMPLE, confidence=True, **options):
        phrases = parse.phrases()
        assert [(p.label, p.start, p.end, p.probability) for p in phrases] == parse.constituents
        for phrase in phrases:
            assert phrase in phrase.parent.children and phrase.head_child in phrase.children
            assert [t for child in phrase.children for t in child.tokens] == phrase.tokens
            inside = range(phrase.start, phrase.end)
            leading_out = [word for word in inside if parse.heads[word] - 1 not in inside]
            assert phrase.head_index in leading_out
            assert phrase.head is parse.tokens[phrase.head_index]


def test_phrases_are_chosen_by_category_and_function():
    parse = written("(S (NP-SBJ (NN a)) (VP (VB b) (NP-LOC-PRD (NN c)) (PP (IN d) (NP (NN e)))))")
    assert [each.text for each in parse.phrases("NP")] == ["a", "c", "e"]
    assert [each.text for each in parse.phrases("PP", "NP-SBJ")] == ["a", "d e"]
    assert [each.text for each in parse.phrases("-SBJ", "-PRD-LOC")] == ["a", "c"]
    assert parse.phrases("", "-TMP", "-NONE-") == []
    (phrase,) = parse.phrases("NP-PRD")
    assert (phrase.label, phrase.functions, phrase.probability) == ("NP", ("LOC", "PRD"), None)
    assert parse.phrases("TOP", "NN") == [] and parse.phrases()[0].parent.label == "TOP"
    assert copy.deepcopy(parse).phrases("PP")[0].parent.text == "b c d e"


@pytest.mark.parametrize(
    ("brackets", "head", "content"),
    [
        ("(S (NP-SBJ (PRP I)) (VP (MD will) (RB not) (VP (VB have) (VP (VBN left)))))", "will", "left"),
        ("(SBAR (IN for) (S (NP-SBJ (PRP us)) (VP (TO to) (VP (VB leave)))))", "for", "leave"),
        ("(SBAR (WHNP (WP who)) (S (VP (VBD left))))", "who", "left"),
        ("(SQ (VBZ is) (NP-SBJ (PRP it)) (VP (VBG raining)))", "raining", "raining"),
        ("(VP (VBZ is) (ADJP-PRD (JJ big)))", "is", "is"),
        ("(VP (VBD wanted) (S (VP (TO to) (VP (VB go)))))", "wanted", "wanted"),
        ("(VP (VBD came) (CC and) (VP (VBD saw) (NP (PRP it))))", "came", "came"),
        ("(PP (IN in) (NP (NP (NNP Kim) (POS 's)) (NN house)))", "in", "house"),
        ("(NP (DT the) (NN dog) (POS 's))", "'s", "dog"),
    ],
)  # fmt: skip
def test_the_content_head_lies_past_function_words(brackets, head, content):
    phrase = written(brackets).phrases()[0]
    assert (phrase.head.text, phrase.content_head.text) == (head, content)


IT_RAINED = "(S (NP-SBJ (PRP it)) (VP (VBD rained)))"
WE_LEFT = "(S (NP-SBJ (PRP we)) (VP (VBD had) (VP (VBN left))))"
CLAUSES = {
    f"(S (NP-TMP (NN Today)) (NP-SBJ (NNS dogs)) (VP (VBD barked) (SBAR (IN as) {IT_RAINED})) (. .))": [
        "main|dogs|barked|Today dogs barked.",
        "dependent|it|rained|as it rained",
    ],
    f"(S {IT_RAINED} (, ,) (CC and) {WE_LEFT} (. .))": [
        "main|it|rained|it rained,",
        "main|we|left|and we had left.",
    ],
    f"(SBAR (IN if) (S {IT_RAINED} (CC or) {WE_LEFT}))": [
        "dependent|it|rained|if it rained",
        "dependent|we|left|or we had left",
    ],
    "(S (NP-SBJ (NP (NNS men)) (SBAR (WHNP (WP who)) (S (VP (VBD tried) (S (VP (TO to) (VP (VB go)))))))) (VP (VBD won)))": [
        "main|men who tried to go|won|men won",
        "dependent|who|tried|who tried",
        "dependent|None|go|to go",
    ],
    "(SBARQ (WHNP (WP What)) (SQ (VBD did) (NP-SBJ (PRP you)) (VP (VB see))) (. ?))": [
        "main|you|see|What did you see?"
    ],
    "(SBAR (WHNP (WP what)) (S (VP (TO to) (VP (VB do)))))": ["dependent|None|do|what to do"],
    f"(SINV {IT_RAINED} (VP (VBD said)) (NP-SBJ (NNP Kim)))": [
        "main|Kim|said|said Kim",
        "dependent|it|rained|it rained",
    ],
    "(S (NP-VOC (NNP Kim)) (, ,) (VP (VB make) (S (NP-SBJ (PRP it)) (ADJP-PRD (JJ big)))))": [
        "main|None|make|Kim, make",
        "dependent|it|None|it big",
    ],
    "(NP (JJ Good) (NN morning))": [],
}


@pytest.mark.parametrize("functions", [True, False])
@pytest.mark.parametrize("brackets", CLAUSES, ids=range(len(CLAUSES)))
def test_clauses_have_their_kind_subject_verb_and_own_words(brackets, functions):
    parse = written(brackets)
    for node in [] if functions else parse.tree.subtrees():
        node.label = node.label.partition("-")[0]
    assert [
        f"{each.kind}|{each.subject}|{each.verb and each.verb.text}|{each.own_text}"
        for each in parse.clauses()
    ] == CLAUSES[brackets]


def test_each_word_of_an_outer_clause_is_the_own_word_of_one_clause(pipeline):
    nested = 0
    for parse in pipeline.parse(" ".join(map(" ".join, SAMPLE)), k_best=3):
        for each in (parse, *parse.alternatives):
            clauses = each.clauses()
            own = sorted(token.start for clause in clauses for token in clause.own_tokens)
            outer = [clause for clause in clauses if clause.parent is None]
            assert own == [token.start for clause in outer for token in clause.tokens]
            nested += len(clauses) - len(outer)
    assert nested


def test_a_head_takes_its_right_siblings_and_then_its_left():
    parse = written("(VP (RB a) (RB b) (VBD c) (NP (DT d) (NN e)) (RB f))")
    assert str(parse.binarized()) == (
        "(TOP (VP (RB a) (@VP (RB b) (@VP (@VP (VBD c) (NP (DT d) (NN e))) (RB f)))))"
    )


@pytest.mark.parametrize("options", [{"k_best": 2}, {"consensus": True}, {"root": "ROOT"}])
def test_binarizing_can_be_undone(pipeline, options):
    plain, binary = (pipeline.parse_tokens(SAMPLE, binarize=b, **options) for b in (False, True))
    assert any("(@" in parse.brackets for parse in binary)
    for one, other in zip(plain, binary, strict=True):
        for tree, split in zip((one, *one.alternatives), (other, *other.alternatives), strict=True):
            assert split.tags == tree.tags
            assert parse_tree(split.brackets).unbinarized() == parse_tree(tree.brackets)
            assert split.tree == tree.binarized() == split.binarized()
            assert max(len(node.children) for node in split.tree.subtrees()) <= 2
