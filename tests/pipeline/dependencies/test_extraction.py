"""From CoNLL-U to supertags and back."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pipeline.dependencies.support import RELATIONS, conllu, rows_of, trees
from tests.support import refusal, run
from treegraft.pipeline.treebank.dependencies.lifting import Lift, lift, restore

STORY = conllu("comes 0 root VERB, this 3 det DET, story 1 nsubj:pass NOUN")


def ancestors(word, heads):
    found = []
    while word and len(found) <= len(heads):
        found.append(word := heads[word - 1])
    return found


@given(trees())
def test_lifting_leaves_no_crossing_arc_and_loses_none(tree):
    heads, relations = tree
    lifted, marks = lift(heads, relations)
    for word, head in enumerate(lifted, 1):
        between = range(min(word, head) + 1, max(word, head))
        assert all(head in ancestors(other, lifted) for other in between)
        assert head in ancestors(word, heads)
    assert restore(lifted, relations, marks) == heads


@given(trees(), st.data())
def test_any_marks_give_a_tree(tree, data):
    heads, relations = tree
    mark = st.builds(Lift, st.sampled_from([*RELATIONS, "root"]), st.integers(1, 4))
    marks = data.draw(st.dictionaries(st.integers(1, len(heads)), mark))
    restored = restore(heads, relations, marks)
    assert restored.count(0) == 1
    assert all(ancestors(word, restored)[-1] == 0 for word in range(1, len(heads) + 1))


def test_a_core_argument_has_a_slot_and_other_words_adjoin():
    assert run("extract", stdin=STORY).out.splitlines() == [
        "1\tcomes\t0:1.0\t(TOP (root (W^s (VERB <>) (nsubj^s)))):1.0",
        "2\tthis\t3:1.0\t(W^s* (det (W^s (DET <>)))):1.0",
        "3\tstory\t1:1.0\t(nsubj^s (nsubj:pass (W^s (NOUN <>)))):1.0",
        "",
    ]
    tree = run("decode", stdin=run("extract", stdin=STORY).out).out
    assert tree == "(TOP (root (VERB comes) (nsubj:pass (det (DET this)) (NOUN story))))\n"


def test_comments_empty_nodes_and_windows_line_ends_change_nothing():
    lines = STORY.splitlines()
    lines[1:1] = ["1.1\tgone\t_\t_\t_\t_\t_\t_\t1:conj\t_"]
    awkward = "\r\n".join(["\ufeff# newdoc", "", "# text = comes this story", *lines[:-1]])
    assert run("extract", stdin=awkward).out == run("extract", stdin=STORY).out


@pytest.mark.parametrize(
    ("sentence", "message"),
    [
        ("a 0 root, b _ _", "7: this word has no head, so the file is not a treebank"),
        ("a 0 root, b 3 obj", "7: expected a head from 0 to 2, found '3'"),
        ("a 0 root, b -1 obj", "7: expected a head from 0 to 2, found '-1'"),
        ("a 0 root, b 0 root", "7: this word is the sentence's second with the head 0"),
        ("a 0 root, b 3 obj, c 2 obj", "7: this word's heads lead back to it"),
        ("a 1 root", "6: this word's heads lead back to it"),
        ("a 0 root, 2-3 du, de 1 obj", "7: the multiword token 2-3 is not followed by those words"),
    ],
)
def test_a_damaged_sentence_is_refused_by_its_line(write, sentence, message):
    path = write(f"{STORY}# sent_id = 2\n{conllu(sentence)}\n\n", "bad.conllu")
    assert refusal("extract", path) == f"{path}:{message}"


def test_head_rules_and_phrase_structure_do_not_mix_with_conllu(write):
    assert "has its own heads" in refusal("extract", "--heads", "english", stdin=STORY, status=2)
    assert "this is CoNLL-U" in refusal("evaluate", write("(S (N a))"), "-", stdin=STORY)


@given(st.lists(trees(), min_size=1, max_size=8))
@settings(max_examples=25)
def test_extract_and_decode_give_every_arc_back(sentences):
    forms = ["(", "a", "<>", "*", "b:c", "é", "|", "_", "x)", "#"]
    gold = conllu(
        *(
            ", ".join(map("{} {} {} N*^".format, forms, heads, relations))
            for heads, relations in sentences
        )
    )
    decoded = run("decode", "--format", "conllu", stdin=run("extract", stdin=gold).out).out
    assert [[row[:9] for row in rows] for rows in rows_of(decoded)] == [
        [row[:9] for row in rows] for rows in rows_of(gold)
    ]
    assert f"# sent_id = {len(sentences)}\n" in decoded


@pytest.mark.parametrize(
    ("tsv", "arcs"),
    [
        (  # two roots
            "1\ta\t0:1\t(TOP (root (W^s (X <>)))):1\n2\tb\t0:1\t(TOP (root (W^s (X <>)))):1\n",
            [["0", "root"], ["1", "dep"]],
        ),
        (  # none
            "1\ta\t2:1\t(W^s* (det (W^s (X <>)))):1\n2\tb\t1:1\t(obj^s (obj (W^s (X <>)))):1\n",
            [["2", "det"], ["0", "root"]],
        ),
    ],
)
def test_a_sentence_with_no_derivation_still_has_one_root(tsv, arcs):
    decoded = run("decode", "--format", "conllu", "-s", "TOP", stdin=tsv).out
    assert [row[6:8] for row in rows_of(decoded)[0]] == arcs
    assert "# status = fallback" in decoded
    assert all(f"({relation} " in decoded.split("\n")[2] for _, relation in arcs)
