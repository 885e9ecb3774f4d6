"""Other people's metagrammars, against the XML that XMG made of them."""

import re
from collections import Counter

import pytest

from tests.support import DATA, run
from treegraft import load_grammar
from treegraft.parser.formats.xmg_lexicon import read_forms, read_lemmas
from treegraft.parser.formats.xmg_text_lexicon import read_lex, read_mph
from treegraft.parser.grammar.features import Scope, describe
from treegraft.parser.grammar.resolving import resolve
from treegraft.parser.metagrammar.xmg.loading import read_mg_forms, read_mg_lemmas

PIZZAS = ["test_pizza", "test_pizza_rec", "test_pizza_relation"]


def nameless(node):
    return node._replace(name="", children=tuple(map(nameless, node.children)))


def trees(path):
    """Without the names of nodes, and with the variables named in order."""
    return Counter(
        (t.family, t.kind, frozenset(t.classes), resolve(nameless(t.root), (), t.hypertag))
        for t in load_grammar(path).trees
    )


def entries(read, path, *encoding):
    return Counter(
        (
            *(e.word, e.lemma, e.category, e.trees, e.coanchors, e.equations),
            *(describe({"": Scope().build(term)}) for term in (e.top, e.bottom, e.hypertag)),
        )
        for e in read(path.read_text(encoding="utf-8"), str(path), *encoding)
    )


@pytest.mark.parametrize(
    "name",
    [
        "test_rrg/test_sisadj",
        "test_grammar/Copy",
        "test_grammar/verbs_frames",
        "test_grammar/verbs_frames_adjunction",
        *(f"{folder}/pizza" for folder in PIZZAS),
    ],
)
def test_the_trees_are_xmgs(corpora, name):
    path = corpora / "mg/tulipa" / name
    assert trees(path.with_suffix(".mg")) == trees(path.with_suffix(".xml"))


def test_the_trees_are_xmgs_but_for_an_anchor_that_only_the_xml_has(corpora, write):
    path = corpora / "mg/tulipa/test_grammar/verbs_frames_adjunction_flex"
    xml = path.with_suffix(".xml").read_text(encoding="utf-8")
    without, count = re.subn(r'(?s)<node type="anchor" name="NAME">.*?</node>', "", xml)
    assert count == 1 and trees(path.with_suffix(".mg")) == trees(write(without))


@pytest.mark.parametrize("name", PIZZAS)
def test_the_entries_are_xmgs(corpora, name):
    folder = corpora / "mg/tulipa" / name
    for ours, theirs, file in (
        (read_mg_lemmas, read_lemmas, "lemmas"),
        (read_mg_forms, read_forms, "morphs"),
    ):
        assert entries(ours, folder / f"{file}.mg", None) == entries(theirs, folder / f"{file}.xml")


def test_the_text_lexicons_are_as_converted(corpora):
    # lemma.xml and morph.xml have these entries too, and "really", which the text files lack.
    folder = corpora / "mg/tulipa/test_grammar"
    assert entries(read_lex, folder / "lemma.lex") == entries(read_lemmas, folder / "lemma1.xml")
    assert entries(read_mph, folder / "morph.mph") == entries(read_forms, folder / "morph1.xml")


def test_the_english_grammar_judges_our_sentences(corpora):
    folder = corpora / "mg/english"
    words = ["--lexicon", folder / "lexicon.lex", "--morph", folder / "morph.mph"]
    run("grammar", "test", folder / "valuation.mg", DATA / "xmg-english.suite", *words)
