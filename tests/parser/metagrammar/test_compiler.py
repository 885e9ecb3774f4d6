import itertools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import GRAMMARS
from treegraft.parser import ChartParser, InputError, load_grammar
from treegraft.parser.grammar.unfactoring import unfactor
from treegraft.parser.metagrammar.smg.compiler import compile_metagrammar


def shape(node):
    below = [shape(child) for child in node.children if child.kind != "empty"]
    return (node.label, *below)


def shapes(text):
    return [shape(tree.root) for tree in unfactor(compile_metagrammar(text, "g.smg")).trees]


def ordered_trees(nodes):
    for root in nodes:
        yield from ((root, *forest) for forest in ordered_forests(nodes - {root}))


def ordered_forests(nodes):
    if not nodes:
        yield ()
    for size in range(1, len(nodes) + 1):
        for first in map(frozenset, itertools.combinations(sorted(nodes), size)):
            yield from (
                (tree, *rest)
                for tree in ordered_trees(first)
                for rest in ordered_forests(nodes - first)
            )


def addresses(tree, address=()):
    yield tree[0], (address, len(tree) - 1)
    for place, child in enumerate(tree[1:]):
        yield from addresses(child, (*address, place))


def satisfies(tree, statements):
    found = dict(addresses(tree))
    for kind, one, other in statements:
        (a, size), (b, _) = found[one], found[other]
        holds = {
            ">>": b[:-1] == a and b != a,
            ">>+": b[: len(a)] == a and b != a,
            "<": a < b and b[: len(a)] != a,
            "subst": size == 0 and a != (),
            "first": a[-1:] in ((), (0,)),
        }
        if not holds[kind]:
            return False
    return True


@settings(max_examples=120)
@given(st.integers(0, 10**9))
def test_the_trees_are_the_minimal_models_of_each_crossing(seed):
    generator = random.Random(seed)

    def statements(most):
        kinds = generator.choices(
            [">>", ">>", ">>+", "<", "<", "subst", "first"], k=generator.randint(1, most)
        )
        pairs = [generator.sample("ABCD", 2) for _ in kinds]
        return [
            (kind, a, b if kind[0] in "<>" else a)
            for kind, (a, b) in zip(kinds, pairs, strict=True)
        ]

    def written(some):
        properties = {"subst": "node {1}: [type: subst];", "first": "node {1}: [rank: first];"}
        return " ".join(properties.get(each[0], "{1} {0} {2};").format(*each) for each in some)

    base, main, providers = statements(1), statements(2), [statements(2), statements(2)]
    text = f"class base {{ {written(base)} }} class main {{ <: base; - r; {written(main)} }}"
    text += "".join(f"class p{n} {{ + r; {written(each)} }}" for n, each in enumerate(providers))
    expected = set()
    for provider in providers:
        together = base + main + provider
        nodes = frozenset(name for _, *pair in together for name in pair)
        expected |= {tree for tree in ordered_trees(nodes) if satisfies(tree, together)}
    assert set(shapes(text)) == expected


def test_siblings_in_open_order_are_one_free_node():
    (tree,) = compile_metagrammar(
        "class c { S >> A; S >> B; S >> C; S >> D; A < B; A < C; A < D; B < C }", "g"
    ).trees
    first, free = tree.root.children
    assert (first.label, free.kind, len(free.children), len(free.before)) == ("A", "free", 3, 1)


def test_a_namespace_renames_the_providers_nodes():
    text = "class v { - a::np; - b::np; S >> a::N; S >> X; X = b::N; a::N < X; node X: [cat: N] } class np { + np; N >> D }"
    assert shapes(text) == [("S", ("N", ("D",)), ("N", ("D",)))]


@pytest.mark.parametrize(
    ("classes", "count"),
    [
        ("class loop { + r; - r; S >> L; A < L }", 2),
        ("class loop { + r; - x::r; S >> x::S; A < x::S; node S; node A; S >> A }", 2),
        ("class both { + r; + s; S >> A } class other { - s; S >> B; A < B }", 2),
        ("class p { + p; - q; T >> P } class q { + q; - p; P >> Q }", 2),
    ],
)
def test_crossing_ends_and_finds_each_neutral_class(classes, count):
    assert (
        len(shapes(f"class top {{ - r; node S }} class base {{ + r; S >> A }} {classes}")) == count
    )


def test_guards_are_reduced():
    text = """class c { S >> A; S >> B; S >> C; A < B < C; $x = value(a);
      A => $x = value(a|b), (desc.ht.f = value(1) | $x = value(b));
      B => $x = value(b);
      ~C => $x = value(b); C => father(C).bot.g = value(2) }"""
    (tree,) = compile_metagrammar(text, "g").trees
    optional, certain = tree.root.children
    assert [[len(option) for option in choice] for choice in optional.present] == [[1]]
    assert (certain.label, certain.is_plain) == ("C", True)
    assert dict(tree.root.bottom.features)["g"].values.atoms == {"2"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "class verb {}\nclass a {\n <: vreb; }",
            "g.smg:3: class a: there is no parent class vreb; did you mean verb?",
        ),
        ("class a { <: b }\nclass b { <: a }", "g.smg:2: class b: inheritance cycle a <: b <: a"),
        ("class a {\n - x::nothing }", "g.smg:2: class a: nobody provides the resource nothing"),
        ("class a {\n S >> ; }", "g.smg:2: class a: expected a node's name, found ';'"),
        (
            "class a { node S: [kat: x] }",
            "g.smg:1: class a: a node has no property kat; did you mean cat?",
        ),
        ("class a {}\nclass a {}", "g.smg:2: class a: it is already defined on line 1"),
        ("\nclass a { S >> A;", "g.smg:2: class a: a closing brace is missing"),
    ],
)
def test_errors_give_file_line_and_class(text, message):
    with pytest.raises(InputError) as caught:
        compile_metagrammar(text, "g.smg")
    assert str(caught.value) == message


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("node(A).top.case = value(nom)", "node A: [top: [case: acc]]"),
        ("A < B", "B < A"),
        ("A >> C", "B >> C"),
    ],
)
def test_a_class_with_no_tree_names_the_constraints_that_clash(capsys, one, other):
    assert not shapes(
        f"class p {{ + r; {one}; node Z: [cat: z] }}\nclass c {{ - r; S >> A; S >> B; {other} }}"
    )
    line = capsys.readouterr().err.splitlines()[-1]
    assert line.startswith("g.smg:2: warning: class c gives no tree: ")
    assert (
        f"`{one}` (class p, line 1)" in line
        and f"`{other}` (class c, line 2)" in line
        and "Z" not in line
    )


@pytest.mark.parametrize("options", [{"left_corner": True}, {"engine": "astar"}])
def test_the_english_fragment(options):
    grammar = load_grammar(GRAMMARS / "english.smg", GRAMMARS / "english.lex")
    parser = ChartParser(grammar, **options)
    assert len(grammar.parents) >= 40
    for kind in ("grammatical", "ungrammatical"):
        sentences = (GRAMMARS / f"english.{kind}.txt").read_text().splitlines()
        forests = {sentence: parser.parse(sentence) for sentence in sentences}
        assert len(forests) >= 60
        assert [s for s, forest in forests.items() if bool(forest) != (kind == "grammatical")] == []
        assert not any("not in the grammar" in forest.reason for forest in forests.values())


@pytest.mark.parametrize(
    ("sentence", "count"),
    [
        ("Jean promet", 1),
        ("Jean promet un livre à Marie", 1),
        ("Jean promet à Marie de dormir", 1),
        ("il le lui promet", 1),
        ("ils promettent que Marie dort", 1),
        ("Jean promet de promettre une pomme", 1),
        ("Jean dort un livre", 0),
        ("Jean lit de dormir", 0),
        ("il le promet un livre", 0),
        ("il lui promet à Marie", 0),
        ("ils promet", 0),
        ("Jean lit un pomme", 0),
    ],
)
def test_a_lefff_entry_selects_the_frames(sentence, count):
    assert (
        ChartParser(load_grammar(GRAMMARS / "french.smg", GRAMMARS / "french.lefff"))
        .parse(sentence)
        .count()
        == count
    )


def test_a_disabled_class_gives_no_tree_and_provides_nothing():
    text = """class one { node S: [cat: S]; node A: [type: lex, lex: "a"]; S >> A; - r }
class b { + r; node B: [type: lex, lex: "b"]; S >> B; A < B }
class c { + r; node C: [type: lex, lex: "c"]; S >> C; A < C }
class alone { node S: [cat: S]; node D: [type: lex, lex: "d"]; S >> D }
"""
    assert len(shapes(text)) == 3
    assert shapes(f"disable alone\n{text}disable b") == [("S", ("a",), ("c",))]
    with pytest.raises(InputError, match=r"g\.smg:5: there is no class e to disable"):
        shapes(text + "disable e")


def test_a_hash_starts_a_comment(write):
    text = """# first
        class a { node S: [cat: S]; # a -> b
          node W: [type: lex, lex: "#1"]; S >> W } # last"""
    assert ChartParser(load_grammar(write(text))).parse(["#1"])
