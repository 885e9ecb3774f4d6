"""NLTK itself says what a grammar's meanings are."""

import re

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support import refusal, run
from treegraft.parser import ChartParser, InputError, OutOfBudgetError, load_grammar

nltk = pytest.importorskip("nltk")
formula = nltk.sem.Expression.fromstring

HUMS = r"""
S[SEM=<?v(?n)>] -> N[SEM=?n] V[SEM=?v]
N[SEM=<ada>] -> 'Ada'
V[SEM=<\x.hum(x)>] -> 'hums'
"""
PAIR = "S[SEM={}] -> A[SEM=?a] B[SEM=?b]\nA[SEM={}] -> 'a'\nB[SEM={}] -> 'b'\n% start S"


def canonical(value):
    """A value's text, with its variables named by their order. NLTK numbers them as it goes."""

    def bound(term, depth):
        if isinstance(term, nltk.sem.logic.AbstractVariableExpression):
            return term
        if isinstance(term, nltk.sem.logic.VariableBinderExpression):
            term = term.alpha_convert(nltk.sem.Variable(f"Z{900 + depth}"))
        return term.visit_structured(lambda part: bound(part, depth + 1), type(term))

    def text(value):
        if isinstance(value, nltk.sem.Expression):
            return str(bound(value, 0))
        if isinstance(value, dict):
            return str({name: text(value[name]) for name in sorted(value)})
        return str([*map(text, value)]) if isinstance(value, tuple) else repr(value)

    names = {}
    return re.sub(r"[@?]\w+", lambda m: names.setdefault(m[0], f"@{len(names)}"), text(value))


def both(path, sentences):
    reference = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(path.read_text()))
    parser = ChartParser(load_grammar(path))
    for words in map(str.split, sentences):
        ours = {canonical(each.semantics) for each in parser.parse(words).derivations()}
        yield ours, {canonical(tree.label()["SEM"]) for tree in reference.parse(words)}


def test_the_command_and_the_attribute(write):
    outcome = run("grammar", "parse", write(HUMS), "--semantics", stdin="Ada hums")
    assert outcome == (0, "(S (N Ada) (V hums))\n# semantics: hum(ada)\n", "")
    best = ChartParser(load_grammar(write(HUMS))).parse("Ada hums").best()
    assert best.semantics == formula("hum(ada)")


@pytest.mark.parametrize(
    ("whole", "a", "b", "printed"),
    [
        ("<?a(?b)>", r"<\P.all x.P(x)>", r"<\y.exists x.see(x,y)>", "all x.exists z1.see(z1,x)"),
        ("<app(?a, ?b)>", r"<\x.-run(x)>", "<kim>", "-run(kim)"),
        ("<(?a & ?b) -> ?c>", "<rain>", "<hail>", "((rain & hail) -> ?c)"),
        ("(?a + WHERE + ?b)", "(one, 'two words')", "(/)", "(one, two words, WHERE)"),
        ("(?a, ?b)", "(1, 2)", "'>'", "((1, 2), >)"),
        ("(?a + ?c)", "one", "two", "(one+?c)"),
        ("{?a + ?b}", "{b, <fa(kim)>}", "{a, b}", "{a, b, fa(kim)}"),
        ("(?a, [K=?b])", "{/}", "2", "({/}, [ K = 2 ])"),
        ("[P=?a, Q=[+R, N=3], L=[?b, w]]", "<kim>", "(v)", "[L=[(v), 'w'], P=<kim>, Q=[N=3, +R]]"),
        ("(?a + ?b)", "(<fa(@x)>, <@x>)", "<ga(@x)>", "(fa(@x), @x, ga(@x2))"),
        ("?b", "<kim>", "'SELECT *'", "SELECT *"),
    ],
    ids=range(11),
)
def test_each_kind_of_value(write, whole, a, b, printed):
    path = write(PAIR.format(whole, a, b))
    out = run("grammar", "parse", path, "--semantics", stdin="a b").out
    assert out.splitlines()[1] == f"# semantics: {printed}"
    [(ours, theirs)] = both(path, ["a b"])
    assert ours == theirs


names = st.sampled_from("xyP")
terms = st.recursive(
    names | st.just("kim"),
    lambda part: (
        st.builds(r"(\{}.{})".format, names, part)
        | st.builds("(all {}.{})".format, names, part)
        | st.builds(r"(\{}.{})({})".format, names, part, part)
        | st.builds("P({})".format, part)
        | st.builds("({} & {})".format, part, part)
    ),
    max_leaves=8,
)


@settings(max_examples=80)
@given(terms)
def test_reduction_equals_nltks(text):
    from treegraft.parser.semantics.reduction import Reducer

    try:
        expected = formula(text).simplify()
    except (RecursionError, nltk.sem.LogicalExpressionException):
        assume(False)
    assert canonical(Reducer().reduced(formula(text), {})) == canonical(expected)


@pytest.mark.parametrize(
    "grammar",
    [
        PAIR.format("<?a(?b)>", r"<\P.P(P)>", r"<\P.P(P)>"),
        PAIR.format("<?a(?b)>", r"<\P.fa(P(P))>", r"<\P.fa(P(P))>"),
        "S[SEM=?a] -> A0[SEM=?a] 'b'\nA40[SEM=w] -> 'a'\n"
        + "".join(f"A{n}[SEM=(?a, ?a)] -> A{n + 1}[SEM=?a]\n" for n in range(40)),
    ],
    ids=["turns", "grows", "doubles"],
)
def test_a_reduction_without_end_is_stopped(write, monkeypatch, grammar):
    monkeypatch.setattr("treegraft.parser.semantics.reduction.MAX_REDUCTION_STEPS", 20_000)
    path = write(grammar)
    with pytest.raises(OutOfBudgetError):
        str(ChartParser(load_grammar(path)).parse("a b").best().semantics)
    outcome = run("grammar", "parse", path, "--semantics", stdin="a b\na b")
    assert outcome.out.count("(S ") == 2 and "semantics" not in outcome.out
    assert re.fullmatch(r"(<stdin>:\d: .*(over the budget|too deeply).*\n){2}", outcome.err)


def test_each_meaning_of_one_tree_is_printed_and_the_chart_stays_packed(write):
    path = write(
        HUMS + r"V[SEM=<\x.buzz(x)>] -> 'hums'" + "\nN[SEM=<fa(?a,?b)>] -> N[SEM=?a] N[SEM=?b]"
    )
    out = run("grammar", "parse", path, "--semantics", "--all", stdin="Ada hums").out
    assert sorted(re.findall("semantics: (.*)", out)) == ["buzz(ada)", "hum(ada)"]
    forest = ChartParser(load_grammar(path)).parse("Ada " * 30 + "hums")
    assert forest.count() > 10**15 and str(forest.best().semantics).count("ada") == 30


def test_a_parse_whose_meanings_must_be_equal_and_are_not_is_left_out(write):
    path = write(
        "S[SEM=<ok>] -> A[M=?m] A[M=?m]\nA[M=<all x.fa(x)>] -> 'a'\nA[M=<all y.fa(y)>] -> 'b'\n"
        "A[M=<g>] -> 'c'\nA[M=g] -> 'd'"
    )
    outcome = run("grammar", "parse", path, "--semantics", stdin="a b\na c\nc d")
    assert outcome.out == "(S (A a) (A b))\n# semantics: ok\n\n\n"
    assert re.findall(r":(\d): a parse is left out", outcome.err) == ["2", "3"]
    with pytest.raises(InputError, match="meanings clash"):
        str(ChartParser(load_grammar(path)).parse("a c").best().semantics)


def test_what_goes_wrong_is_named(write):
    def note(grammar):
        return run("grammar", "parse", write(grammar), "--semantics", stdin="a b").err

    assert "has no value for SEM" in note("S -> 'a' 'b'")
    assert "'(1, 2)' cannot be a part of a formula" in note(PAIR.format("<fa(?a)>", "(1, 2)", "b"))
    assert "a part of itself" in note("S[SEM=?a] -> A[P=?a, Q=<fa(?a)>] 'b'\nA[P=?x, Q=?x] -> 'a'")
    bad = write(PAIR.format("?a", "<kim>", r"<\x.fa(x>"))
    expected = rf"{bad}:3: NLTK's logic cannot read <\x.fa(x>: End of input found."
    assert refusal("grammar", "parse", bad, "--semantics").startswith(expected)
    assert run("grammar", "parse", bad, stdin="a b") == (0, "(S (A a) (B b))\n", "")


@pytest.mark.parametrize("name", ["copy.tag", "copy.xml"])
def test_a_compiled_grammar_keeps_its_meanings(write, tmp_path, name):
    run("grammar", "compile", write(HUMS), "-o", tmp_path / name)
    out = run("grammar", "parse", tmp_path / name, "--semantics", stdin="Ada hums").out
    assert out.endswith("# semantics: hum(ada)\n")


@pytest.mark.parametrize("name", ["simple-sem", "storage", "sql0", "sql1", "discourse"])
def test_the_books_grammars_give_nltks_meanings(corpora, name):
    path = corpora / f"nltk/{name}.fcfg"
    out = run("grammar", "generate", path, "--seed", 1, "-n", 8, "--max-words", 8).out
    ours, theirs = zip(*both(path, out.splitlines()), strict=True)
    assert ours == theirs and len(ours) == 8 and all(ours)
