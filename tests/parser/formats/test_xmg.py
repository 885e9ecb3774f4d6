import re
from xml.etree import ElementTree

import pytest

from tests.support import run


def node(kind, category, *children, features=""):
    """``category`` is a label, ``@X``, or ``a|b``; a variable can also come before its values."""
    name, _, values = category.partition("=") if "@" in category else ("", "", category)
    symbols = "".join(f'<sym value="{each}"/>' for each in values.split("|") if each)
    value = f'<vAlt coref="{name}">{symbols}</vAlt>' if values else f'<sym varname="{name}"/>'
    narg = f'<narg><fs><f name="cat">{value}</f>{features}</fs></narg>'
    return f'<node type="{kind}">{narg}{"".join(children)}</node>'


def phrase(label, *words):
    return node("std", label, *(each if "<" in each else node("lex", each) for each in words))


def parse(write, trees, sentences):
    entries = "".join(f"<entry><tree>{tree}</tree></entry>\n" for tree in trees)
    grammar = write(f"<grammar>{entries}</grammar>")
    _, out, err = run("grammar", "parse", grammar, "-s", "s", "--all", stdin=sentences)
    return out.split("\n")[:-1], err


def test_a_star_marks_a_sister_tree(write):
    trees = [phrase("s", "go"), node("star", "s", node("lex", "now"))]
    assert parse(write, trees, "go now") == (["(s go now)", ""], "")


@pytest.mark.parametrize("kind", ["subst", "anchor", "lex"])
def test_a_leaf_with_children_is_a_warning(write, kind):
    trees = [phrase("s", "go"), phrase("s", node(kind, "pp", node("lex", "up")))]
    out, err = parse(write, trees, "go\nup")
    assert out == ["(s go)", "", "(s (pp up))", ""]
    assert f":2: warning: a node of type '{kind}' has children" in err


def test_a_choice_of_categories_or_words(write):
    trees = [
        phrase("s", node("subst", "n|cl"), "runs|ran"),
        phrase("n", "kim"),
        phrase("cl|x", "he"),
        phrase("x", "so"),
    ]
    out, _ = parse(write, trees, "kim runs\nhe ran\nso runs")
    assert out == ["(s (n kim) runs)", "", "(s (cl he) ran)", "", ""]


@pytest.mark.parametrize(("variable", "parses"), [("@X", 2), ("@X=v|n", 1)])
def test_a_variable_category(write, variable, parses):
    trees = [phrase("s", "kim", phrase("v", "runs")), phrase(variable, "only", node("foot", "@X"))]
    out, _ = parse(write, trees, "kim only runs\nonly kim runs")
    assert [*filter(None, out)] == ["(s kim (v only (v runs)))", "(s only (s kim (v runs)))"][
        :parses
    ]


def test_a_category_takes_its_value_from_a_feature(write):
    shared = '<f name="wants"><vAlt coref="@X"><sym value="n"/></vAlt></f>'
    root = node("std", "s", node("subst", "@X"), features=shared)
    out, _ = parse(write, [root, phrase("n", "kim"), phrase("p", "up")], "kim\nup")
    assert out == ["(s (n kim))", "", ""]


def test_an_unusable_tree_is_left_out_with_a_warning(write):
    foot = node("foot", "s")
    bad = [
        phrase("s", foot, "a", foot),
        phrase("s", node("foot", "vp"), "b"),
        phrase("s", node("anchor", "v"), node("anchor", "v")),
        node("subst", "s"),
        phrase("s", node("ddaughter", "v")),
    ]
    out, err = parse(write, [phrase("s", "go"), *bad], "go\ngo a")
    assert out == ["(s go)", "", ""]
    for line in range(2, 7):
        assert re.search(rf":{line}: warning: the tree tree_{line} .*left out", err)


def test_a_forms_features_go_to_the_anchors_bottom_only(write):
    def mode(value, side=""):
        feature = f'<f name="mode"><sym value="{value}"/></f>'
        return f'<f name="{side}"><fs>{feature}</fs></f>' if side else feature

    trees = {
        "go": phrase("s", node("anchor", "v", features=mode("ind", "top"))),
        "have": phrase(
            "v", node("anchor", "aux"), node("foot", "v", features=mode("ppart", "top"))
        ),
    }
    forms = [("gone", "go", "v", mode("ppart")), ("has", "have", "aux", "")]
    entries = (f"<entry><family>{k}</family><tree>{v}</tree></entry>" for k, v in trees.items())
    lemmas = (
        f'<lemma name="{name}" cat="{cat}"><anchor tree_id="family[@name={name}]"/></lemma>'
        for _, name, cat, _ in forms
    )
    morphs = (
        f'<morph lex="{word}"><lemmaref name="{name}" cat="{cat}"><fs>{fs}</fs></lemmaref></morph>'
        for word, name, cat, fs in forms
    )
    run(
        *("grammar", "test", write(f"<grammar>{''.join(entries)}</grammar>")),
        *("--lexicon", write(f"<mcgrammar><lemmas>{''.join(lemmas)}</lemmas></mcgrammar>", "l")),
        *("--morph", write(f"<mcgrammar><morphs>{''.join(morphs)}</morphs></mcgrammar>", "m")),
        stdin="has gone\n* gone",
    )


def test_the_note_on_frames_says_that_more_is_accepted(write):
    entry = f'<entry><frame><fs coref="@F"/></frame><tree>{phrase("s", "go")}</tree></entry>'
    err = run("grammar", "stats", write(f"<grammar>{entry}</grammar>")).err
    assert "note: frames are ignored, so more sentences may be accepted" in err


def test_what_we_write_has_only_the_types_and_variables_that_tulipa_reads(write):
    text = """(initial :name t (S[a=x|y, n=?n][b=x|y] (V[n=?n] <>) (P @name=p <p>) (NP -NONE-)))
        (sister :name u (S now))"""
    xml = run("grammar", "compile", write(text)).out
    root = ElementTree.fromstring(xml)
    types = [each.get("type") for each in root.iter("node")]
    assert types == ["std", "anchor", "coanchor", "std", "lex", "star", "lex"]
    assert [each.get("varname") for each in root.iterfind(".//f[@name='n']/sym")] == ["@n", "@n"]
    assert len({each.attrib["coref"] for each in root.iter("vAlt")}) == 2
    assert run("grammar", "compile", write(xml)).out == xml
