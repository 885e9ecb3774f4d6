import os
import re

import pytest

from tests.support import refusal, run
from treegraft import ChartParser, InputError, load_grammar
from treegraft.parser.formats.scanning import format_term
from treegraft.parser.grammar.features import ANY
from treegraft.parser.metagrammar.xmg import loading

COLOURS = "use color with () dims (syn)\n"


def shown(node):
    features = "".join(format_term(term) for term in (node.top, node.bottom) if term != ANY)
    if not node.children:
        return node.label + features + {"slot": "!", "foot": "*", "anchor": "<>"}.get(node.kind, "")
    return f"({node.label}{features} {' '.join(map(shown, node.children))})"


def word(spelling):
    return f"<syn>{{ node [cat=s] {{ node (mark=flex) [cat={spelling}] }} }}"


@pytest.fixture
def trees(write):
    return lambda text: [shown(tree.root) for tree in load_grammar(write(text, "g.mg")).trees]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"class c {{ {word('a')} | {word('b')} }}", "a b"),
        (f"class c {{ {word('{a | b}')} }}", "a b"),
        (f"class c {{ {word('a')} }} class c {{ {word('a')} }}", "a a"),
        (f'class w[W] {{ {word("W")} }} class c {{ w[à] | w["x y"] | w[3] }}', "à x y 3"),
        (f"class c declare ?W {{ {word('W')}; W = @{{a,b}}; W = @{{b,c}} }}", "b"),
        (f"class c declare ?W {{ {word('W')}; {{W = a | W = b | W = c}}; {{b | c}} = W }}", "b c"),
        (f"class c declare ?W {{ {word('W')}; W = a; {{| W = @{{a,b}} |}} }}", "a a"),
        (f"class c declare ?V {{ {word('V.f.g')}; V = [f=[g=a]] }}", "a"),
        (f"class c {{ {word('W')} }}", "W"),
        # Imports share a name, and pass it on.
        (
            f"class w export W declare W {{ {word('W')} }} class a export * declare W {{ W = a }}"
            " class both import w[] a[] class c import both[] { W = {a | b} }",
            "a",
        ),
        (
            f"class w export W V declare W V {{ {word('W')}; V = v }}"
            " class c import w[] as [?W=?X] declare V { X = a; V = other }",
            "a",
        ),
        (
            "class a export W declare W { W = a } class b export W declare W { W = b }"
            f" class c declare I {{ I = {{a[] | b[]}}; {word('?I.?W')} }}",
            "a b",
        ),
        # Each call has its own variables and constants, but all have one interface.
        (
            "class v export X declare X"
            f" class c declare I J {{ I = v[]; J = v[]; I.X = a; J.X = b; {word('I.X')} }}",
            "a",
        ),
        (
            "class k[L] declare !K { L = K }"
            f" class c declare L M W {{ {word('W')}; k[L]; {{ {{k[L]; W = same}} | {{k[M]; W = new}} }} }}",
            "new",
        ),
        (
            f"class w declare W {{ {word('W')} *= [f=W] }}"
            " class c { w[]; {<iface>{[f=a]} | <iface>{[f=b]}}; <iface>{[f=@{b,c}]} }",
            "b",
        ),
        (
            "mutex M mutex M += a mutex M += b class a class b class via { b[] }"
            f" class c {{ a[]; {{ {{a[]; {word('twice')}}} | {{via[]; {word('rivals')}}} }} }}",
            "twice",
        ),
        (
            "frame-types = {a, b} frame-constraints = { a b -> - } semantics c # note\n"
            f"class c declare !L ?X {{ <sem>{{ L:p(X) }}; {word('a')}; <frame>{{ ?X[a, r: [b]] }} }}",
            "a",
        ),
    ],
    ids=range(17),
)
def test_a_class_is_a_logic_program(trees, text, words):
    assert " ".join(tree[3:-1] for tree in trees(f"value c\n{text}")) == words


def test_semicolons_and_bars_group_to_the_left_with_a_warning(trees, capsys):
    text = f"class c declare W\n{{ W = a | W = b ; {word('W')} }} value c"
    assert trees(text) == ["(s a)", "(s b)"]
    assert "g.mg:2: warning: class c: ; and | are mixed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ("node [cat=s] { node [cat=a] node [cat=b] }", ["(s a! b!)"]),
        ("node S [cat=s] { node [cat=a] }; node S { node [cat=b] }", ["(s a! b!)", "(s b! a!)"]),
        ("node [cat=s] { node [cat=a] ,,, node [cat=a] }", ["(s a!)", "(s a! a!)"]),
        ("node [cat=s] { node [cat=a] ,,,+ node [cat=a] }", ["(s a! a!)"]),
        ("node [cat=s] { ... node [cat=s] { node [cat=a] } }", ["(s (s a!))", "(s a!)"]),
        ("node [cat=s] { ...+ node [cat=s] { node [cat=a] } }", ["(s (s a!))"]),
        ("node S [cat=s]; node A [cat=v] (mark=anchor); ?S->?A", ["(s (v <>))"]),
        ("node [cat=s] { node (mark=A) [cat=s] }; A = foot", ["(s s*)"]),
        ("node [cat=s] { node props S feats A }; S = [mark=subst]; A = [cat=a]", ["(s a!)"]),
        ("node S [cat=s]; node A { node [cat=a] }; S = A", ["(s a!)"]),
        (
            "node [cat=s, top=[n=A]] { node [cat=a, bot=[n=A, c=@{x,y}], g=+] }",
            ["(s[n=?v1] a[g=+][c=x|y, n=?v1, g=+]!)"],
        ),
        (
            "node S [cat=s] { node (second) [cat=a] }; node S { node (rank=1) [cat=b] }",
            ["(s b! a!)"],
        ),
    ],
    ids=range(12),
)
def test_nodes_and_relations(trees, nodes, expected):
    text = f"class c declare ?S ?A {{ <syn>{{ {nodes} }} }} value c"
    header = "use rank with () dims (syn) property rank : R {second = 2}"
    assert sorted(trees(f"{text} {header}")) == sorted(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("class c {\n d[] }\nclass dd", ":2: class c: there is no class d; did you mean dd?"),
        ("class c\nimport d[]\nclass d { c[] }", "calls itself: "),
        ("class c { d[a] }\nclass d", ":1: class c: d takes 0 argument(s), not 1"),
        ("class c\nimport d[] as [X]\nclass d", ":2: class c: d does not export X"),
        ("class c { <syn>{\nnode [cat s] } }", ":2: class c: expected '=', found 's'"),
        ("class c { <syn>{ node ?A\nnode ?B } }", ":2: class c: expected ';', '|' or '}'"),
        ("class c {\nnode ?A }", ":2: class c: a node must stand inside <syn>"),
        ("class c {\n<frame>{ ?X[a]", ":2: class c: this '{' is never closed"),
        ('class c {\n?X = "a }', ":2: class c: the closing quote is missing"),
        ("class c { <syn>{\n?A ^^ ?B } }", ":2: class c: the operator ^^ is not supported"),
        ("\nuse unicity with () dims (syn)", ":2: the principle unicity takes an argument"),
        ("\ninclude nothing.mg", ":2: there is no file 'nothing.mg' to include"),
        ("class d\nvalue e", ":2: there is no class e"),
        ("class c { <lemma>{ cat <- v } }", ": this is a lexicon"),
        ("class c " + "{" * 200 + "}" * 200, ":1: class c: this is nested deeper"),
        (
            "\nclass c { <syn>{" + ";".join(f"node [cat=n{n}]" for n in range(12)) + "} }",
            ":2: class c: its nodes are tied so loosely that the search is over the limit of 200,000",
        ),
    ],
    ids=range(16),
)
def test_an_error_names_its_line(write, text, message):
    assert message in refusal("grammar", "stats", write(f"{text}\nvalue c", "g.mg"))


@pytest.mark.parametrize(
    "relations",
    [["N0 -> N{b}", "N{a} >> N{b}"], ["N{a} ->+ N{b}"], ["N0 ->+ N{b}", "N{a} >>+ N{b}"]],
)
def test_many_like_nodes_with_one_model_are_within_the_budget(trees, relations):
    names = [f"N{n}" for n in reversed(range(25))]
    statements = [f"node {name} [cat=s]" for name in names]
    for first, relation in enumerate(relations):
        statements += [relation.format(a=n, b=n + 1) for n in range(first, 24)]
    (tree,) = trees(
        f"class c declare {' '.join(names)} {{ <syn>{{ {';'.join(statements)} }} }} value c"
    )
    assert tree.count("s") == 25


def test_a_valued_fragment_is_explained_though_it_is_in_other_trees(write):
    text = f"""{COLOURS}class part {{ <syn>{{ node (color=white) [cat=s] }} }}
        class whole {{ part[]; <syn>{{ node (color=black, mark=anchor) }} }}
        class meaning {{ <sem>{{ p(X) }} }} value whole value part value meaning"""
    warning, note = run("grammar", "stats", write(text)).err.splitlines()
    assert ":2: warning: class part gives no tree: the white node (" in warning
    assert note.endswith("semantics are ignored, so more sentences may be accepted than with them")


def test_too_many_alternatives_are_stopped(write, monkeypatch):
    monkeypatch.setattr("treegraft.parser.metagrammar.xmg.compiler._MOST_STEPS", 5000)
    path = write("class two { {} | {} }\nclass c {" + "two[];" * 40 + "} value c", "g.mg")
    assert ":2: class c: it has so many alternatives" in refusal("grammar", "stats", path)


def test_includes_are_named_in_errors_and_may_not_circle(write):
    main = write("include parts/a.mg\nvalue c", "main.mg")
    first = write("% a comment\ninclude b.mg", "parts/a.mg")
    second = write(f"\n\nclass c {{ {word('a')} oops }}", "parts/b.mg")
    assert refusal("grammar", "stats", main).startswith(f"{second}:3: class c: expected")
    write("include a.mg", "parts/b.mg")
    circle = f"{second}:1: a circle of includes: {first} -> {second} -> {first}"
    assert refusal("grammar", "stats", main) == circle


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (
            "class a export X declare X Y { <syn>{ node X [top=[n=Y]];\nnode [cat=v] };\nY = sg }\n"
            "class c import a[] { <syn>{ node X [cat=s];\nnode X [top=[n=pl]] } }",
            "top.n is sg against pl, by node ?X (1), Y = sg (3) and node ?X (5)",
        ),
        (
            "class c declare A B C { <syn>{ node A [cat=a]; node B [cat=b]; node C [cat=c];\n"
            "A -> B;\nA ->+ C;\nB >> C;\nC >>+ B } }",
            "no tree satisfies ?B >> ?C (4) and ?C >>+ ?B (5)",
        ),
        (
            "class c declare A B C { <syn>{ node A [cat=a]; node B [cat=b]; node C [cat=c];\n"
            "A -> C;\nB -> C } }",
            "no tree satisfies ?A -> ?C (2) and ?B -> ?C (3); "
            "node ?A (1) and node ?B (1) cannot merge, since cat is a against b",
        ),
        (
            f"{COLOURS}class c declare A B {{ <syn>{{ node A (color=black) [cat=s, n=sg];\n"
            "node B (color=white) [n=pl] } }",
            "the white node ?B (3) finds no black node: with node ?A (2), n is pl against sg",
        ),
        (
            f"{COLOURS}class c declare A B C {{ <syn>{{ node A (color=black);\n"
            "node B (color=white) [n=sg];\nnode C (color=white) [n=pl] } }",
            "node ?A (2) and node ?C (4) must merge, but then n is sg against pl",
        ),
        (f"{COLOURS}class c {{ <syn>{{ node [cat=s] }} }}", "node (2) has no colour"),
        ("mutex M += a\nmutex M += c class a class c { a[] }", "the mutex M (1) keeps a from c"),
        ("class c declare A B { <syn>{ node A; A -> B } }", "one side of ?A -> ?B (1) is no node"),
        (
            "class c declare A { <syn>{ node A (mark=subst) { node } } }",
            "node ?A (1) is marked subst, but has the child",
        ),
        ("class c { <iface>{[f=a]} }", "it describes no node"),
    ],
    ids=range(10),
)
def test_a_warning_says_why_a_class_gives_no_tree(write, text, reason):
    path = write(f"{text}\nvalue c", "g.mg")
    err = run("grammar", "stats", path, status=1).err
    assert f"warning: class c gives no tree: {reason}" in err.replace(f"({path}:", "(")


def test_lesser_faults_are_warnings(write):
    text = f"""type CAT = {{s, a}} feature cat : CAT
        class dead declare X {{ X = a; X = b }}
        class c declare I {{ {word("a")} | {word("b")} | dead[] | {{ I = c2[]; I.Typo = ?Y }} }}
        class c2 {{ <syn>{{ node [cat=s, nmu=sg] {{ node (mark=foot) [cat=s] node (mark=foot) [cat=s] }} }} }}
        value c"""
    err = run("grammar", "compile", write(text, "g.mg")).err
    assert re.sub(r"[^\s(]*g.mg:", "", err).splitlines() == [
        "2: warning: class dead gives no tree: a value is a against b, by X = a (2) and X = b (2) [in c]",
        "3: warning: class c: ?Y is not declared, and is taken as a new variable",
        "3: warning: class c: c2 does not export Typo",
        "3: warning: 'b' is not of the type CAT, which the feature cat has",
        "4: warning: the feature nmu is not declared",
        "3: warning: the tree c_2 has two feet or more, so it is left out",
        "2 trees",
    ]


def test_values_choose_families_and_the_page_shows_classes(write):
    path = write(f"class a {{ {word('a')} }} class b {{ {word('b')} }} class c import b[] value a")
    assert [tree.name for tree in load_grammar(path).trees] == ["a_0"]
    grammar = load_grammar(path, values=["c", "b"])
    assert [(t.name, t.classes) for t in grammar.trees] == [("c_0", ("c", "b")), ("b_1", ("b",))]
    assert ChartParser(grammar).parse("b").count() == 2
    run("grammar", "browse", path, "--value", "c", "-o", page := path.with_name("page.html"))
    assert re.search(r"classes: <a[^>]*>c</a> <a[^>]*>b</a>", page.read_text())
    assert "there is no class d" in refusal("grammar", "stats", path, "--value", "d")
    with pytest.raises(InputError, match="only from an XMG metagrammar"):
        load_grammar(write("(initial (S a))"), values=["a"])


def test_a_result_is_kept_until_a_source_changes(write, tmp_path, monkeypatch):
    monkeypatch.setenv("TREEGRAFT_CACHE", str(tmp_path / "cache"))
    compiled, compile_trees = [], loading.compile_trees
    monkeypatch.setattr(
        loading, "compile_trees", lambda *a: compiled.append(1) or compile_trees(*a)
    )
    main = write("include part.mg class dead value c value dead", "main.mg")
    node = "node (mark=nadj) [cat=s, n=N] { node (mark=anchor, name=V) [cat=@{a,b}, top=[n=N]] }"
    part = write(f"class c declare N {{ <syn>{{ {node} }} *= [n=N]; <sem>{{ p(N) }} }}", "part.mg")
    first = run("grammar", "compile", main)
    assert "gives no tree" in first.err and "more sentences may be accepted" in first.err
    assert (run("grammar", "compile", main), len(compiled)) == (first, 1)
    (stored,) = (tmp_path / "cache/grammars").iterdir()
    stored.write_bytes(stored.read_bytes()[:-20])
    assert (run("grammar", "compile", main), len(compiled)) == (first, 2)
    before = part.stat()
    part.write_text(part.read_text().replace("a,b", "a,c"))
    os.utime(part, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert '<sym value="c"/>' in run("grammar", "compile", main).out
    monkeypatch.setenv("TREEGRAFT_CACHE", str(main))  # which is no folder
    assert '<sym value="c"/>' in run("grammar", "compile", main).out


def test_a_damaged_file_is_compiled_or_refused(write):
    text = f"""{COLOURS}type R = [1..2] property rank : R {{i = 1}} mutex M += v
        class v[C] export S declare S !K {{ <syn>{{ node S (color=black, i) [cat=C, top=[k=K]]
          {{ node (color=red, mark=anchor) [cat=@{{v,n}}] ,,, node (color=red) [phon=e] }} }} *= [f=C] }}
        class c declare I W {{ I = v[{{s | t}}]; {{| <syn>{{ node W (color=white); I.S ->* W }} |}} }}
        value c"""
    tokens, outcomes = re.findall(r"\w+\s*|\W", text), set()
    assert len(load_grammar(write(text, "g.mg")).trees) == 8
    for place in range(len(tokens)):
        path = write("".join(tokens[:place] + tokens[place + 1 :]), "g.mg")
        try:
            outcomes.add(len(load_grammar(path).trees))
        except InputError as error:
            assert error.file == str(path)
            outcomes.add(0)
    assert {0, 8} <= outcomes
