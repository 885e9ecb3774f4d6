import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.random_patterns import SYMBOLS
from treegraft.parser.trees.patterns.matching import Pattern
from treegraft.parser.trees.patterns.numbered import number_brackets
from treegraft.parser.trees.patterns.syntax import PatternError

(TREE,) = number_brackets("(S (NP (A a) (A a)) (VP (B b)))")


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("⌄", "expected a label"),
        ("NP < ⌄", "found the end"),
        ("NP ⌄VP", "expected a relation"),
        ("NP < ⌄(VP < VB", "never closed"),
        ("NP < VP⌄)", "closes nothing"),
        ("NP [< VP⌄)", "expected a relation or ]"),
        ("NP < ⌄/VB", "no closing /"),
        ("NP < ⌄/(VB/", "bad regular expression"),
        ("⌄/(?R)/", "no such kind of group"),
        ("⌄/a{e<2}/", "starts a count"),
        ("⌄/((a{99}){99}){99}/", "too large"),
        ("NP < PRP$⌄", r"written /^PRP\$$/"),
        ("CD < ⌄3", "written /^3$/"),
        ("NP < ⌄,", "written /^,$/"),
        ("NP <⌄0 DT", "count from 1"),
        ("NP < =⌄a", "no earlier node is named 'a'"),
        ("NP=a < NP=⌄a", "already named 'a'"),
        ("NP !< DT=⌄a", "under a negation"),
        ("/(a)/#⌄2%x", "no group 2"),
        ("!/(a)/⌄#1%x", "negated expression"),
        ("S <+(VP ⌄< VB) NP", "labels only"),
        ("S <+ ⌄VP", "in brackets"),
        ("NP|⌄/^V/", "expected a word after |"),
        ("S <... ⌄NP", "in braces"),
        ("(" * 40 + "⌄" + "(" * 5000, "nested over the limit"),
    ],
)
def test_a_fault_is_placed(marked, cause):
    with pytest.raises(PatternError) as refused:
        Pattern(marked.replace("⌄", ""))
    assert cause in refused.value.cause
    assert refused.value.position == marked.index("⌄")


def test_the_caret_stands_under_the_place_past_wide_letters_and_line_ends():
    with pytest.raises(PatternError) as refused:
        Pattern("名詞\n< ) x")
    assert str(refused.value).splitlines()[1:] == ["  名詞 < ) x", "         ^"]


@pytest.mark.parametrize(
    ("pattern", "noted"),
    [
        ("S ![!< NP]", "negated twice"),
        ("A=a $ !~a", "does nothing"),
        ("S < NP | VP", "divides the whole pattern"),
        ("B ,+(A) A", "start the phrase"),
        ("(S < NP) | (S < VP)", None),
        ("NP | VP", None),
        ("S < NP | < VP", None),
    ],
)
def test_a_pattern_that_does_not_mean_what_it_seems_to_gets_a_note(pattern, noted):
    assert [noted in note for note in Pattern(pattern).notes] == [True] * bool(noted)


def test_the_deepest_and_a_very_long_pattern_run():
    deep = "__=a" + "".join(f" ?[<= (__=n{n} == =a" for n in range(20)) + ")]" * 20
    assert len(Pattern(deep).matches(TREE)[0][1]) == 21
    assert Pattern("S=s" + " < (NP > =s)" * 1200).nodes(TREE) == [0]
    assert Pattern("/^(" + "|".join(f"w{n}" for n in range(2000)) + "|b)$/").nodes(TREE) == [8]


PIECES = [*SYMBOLS, *"()[]{}!?@|&=~;#%/\\ 12", " A ", " NP ", "__", "=a", "/(a)/", "#1%v", "_ROOT_"]


@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
@settings(max_examples=150)
def test_any_text_is_a_pattern_or_is_refused(text):
    for pattern in (text, f"A=a {text} A", f"/{text}/"):
        try:
            assert set(Pattern(pattern).nodes(TREE)) <= set(range(9))
        except PatternError as error:
            assert 0 <= error.position <= len(pattern)
            assert str(error).endswith("^")
