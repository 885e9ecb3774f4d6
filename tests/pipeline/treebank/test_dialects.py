"""What real treebanks have beside their words, and what must not be lost without a word."""

import json

import pytest

from tests.pipeline.treebank.test_formats import case, read
from tests.support import refusal, run

ALPINO = """<?xml version="1.0" encoding="UTF-8"?>
<alpino_ds version="1.3">
<node cat="top" rel="top"><node cat="smain" rel="--">
  <node begin="1" rel="hd" pos="verb" pt="ww" word="heb"/>
  <node begin="2" rel="su" index="1" pos="noun" pt="vnw" word="ik"/>
  <node cat="ppart" rel="vc">
    <node begin="2" rel="su" index="1"/>
    <node cat="np" rel="obj1"><node begin="0" rel="hd" pt="vnw" word="Dat"/></node>
    <node begin="3" rel="hd" pt="ww" word="gezien"/>
  </node></node>
  <node begin="4" rel="--" pt="let" word=")"/>
</node><sentence>Dat heb ik gezien )</sentence></alpino_ds>
"""
SEEN = "(TOP (smain (np-obj1 (vnw Dat)) (ww heb) (vnw ik) (ppart-vc (ww gezien))) (let -RRB-))"
GRAPH = (
    '<s><graph><terminals>\n<t id="1"\n word="{}" pos="N"/></terminals><nonterminals>'
    '<nt id="2" cat="S"><edge idref="1"/></nt></nonterminals></graph></s>'
)
PARSED = "d 0 0 It PRP (TOP(S(NP*) -\nd 0 1 rained VBD (VP*))) -\n\n"


@pytest.mark.parametrize("identifier", ["", "(ID 1_a;JP)"])
def test_keyakis_empty_elements_and_marks(identifier):
    empty = "(NP-OB1 *を*) (NP-SBJ *speaker+pro*) (NP-SBJ *) (PP (NP *T*) (P *の*))"
    tree = f"( (IP (NP;{{A-B}} (N 本)) (PP-SBJ;*OB1* (N 人)) {empty} (VB 読む)) {identifier})"
    assert read(tree) == ["(TOP (IP (NP (N 本)) (PP-SBJ (N 人)) (VB 読む)))"]


def test_stars_and_semicolons_that_are_text_stay():
    tree = "(TOP (S (UH *sigh*) (NFP ***) (SYM *) (; ;) (V;PST ran)))"
    assert read(tree) == [tree]


def test_greynirs_metadata_lemmas_and_brackets():
    text = r"""( (META (ID-CORPUS 1) (URL http://a.is/b))
      (S0 (S-MAIN) (NP (grm \( (lemma \())
            (person_nf Sigga Kling (lemma Sigga Kling) (exp_seg a-b))
            (grm \) (lemma \)))
            (grm &#40;))))"""
    assert read(text) == [
        "(TOP (S0 (NP (grm -LRB-) (person_nf Sigga_Kling) (grm -RRB-) (grm -LRB-))))"
    ]


def test_a_meta_with_text_is_a_phrase():
    assert read("( (META (N Kim)) (IP (VB go)))") == ["(TOP (META (N Kim)) (IP (VB go)))"]


def test_alpinos_relations_crossing_branches_and_copies():
    assert read(ALPINO) == [SEEN]
    assert "raised 1 crossing branches in 1 trees" in run("extract", stdin=ALPINO).err
    body = ALPINO.partition("\n")[2]
    assert read(ALPINO * 2) == read(f"<treebank>\n{body}{body}</treebank>") == [SEEN, SEEN]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('begin="3"', 'begin="1"', "21: two words begin at 1"),
        ('begin="3"', 'begin="x"', "21: expected a number for begin"),
        (' pt="let"', "", "23: <node> has no pt"),
        (' cat="ppart"', "", "18: <node> has no cat"),
        ("</alpino_ds>", "", "25: bad XML"),
    ],
)
def test_damage_to_alpino_is_named_with_its_line(old, new, message):
    assert f"<stdin>:{message}" in refusal("extract", stdin=ALPINO + ALPINO.replace(old, new))


@pytest.mark.parametrize("doctype", ["", '<!DOCTYPE corpus SYSTEM "a.dtd">'])
def test_an_entity_of_a_dtd_is_refused_by_name(doctype):
    def corpus(word):
        return (
            f'<?xml version="1.0" standalone="no"?>{doctype}<corpus>{GRAPH.format(word)}</corpus>'
        )

    assert read(corpus("A&amp;&#235;")) == ["(TOP (S (N A&ë)))"]
    assert "<stdin>:3: the entity &euml; " in refusal("extract", stdin=corpus("&lt;Belgi&euml;"))
    alpino = ALPINO.replace("?>", f"?>{doctype}").replace('"Dat"', '"&agrave;"')
    assert "<stdin>:8: the entity &agrave; " in refusal("extract", stdin=alpino)


@pytest.mark.parametrize("own", ["", GRAPH.format("Kim")])
def test_an_included_file_is_named(write, own):
    main = write(f'<corpus><subcorpus external="file:more.xml"/>{own}</corpus>', "all/main.xml")
    write(f"<subcorpus>{GRAPH.format('Lee')}</subcorpus>", "all/more.xml")
    err = run("extract", main.parent).err
    assert f"{main}:1: note: the included file more.xml is not followed" in err
    assert f"from {1 + bool(own)} trees" in err


@pytest.mark.parametrize("pieces", [("(TOP*", "*)"), ("(TOP(NOPARSE*", "*))"), ("*", "*")])
def test_an_ontonotes_sentence_with_no_parse_is_skipped_and_counted(write, pieces):
    unparsed = "#begin document\nd 0 0 Prices XX {} -\nd 0 1 fell VERB {} -\n\n".format(*pieces)
    gold = write(unparsed + PARSED, "all/a.conll")
    write(unparsed, "all/b.conll")
    outcome = run("extract", gold.parent)
    assert "Prices" not in outcome.out and "skipped 2 sentences that have no parse" in outcome.err
    scores = run("evaluate", gold, "-", "--json", stdin=run("decode", stdin=outcome.out).out)
    assert json.loads(scores.out)["f1"] == 100 and "skipped 1 sentences" in scores.err


def test_a_parsed_sentence_with_no_phrase_or_with_the_tag_xx_stays():
    text = "d 0 0 Yes UH (TOP*) -\n\n" + case("onto.gold_conll").replace("NNS", "XX")
    assert len(read(text)) == 2
