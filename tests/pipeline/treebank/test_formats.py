"""The formats that treebanks come in, each through the commands that read them."""

import json
from xml.sax.saxutils import quoteattr

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import DATA, refusal, run
from tests.variants import SAVED_AGAIN, damaged
from treegraft.parser import InputError
from treegraft.pipeline.treebank.reader import TreebankReader
from treegraft.pipeline.treebank.tables import Split

CASES = DATA / "treebanks"
DOGS = "(S (NN Hunde) (VVFIN bellen))"
TREES = {
    "tiger.xml": DOGS,
    "negra.export": DOGS,
    "alpino.xml": "(smain (noun Het) (verb regent))",
    "greynir.psd": "(S0 (S (IP (NP (no_et_nf_kvk Frétt)) (VP (so_0_et_p3 birtist)))))",
    "onto.gold_conll": "(S (NP (NNS Dogs)) (VP (VBP bark)) (. .))",
    "disc.dbr": "(S (VP (VB Give)) (NP (PRP it)) (PRT (RP up)))",
    "spmrl.gold": "(SENT (NP (DET Le) (NC chien)) (VN (V aboie)) (PONCT .))",
    "tueba.penn": "(SIMPX (VF (NX (PPER Er))) (LK (VXFIN (VVFIN lacht)))) ($. .)",
    "negra.penn": '(S (NP (ART Der) (NN Hund)) (VVFIN bellt) ($-LRB- ") (ADV laut) ($-LRB- ")) ($. .)',
    "tycho_inner.psd": "(IP (VB Comprei) (NP (D as) (N flores)) (. .))",
    "ctb_header.fid": "(IP (NP (NN 猫)) (VP (VV 睡)))",
    "word_in_brackets.mrg": "(S (NP (NN Kucing)) (VP (VB tidur)))",
    "sejong.txt": "(S (NP (NNG 고양이) (JKS 가)) (VP (VV 자) (EF ㄴ다) (SF .)))",
}
each_case = pytest.mark.parametrize("name", TREES)


def case(name):
    return (CASES / name).read_text(encoding="utf-8")


def read(text, **options):
    lines = enumerate(text.splitlines(), 1)
    return [str(tree) for tree in TreebankReader(**options).read_lines(lines, "f")]


@each_case
def test_every_command_reads_the_format(name, tmp_path):
    path, expected = CASES / name, f"(TOP {TREES[name]})\n"
    assert run("decode", stdin=run("extract", stdin=case(name)).out).out == expected
    scores = json.loads(run("evaluate", path, "-", "--json", stdin=expected).out)
    assert (scores["f1"], scores["tag_accuracy"]) == (100, 100)
    assert "from 1 sentences" in run("grammar", "induce", path, "-o", tmp_path / "g.tag").err


def test_a_run_reads_them_all_and_counts_the_raised_branches(write, tmp_path):
    for name in TREES:
        write(case(name), f"mixed/{name}")
    sources = [f"data.{split}={tmp_path / 'mixed'}" for split in ("train", "dev")]
    err = run("run", *sources, "stages=[extract]", f"run_dir={tmp_path / 'run'}").err
    assert f"from {len(TREES)} trees" in err
    assert "raised 2 crossing branches in 2 trees" in err


@pytest.mark.parametrize(
    "command", [["extract"], ["evaluate", CASES / "disc.dbr"], ["grammar", "induce", "-o", "g.tag"]]
)
def test_a_note_counts_the_raised_branches(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "raised 1 crossing branches in 1 trees" in run(*command, CASES / "disc.dbr").err


@pytest.mark.parametrize("name", ["tiger.xml", "negra.export", "negra.penn"])
def test_the_edge_labels_of_words_serve_the_head_rules(name, write):
    table = write("head S left -HD\nargument S left -SB\n")
    assert "^s) (VVFIN <>)))" in run("extract", CASES / name, "--heads", table).out


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (case("spmrl.ptb").splitlines()[0], "(S (NP-SB (ART Der) (NN Hund)) (VVFIN bellt)) ($. .)"),
        ("(NP (###lem=#|_## #) ($(##lem=(|_## ())", "(NP (# #) ($-LRB- -LRB-))"),
        ("(NP ($( () (NN a) ($(-PUNC )) ($ $))", "(NP ($-LRB- -LRB-) (NN a) ($-LRB- -RRB-) ($ $))"),
        ("(VROOT:--(R-SIMPX:--(NX:V-MOD(NE:HD a:b)))($(:-- -))", "(R_SIMPX (NX-V_MOD (NE a:b))) ($-LRB- -)"),
        ("(A:B (C:D x))", "(A:B (C:D x))"),
        ("(ROOT (IP (NP *) (VB a) (ID T_01,1.2)))", "(IP (VB a))"),
        ("( (PP (PR i) (ID dag)))", "(PP (PR i) (ID dag))"),
        ("(NP (CODE <p>) (CODE -LRB-) (NN a) (CODE -RRB-) (CODE {COM:x}))", "(NP (-LRB- -LRB-) (NN a) (-RRB- -RRB-))"),
        ("<HEAD>\nby (our) staff\n</HEAD>\n<S ID=1>( (NP (SYM <b>)) )</S>", "(NP (SYM <b>))"),
        ("7\t(S (NP (*)) (SBAR (0) (NN (a b)) (CD (0)) (VB (c))))", "(S (SBAR (NN a_b) (CD 0) (VB c)))"),
        ("(NP (L (/SS) (NP 가/NNG + +/SW + //SP) (R )/SS))", "(NP (L (SS -LRB-)) (NP (NNG 가) (SW +) (SP /)) (R (SS -RRB-)))"),
        ("(NP (NNP AC/DC) (NN I/O))", "(NP (NNP AC/DC) (NN I/O))"),
        ("(S (B 1=b=c) (A 0=#LRB#))\ta comment", "(S (A -LRB-) (B b=c))"),
        ("(S (B 1) (A 0))\ta b", "(S (A a) (B b))"),
        ("(S (B 1=b)\n (A 0=a)\t(C 2=c))", "(S (A a) (B b) (C c))"),
        ("(NP##case=nom## (N##lem=a|g=m a))", "(NP##case=nom## (N a))"),
        ("(EQ (CD 2=2))", "(EQ (CD 2=2))"),
        ("d 0 0 a DT (TOP(NP* x\nd 0 3 ( -LRB- *)) x", "(NP (DT a) (-LRB- -LRB-))"),
        ("#BOS 1\n#1 l X -- HD 500 SB 500 %% 2\n( ( $( -- -- 0\n#500 -- EN-ADD -- -- 0\n#EOS 1", "(EN_ADD (X #1)) ($-LRB- -LRB-)"),
        ("#FORMAT 3\n#BOT ORIGIN\n0 a\n#EOT ORIGIN\n#BOS 1\nNew York\t\tNE\t--\t--\t0\n#EOS 1", "(NE New_York)"),
    ],
    ids=range(20),
)  # fmt: skip
def test_the_kinds_behind_the_cases(text, expected):
    assert read(text) == [f"(TOP {expected})"]


def test_tags_can_be_kept_whole(write, tmp_path):
    path, whole = CASES / "tycho_inner.psd", "(TOP (IP (VB-D-1S Comprei) (NP (D-F-P as) (N-P flores)) (. .)))\n"  # fmt: skip
    assert run("decode", stdin=run("extract", path, "--whole-tags").out).out == whole
    scores = run("evaluate", path, write(f"(TOP {TREES[path.name]})"), "--whole-tags", "--json").out
    assert json.loads(scores)["tag_accuracy"] == 0
    run("grammar", "induce", path, "--whole-tags", "-o", tmp_path / "g.tag")
    assert run("grammar", "parse", tmp_path / "g.tag", stdin="Comprei as flores .").out == whole
    assert read(case("negra.export"), whole_tags=True) == [f"(TOP {DOGS})"]


def test_a_run_keeps_tags_whole(tmp_path):
    sources = [f"data.{split}={CASES / 'tycho_inner.psd'}" for split in ("train", "dev")]
    run("run", *sources, "data.whole_tags=true", "stages=[extract]", f"run_dir={tmp_path}")
    assert "(VB-D-1S Comprei)" in next(Split(tmp_path / "extract/dev").column("tree"))


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("a NK 500,b NK 500,c MO 501,d HD 500", "(S (X a) (X b) (X c) (VP-OC (X d)))"),
        ("a NK 500,b MO 501,c NK 500,d NK 500", "(S (X a) (X b) (VP-OC (X c) (X d)))"),
        ("a NK 500,; -- 0,b HD 500,c MO 501,. -- 0", "(S (VP-OC (X a) (X ;) (X b)) (X c)) (X .)"),
    ],
    ids=["the head stays", "else the longest run", "punctuation tears nothing"],
)
def test_the_rule_for_crossing_branches(rows, expected):
    words = "".join(row.replace(" ", " X -- ", 1) + "\n" for row in rows.split(","))
    text = f"#BOS 1\n{words}#500 VP -- OC 501\n#501 S -- -- 0\n#EOS 1"
    assert read(text) == [f"(TOP {expected})"]


@st.composite
def graphs(draw):
    """The parent of each phrase and of each word. Phrase 0 is the top one."""
    phrases = [None] + [draw(st.integers(0, n)) for n in range(draw(st.integers(0, 5)))]
    return phrases, draw(st.lists(st.integers(0, len(phrases) - 1), min_size=1, max_size=8))


@given(graphs())
def test_three_formats_agree_and_keep_the_words_and_every_unbroken_phrase(graph):
    phrases, words = graph

    def below(phrase, parents):
        return [index for index, parent in enumerate(parents) if parent == phrase]

    def covered(phrase):
        return below(phrase, words) + [w for p in below(phrase, phrases) for w in covered(p)]

    def discbracket(phrase):
        parts = [f"(X {w}=w{w})" for w in below(phrase, words)]
        parts += [discbracket(p) for p in below(phrase, phrases) if covered(p)]
        return f"(P{phrase} {' '.join(parts)})"

    export = [f"w{w} X -- -- {500 + p}" for w, p in enumerate(words)]
    export += [f"#{500 + n} P{n} -- -- {500 + p if n else 0}" for n, p in enumerate(phrases)]
    tiger = [f'<t id="w{w}" word="w{w}" pos="X"/>' for w in range(len(words))]
    for n in range(len(phrases)):
        ids = [f"w{w}" for w in below(n, words)] + [f"p{p}" for p in below(n, phrases)]
        edges = "".join(f"<edge idref={quoteattr(each)}/>" for each in ids)
        tiger.append(f'<nt id="p{n}" cat="P{n}">{edges}</nt>')

    reader = TreebankReader()
    (tree,) = reader.read_lines([(1, discbracket(0))], "f")
    assert read("\n".join(["#BOS 1", *export, "#EOS 1"])) == [str(tree)]
    assert read(f"<graph>{''.join(tiger)}</graph>") == [str(tree)]
    assert tree.leaves() == [f"w{w}" for w in range(len(words))]
    spans = {node.label: list(range(start, end)) for node, start, end in tree.spans()}
    original = {f"P{n}": sorted(covered(n)) for n in range(len(phrases)) if covered(n)}
    broken = {label for label, ws in original.items() if ws[-1] - ws[0] >= len(ws)}
    for label, its_words in original.items():
        assert set(spans[label]) < set(its_words) if label in broken else spans[label] == its_words
    assert bool(reader.raised_branches) == bool(broken)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("tiger.xml", 'idref="s1_2"', 'idref="x"', "7: this sentence has no node 'x'"),
        ("tiger.xml", ' pos="NN"', "", "4: <t> has no pos"),
        ("tiger.xml", 'id="s1_2"', 'id="s1_1"', "5: two nodes have the id"),
        ("tiger.xml", "</nt>", '</nt><nt id="n" cat="X"><edge idref="s1_1"/></nt>', "7: 's1_1' has two parents"),
        ("tiger.xml", "</corpus>", "", "10: bad XML"),
        ("tiger.xml", "<corpus", '<!DOCTYPE c [<!ENTITY a "b">]><corpus', "2: entity declarations"),
        ("negra.export", "#EOS 1", "", "1: this sentence has no #EOS"),
        ("negra.export", "HD\t500", "HD\t501", "3: this sentence has no phrase #501"),
        ("negra.export", "--\t0", "--\t500", "1: the phrase 'S' is its own ancestor"),
        ("negra.export", "bellen", "bellen\tlemma", "3: the columns are not those of line 2"),
        ("negra.export", "\tSB\t500", "", "2: expected a word, its tag"),
        ("negra.export", "#500", "a\tX\t-\t-\t0\n" * 999 + "#500", "1: the tree is over the limit"),
        ("onto.gold_conll", "*))", "*)", "2: a closing bracket is missing"),
        ("onto.gold_conll", "VBP ", "", "3: expected a document, a part"),
        ("disc.dbr", "2=", "1=", "1: two words have the position 1"),
        ("disc.dbr", "2=", "3=", "1: no word has the position 2"),
        ("disc.dbr", "2=", "", "1: expected a position and a word"),
        ("sejong.txt", "/NNG", "", "2: expected a morpheme and its tag"),
        ("ctb_header.fid", "( (IP", "IP", "6: expected a tree"),
    ],
    ids=range(19),
)  # fmt: skip
def test_a_fault_is_named_and_placed(name, old, new, message):
    assert refusal("extract", stdin=case(name).replace(old, new)).startswith(f"<stdin>:{message}")


@pytest.mark.parametrize("text", ["<html>\n<p>Hello</p>\n</html>", "# a comment", "#FORMAT 4"])
def test_content_with_no_tree_is_an_error(text, write):
    path = write(text)
    for command in (["extract", path], ["evaluate", path, path]):
        assert "has no tree; a treebank is in brackets, " in refusal(*command)


def test_a_sentence_with_no_word_is_skipped_and_counted():
    err = run("extract", stdin="#BOS 0\n#EOS 0\n" + case("negra.export")).err
    assert "from 1 trees; skipped 1 trees with no word" in err


@each_case
def test_saved_again_it_gives_the_clean_result(name, write):
    clean = list(TreebankReader().read(str(CASES / name)))
    for how, save in SAVED_AGAIN.items():
        if how != "windows-1252":
            assert list(TreebankReader().read(str(write(save(case(name)))))) == clean, how


@pytest.mark.parametrize("saved_as", ["iso-8859-2", "utf-8"])
def test_a_declared_encoding_counts_unless_the_file_was_converted(saved_as, write):
    text = case("tiger.xml").replace("UTF-8", "ISO-8859-2").replace("Hunde", "Łódź")
    assert "\tŁódź\t" in run("extract", write(text.encode(saved_as))).out


@each_case
@settings(max_examples=40)
@given(st.data())
def test_damaged_input_gives_trees_or_a_placed_error(tmp_path_factory, name, data):
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data.draw(damaged(case(name))))
    try:
        trees = list(TreebankReader().read(str(path)))
    except InputError as error:
        assert error.file == str(path)
    else:
        assert all(tree.label == "TOP" and all(tree.leaves()) for tree in trees)


def test_masc_keeps_its_parentheses_and_mctb_reads(corpora):
    trees = TreebankReader().read(str(next(corpora.glob("masc-full/*/essays-Ant_Robot.mrg"))))
    assert sum(str(tree).count("(-LRB- -LRB-)") for tree in trees) > 200
    assert len(list(TreebankReader().read(str(corpora / "mctb/dialogue.cleaned.txt")))) == 1000
