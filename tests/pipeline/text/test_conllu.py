import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.pipeline.text.support import ENGLISH, sentences
from tests.support import TINY_MODEL, run
from treegraft.parser.support.errors import InputError
from treegraft.pipeline.text.inputs import read_sentences


def tabbed(text):
    return "\n".join(
        line if line[:1] == "#" else "\t".join(line.split()) for line in text.split("\n")
    )


PRETAGGED = tabbed("""\
# sent_id = a-17
1 The   the  DET   DT  _ 2 det   _ _
2 dog   dog  NOUN  NN  _ 3 nsubj _ _
3 barks bark VERB  VBZ _ 0 root  _ _
4 .     .    PUNCT .   _ 3 punct _ _

""")
FULL = tabbed("""\
# newdoc id = b
# sent_id = b-1
# text = It's (late).
# text_fr = Il est tard.
1-2 It's _    _     _     _           _ _     _       _
1   It   it   PRON  PRP   Number=Sing 4 nsubj 4:nsubj _
2   's   be   AUX   _     _           4 cop   4:cop   Gloss=is
2.1 so   so   ADV   RB    _           _ _     4:advmod _
3   (    (    PUNCT (     _           4 punct 4:punct SpaceAfter=No
4   late late ADJ   JJ    Degree=Pos  0 root  0:root  SpaceAfter=No
5   )    )    PUNCT -RRB- _           4 punct 4:punct SpaceAfter=No
6   .    .    PUNCT .     _           4 punct 4:punct _

""")


def parse(text, *flags, input_format="conllu"):
    formats = ["--input-format", input_format, "--format", "conllu"]
    return run("parse", "--model", TINY_MODEL, *formats, *flags, stdin=text).out


def comments(text, key=""):
    return [line for line in text.splitlines() if line.startswith(f"# {key}")]


def rows(text):
    return [line.split("\t") for line in text.splitlines() if line[:1].isdigit()]


def test_only_the_analysis_is_replaced():
    written = parse(FULL)
    assert comments(written)[:4] == comments(FULL)
    for old, new in zip(rows(FULL), rows(written), strict=True):
        if not old[0].isdigit():
            assert new == old
            continue
        assert [new[column] for column in (0, 1, 2, 3, 5, 8)] == [
            old[column] for column in (0, 1, 2, 3, 5, 8)
        ]
        assert new[7] in ("root", "substitution", "adjunction", "sister-adjunction")
        assert new[9].startswith("Supertag=" if old[9] == "_" else f"{old[9]}|Supertag=")
    assert parse(written) == written


def test_a_missing_id_or_text_is_supplied():
    bare = "".join(line for line in FULL.splitlines(keepends=True) if line[0] != "#")
    written = parse(PRETAGGED + bare + "1\tGo\n")
    assert comments(written, "sent_id") == ["# sent_id = a-17", "# sent_id = 2", "# sent_id = 3"]
    assert comments(written, "text") == [
        "# text = The dog barks .",
        "# text = It's (late).",
        "# text = Go",
    ]
    assert {len(row) for row in rows(written)} == {10}


def test_each_of_the_k_best_has_its_own_id():
    written = parse(FULL, "-k", 2)
    assert comments(written, "sent_id") == ["# sent_id = b-1", "# sent_id = b-1-alt2"]
    assert len(comments(written, "newdoc")) == 1


def test_the_ids_of_the_k_best_are_unique_whatever_ids_are_given():
    words = tabbed("1 It _ _ _ _ _ _ _ _\n2 left _ _ _ _ _ _ _ _\n\n")
    ids = ["s1", "s1-2", "s1-alt2", "s1-alt2-alt1"]
    written = parse("".join(f"# sent_id = {i}\n# parallel_id = p/{i}\n{words}" for i in ids), "-k2")
    assert len(set(comments(written, "sent_id"))) == 8
    assert comments(written, "parallel_id") == [f"# parallel_id = p/{id}" for id in ids]


def test_conllu_ud_spells_the_operations_as_relations_that_ud_allows():
    command = ["parse", "--model", TINY_MODEL, "--format"]
    own, ud = (run(*command, kind, stdin="The dog left.").out for kind in ("conllu", "conllu-ud"))
    assert "sister-adjunction" in own and "substitution" in own
    assert ud == own.replace("sister-adjunction", "dep:sister").replace("\tsubst", "\tdep:subst")


def test_the_text_of_raw_input_is_what_its_words_spell():
    written = parse("Our neigh-\nbours left. Why?", input_format="text")
    assert comments(written, "text") == ["# text = Our neighbours left.", "# text = Why?"]
    assert rows(written)[2][9].startswith("SpaceAfter=No|TokenRange=17:21|Supertag=")


def test_tags_are_read_only_to_be_kept(capsys):
    assert sentences([FULL], input_format="conllu")[0].tags is None
    (sentence,) = sentences([FULL], input_format="conllu", keep_tags=True)
    assert sentence.tags == ["PRP", None, "-LRB-", "JJ", "-RRB-", "."]
    assert capsys.readouterr().err == ""
    sentences(["1\tGo\tgo\tVERB\n"], input_format="conllu", keep_tags=True)
    assert "XPOS" in capsys.readouterr().err


def test_tagged_words_are_split_at_the_last_slash():
    first, empty, last = sentences(
        ["Add/VB  1/2/CD //SYM (/( it/_\n\nGo/VB"], input_format="tagged"
    )
    assert (first.words, first.tags) == (
        ["Add", "1/2", "/", "(", "it"],
        ["VB", "CD", "SYM", "-LRB-", None],
    )
    assert (first.text, first.tokens[1].start, first.tokens[1].end) == ("Add 1/2 / ( it", 8, 11)
    assert (empty.words, last.number) == ([], 3)


def known(tag):
    if tag == "XX":
        raise InputError("unknown tag")


@pytest.mark.parametrize(
    ("input_format", "text", "message"),
    [
        ("tagged", "Go/VB\nGo/VB home\n", "in:2: expected word/TAG, or word/_ for any tag, found 'home'"),
        ("tagged", "Go/VB\n\nGo/\n", "in:3: expected word/TAG"),
        ("tagged", "Go/VB\n/VB\n", "in:2: expected word/TAG"),
        ("tagged", "Go/VB\nGo/XX\n", "in:2: unknown tag"),
        ("conllu", "1\tGo\n\n# a\n1\tGo\t_\t_\tXX\n", "in:4: unknown tag"),
        ("conllu", "1\tGo\n\n1 Go\n", "in:3: expected CoNLL-U, but this line has no tabs"),
        ("conllu", "1\tGo\n\n2\tGo\n", "in:3: expected the word number 1"),
        ("conllu", "1\tGo\n\n1\t\t_\n", "in:3: the word column is empty"),
    ],
)  # fmt: skip
def test_an_error_names_its_line_after_the_sentences_before_it(input_format, text, message):
    chunks = read_sentences([text], input_format, ENGLISH, "in", keep_tags=True, check_tag=known)
    assert next(chunks)[0].words == ["Go"]
    with pytest.raises(InputError, match=message):
        next(chunks)


@given(st.sampled_from([("conllu", FULL), ("tagged", "It/PRP is/_ 1/2/CD\nGo/VB\n")]), st.data())
def test_a_damaged_file_is_read_or_refused_in_one_line(sample, data):
    input_format, text = sample
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        end = start + data.draw(st.integers(0, 12))
        text = text[:start] + data.draw(st.text("\t\n /#-._12²", max_size=3)) + text[end:]
    try:
        found = sentences([text], input_format=input_format, keep_tags=True)
    except InputError as error:
        assert 1 <= error.line <= text.count("\n") + 1
    else:
        assert all(len(each.tags) == len(each.words) and all(each.words) for each in found)
