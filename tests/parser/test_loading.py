import random
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import GRAMMARS
from tests.variants import SAVED_AGAIN, damaged
from treegraft.parser import ChartParser, InputError, load_grammar, read_coarse_map
from treegraft.parser.formats.lefff import read_lefff
from treegraft.parser.formats.scanning import format_term
from treegraft.parser.formats.tagset import format_tagset, read_tagset
from treegraft.parser.formats.xmg import format_xmg

XMG = """<?xml version="1.0" encoding="UTF-8"?>
<grammar><entry name="t"><family>F</family><tree><node type="std">
<narg><fs><f name="cat"><sym value="S"/></f></fs></narg>
<node type="anchor"><narg><fs><f name="cat"><sym value="v"/></f>
<f name="top"><fs><f name="n"><vAlt coref="@A"><sym value="sg"/><sym value="du"/></vAlt></f></fs></f></fs></narg></node>
<node type="coanchor" name="P"><narg><fs><f name="cat"><sym value="p"/></f></fs></narg></node>
</node></tree><interface><fs><f name="voice"><sym value="active"/></f></fs></interface></entry></grammar>
"""
LEMMAS = """<mcgrammar><lemmas><lemma name="go" cat="v"><anchor tree_id="family[@name=F]">
<coanchor node_id="P" cat="p"><lex>là</lex></coanchor></anchor></lemma>
<lemma name="be" cat="v"><anchor tree_id="family[@name=F]"><filter><fs><f name="voice"><sym value="passive"/></f></fs></filter>
</anchor></lemma></lemmas></mcgrammar>
"""
MORPHS = """<mcgrammar><morphs>
<morph lex="va"><lemmaref cat="v" name="go"><fs><f name="n"><sym value="sg"/></f></fs></lemmaref></morph>
<morph lex="vont"><lemmaref cat="v" name="go"><fs><f name="n"><sym value="pl"/></f></fs></lemmaref></morph>
<morph lex="est"><lemmaref cat="v" name="be"/></morph><morph lex="ici"><lemmaref cat="p" name="ici"/></morph>
</morphs></mcgrammar>
"""
SMG = """%% a comment
class verb { <: base; - r; node V: [cat: v, type: anchor]; S >> V; V < L; desc.ht.arg0.real = value(sn); }
class base { node S: [cat: S] }
class place { + r; node L: [type: lex, lex: "là"]; S >> L; ~L => desc.ht.ctrl = value(x) | $a = value(~b), $a = value(b); }
"""
# The files of a grammar in each format; all accept "va là".
SAMPLES = {
    "sexp": [
        "; a comment\n(initial :p 0.5 (S (V[n=?x&sg|du] <>) là @optional))\n(word va :category V :features [n=sg])\n"
    ],
    "cfg": ["# a comment\nS -> V 'là' [0.5]\n  | ε\nV -> va\n"],
    "tulipac": [
        "// a comment\nfamily f: {t}\ntree t: S @NA { V+ [n=?x] P! }\ntree p: P+\nlemma go: <f> { word 'va': [n=sg] }\nword 'là': p\n"
    ],
    "xmg": [XMG, LEMMAS, MORPHS],
    "smg": [SMG, "va\tv3\t100;Lemma;v;<Suj:cln|sn,Objà:(à-sn)>;cat=v;%actif\n"],
}


def saved(write, contents):
    return [write(content, f"file {number}") for number, content in enumerate(contents)]


@pytest.mark.parametrize("kind", SAMPLES)
def test_each_format_is_known_by_its_content_however_it_was_saved(write, kind):
    clean = load_grammar(*saved(write, SAMPLES[kind]))
    assert ChartParser(clean).parse("va là") and not ChartParser(clean).parse("là va")
    for how, save in SAVED_AGAIN.items():
        if kind != "cfg" or how != "windows-1252":
            assert format_xmg(load_grammar(*saved(write, map(save, SAMPLES[kind])))) == format_xmg(
                clean
            ), how


@pytest.mark.parametrize(
    ("kind", "index"), [(kind, index) for kind in SAMPLES for index in range(len(SAMPLES[kind]))]
)
@settings(max_examples=120)
@given(st.data())
def test_damage_gives_a_grammar_or_an_input_error(tmp_path_factory, kind, index, data):
    paths = [
        tmp_path_factory.getbasetemp() / f"damaged-{number}" for number in range(len(SAMPLES[kind]))
    ]
    for number, (path, text) in enumerate(zip(paths, SAMPLES[kind], strict=True)):
        path.write_bytes(data.draw(damaged(text)) if number == index else text.encode())
    try:
        grammar = load_grammar(*paths)
    except InputError as error:
        assert error.file in map(str, paths) and "\n" not in str(error)
    else:
        forest = ChartParser(grammar).parse(["va", "là"])
        derived = [
            [word for word in tree.leaves() if word != "-NONE-"]
            for tree in islice(forest.trees(), 1)
        ]
        assert derived == [["va", "là"]] if forest else forest.reason


@given(st.data())
def test_a_damaged_map_keeps_its_levels_even_or_is_refused(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data.draw(damaged("__(A(b, c),\n D(e))\n")))
    try:
        coarser = read_coarse_map(path)
    except InputError as error:
        assert error.file == str(path)
    else:
        assert len({len(coarser(label)) for label in "AbcDez"}) == 1


@given(st.data())
def test_a_damaged_tagset_is_written_back_or_refused(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data.draw(damaged('case: nom acc\nn: "a b"\n')))
    try:
        tagset = read_tagset(path)
    except InputError as error:
        assert error.file == str(path)
    else:
        path.write_text(format_tagset(tagset), encoding="utf-8")
        assert read_tagset(path) == tagset


def test_a_map_needs_no_commas(write):
    coarser = read_coarse_map(write("__(\nX (\nNP\nVP\n)\nY (V, N)\n)"))
    assert [coarser(label) for label in ("NP", "VP", "N")] == [["X"], ["X"], ["Y"]]


def test_xmgs_features_filters_and_coanchors(write):
    parser = ChartParser(load_grammar(*saved(write, SAMPLES["xmg"])))
    assert [bool(parser.parse(each)) for each in ("va là", "vont là", "est ici", "va ici")] == [
        True,
        False,
        False,
        False,
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(initial (S e))\n(auxiliary (S a b))", ":2: the tree auxiliary-2 has no foot"),
        ("(initial (S e))\n(auxiliary (S a)\n (S S a S))", ":2: the tree auxiliary-2 has no foot"),
        ("(initial (S e))\n(auxiliary\n (S S a S))", ":3: the tree auxiliary-2 has two feet"),
        (
            "(auxiliary (S a VP*))",
            ":1: the tree auxiliary-1 has the foot VP, which differs from its root S",
        ),
        ("(initial (S a S*))", ":1: the tree initial-1 has a foot, but"),
        (
            "(initial (S e))\n(auxiliary (S a S* @OA))",
            ":2: the tree auxiliary-2 requires adjunction at its foot",
        ),
        ("S -> e\nS -> 'e", ":2: the closing quote"),
        ("S -> e [1.5]", ":1: the probability 1.5"),
        ("S -> e\nS e", ":2: expected a rule"),
        ("(initial (S e))\n(word x :trees nothing)", ":2: there is no tree or family 'nothing'"),
        ("(initial (S (A e))\n(auxiliary (S a S))", ":2: a closing bracket is missing"),
        ("(inital (S e))", ":1: there is no form 'inital'; did you mean initial?"),
        ("(version 2)", ":1: this release reads grammars of version 1 only"),
        ("(initial " + "(S " * 200, ":1: this is nested deeper than the limit of 100"),
        ("tree t:\n S { A* B* }", ":1: the tree t has two feet"),
        ("<grammar>\n<entry></grammar>", ":2: bad XML: mismatched tag"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><grammar/>', ":1: entity declarations are not read"),
        (
            '<!DOCTYPE g SYSTEM "g.dtd">\n<grammar n="caf&eacute;"/>',
            ":2: bad XML: undefined entity",
        ),
        ("<<<<<<< HEAD\nS -> 'a'", ":1: a merge conflict starts here"),
        ("(initial (S a))\n<<<<<<< ours\n=======\n>>>>>>> theirs", ":2: a merge conflict"),
        ("\nJust some words.", ":2: this is not a grammar"),
        ("", ": the grammar has no trees"),
        ("class noun\ndeclare ?N\n{ <syn>{ node ?N } }", ": nothing is compiled without"),
        ("% a -> b\ntype CAT = {n, v}\nvalue noun", ":3: there is no class noun"),
        (
            "/* a */\ninterpretation i: de.up.ling.irtg.algebra.StringAlgebra\nS! -> r(NP)",
            ":2: this is Alto's IRTG",
        ),
        (
            "feature f: de.up.ling.irtg.maxent.RuleNameFeature('r')\ninterpretation i: A",
            ":1: this is Alto's IRTG",
        ),
    ],
    ids=range(26),
)
def test_a_grammar_is_checked_with_file_and_line(write, text, message):
    path = write(text)
    with pytest.raises(InputError) as caught:
        load_grammar(path)
    assert str(caught.value).startswith(f"{path}{message}")


def test_tulipac_includes(write):
    write("#include 'main'\ntree t: S { V+ }", "trees")
    assert ChartParser(load_grammar(write("#include 'trees'\nword go: t", "main"))).parse("go")


def test_features_that_grow_without_bound_are_refused(write):
    grammar = load_grammar(write("(initial (S[f=a] a) (S[f=[g=?x]] S![f=?x]))"))
    with pytest.raises(InputError, match="nested deeper"):
        ChartParser(grammar).parse("a")


@pytest.mark.parametrize("name", ["ciaisa", "cmciaa"])
def test_xmg_grammars_accept_their_sentences_and_not_scrambled_ones(corpora, name):
    folder = corpora / "xmg" / name
    parser = ChartParser(
        load_grammar(*(folder / f"{file}.xml" for file in ("syn_dimension", "lemma", "morph")))
    )
    for words in map(str.split, (folder / "accepted.txt").read_text().splitlines()):
        assert parser.parse(words)
        verb = 2 if words[0] == "the" else 1
        rest = random.Random(0).sample(words[:verb] + words[verb + 1 :], len(words) - 1)
        assert not parser.parse([words[verb], *rest])


@pytest.mark.parametrize(
    ("name", "trees", "accepted", "rejected"),
    [
        ("alto/chasing.tag", 5, "der schnelle hund jagt den hasen", "der hund jagt der hase"),
        (
            "alto/chasing.tag",
            5,
            "der hase jagt den schnellen hund",
            "der schnellen hund jagt den hasen",
        ),
        ("alto/english.tag", 8, "whom does john like", "whom john like"),
        ("alto/46.tag", 10, "mer a b a b", "mer a b"),
        ("alto/45.tag", 4, None, "does"),
        ("xmg/copy/Copy.xml", 3, "a b b a b b", "a b b a"),
        ("xmg/pltag/mwes.xml", 3, None, "na"),
        ("xmg/semxtag/grammar.xml", 140, None, "by"),
    ],
)
def test_other_tools_grammars(corpora, name, trees, accepted, rejected):
    grammar = load_grammar(corpora / name)
    assert len(grammar.trees) == trees
    assert not ChartParser(grammar).parse(rejected)
    assert accepted is None or ChartParser(grammar).parse(accepted)


def test_lefffs_own_entries(corpora):
    lexicon = load_grammar(
        GRAMMARS / "french.smg", corpora / "lefff/lefff-ext-3.2_letterD.txt"
    ).lexicon
    verb = next(
        entry for entry in lexicon if entry.word == "dut" and "Objà" in format_term(entry.hypertag)
    )
    assert (verb.lemma, verb.category, format_term(verb.bottom)) == (
        "devoir",
        "v",
        "[mode=indicative, person=3, number=sg]",
    )
    assert "arg2=[function=Objà, real=-|cld|à-sn]" in format_term(verb.hypertag)


def test_an_intensional_entry():
    (entry,) = read_lefff(
        "dire\tv55\t100;Lemma;v;<Suj:cln|sn,Obj:(cla|sn)>;@CtrlSujObj,cat=v;%actif,%passif", "f"
    )
    assert format_term(entry.hypertag) == (
        "[arg0=[function=Suj, real=cln|sn], arg1=[function=Obj, real=-|cla|sn], arg2=[function=-, real=-], "
        "arg3=[function=-, real=-], ctrl=SujObj, diathesis=actif|passif]"
    )
