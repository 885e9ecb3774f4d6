import pytest

from tests.support import refusal, run
from treegraft import load_grammar

GRAMMAR = """class verb declare ?N ?K { <syn>{ node [cat=s] {
    node (mark=subst, name=Subject) [cat=np, top=[num=?N]]
    node (mark=anchor) [cat=v, top=[num=?N]]
    node (mark=coanchor, name=Particle) [cat=p] } } *= [kind=?K]; { ?K = plain | ?K = odd } }
class noun { <syn>{ node (mark=anchor) [cat=np] } }
value verb value noun"""
LEMMAS = {
    "text": """% verbs
*ENTRY: wake
*CAT: v
*SEM: rel[a=b]
*ACC: 1
*FAM: verb
*FILTERS: [kind = plain]
*EX: {}
*EQUATIONS: Subject -> alive = +
anc -> top.mode = ind
*COANCHORS: Particle -> up/p % or
    Particle -> early/p

*ENTRY: noun *CAT: np *FAM: noun
""",
    "mg": """class wake { <lemma>{ entry <- "wake"; cat <- v; fam <- verb; sem <- rel[a=b];
    filter kind = plain; equation Subject -> alive = +; equation anc -> top.mode = ind;
    coanchor Particle -> "up"/p; coanchor Particle -> "early"/p } }
class noun { <lemma>{ entry <- "noun"; cat <- np; fam <- noun } }
value wake value noun""",
}
FORMS = {
    "text": """% forms
wakes wake [pos = v; num = sg;]
woke\twake\t[pos=v;num = sg | pl]
Kim Lee\tnoun\t[pos = np; num = sg; alive = +;]
cats noun [pos = np; num = pl; alive = +]rocks noun [pos = np; num = pl; alive = -]
down down [pos = p]
waking wake [pos = v; mode = ger]
""",
    "mg": """class noun[W, N, A] { <morpho>{ morph <- W; lemma <- "noun"; cat <- np; num <- N; alive <- A } }
class words { noun["Kim Lee", sg, +] | noun["cats", pl, +] | noun["rocks", pl, -] }
class words { <morpho>{ lemma <- "wake"; cat <- v;
    { {morph <- "wakes"; num <- sg} | {morph <- "woke"; num <- @{sg, pl}} } } }
class words { <morpho>{ morph <- "down"; lemma <- "down"; cat <- p } }
class words { <morpho>{ morph <- "waking"; lemma <- "wake"; cat <- v; mode <- ger } }
value words""",
}
SUITE = """1: Kim Lee wakes up
1: cats woke early
* cats wakes up
* rocks woke up
* cats woke down
* cats waking up
"""


@pytest.mark.parametrize("kind", ["text", "mg"])
def test_lemmas_and_forms_work_and_are_written_as_xml(write, kind):
    grammar, lemmas = write(GRAMMAR, "grammar"), write(LEMMAS[kind], "lemmas")
    files = [grammar, "--lexicon", lemmas, "--morph", write(FORMS[kind], "forms")]
    assert run("grammar", "test", *files, stdin=SUITE)[1:] == ("6 of 6 sentences pass\n", "")
    grammar, lemmas, forms = (
        write(run("grammar", "compile", *arguments).out, f"{number}.xml")
        for number, arguments in enumerate(
            (files[:1], [*files, "--format", "lemmas"], [*files, "--format", "morphs"])
        )
    )
    assert load_grammar(grammar, lemmas, forms).lexicon == load_grammar(*files[::2]).lexicon
    run("grammar", "test", grammar, "--lexicon", lemmas, "--morph", forms, stdin=SUITE)


@pytest.mark.parametrize(
    ("flag", "text", "message"),
    [
        ("--lexicon", "\n*ENTRY: a\n*CAT: v\n*ENTRY: b", ":2: an entry needs one value for *FAM:"),
        ("--lexicon", "*ENTRY: a\n*CAT: v\n*FAMM: f", ":3: there is no field FAMM; did you mean"),
        ("--lexicon", "*ENTRY: a\n*CAT: v\n*FAM: f\n*CAT: n", ":4: expected *ENTRY: before"),
        ("--lexicon", "*ENTRY: a\n*CAT: v\n*FAM: f\n*COANCHORS: up/p", ":4: expected NODE ->"),
        ("--lexicon", "*ENTRY: a\n*CAT: v\n*FAM: f\n*FILTERS: [a]", ":4: expected FEATURE ="),
        ("--lexicon", '\nclass a { <lemma>{ entry <- "a" } } value a', ":2: an entry lacks `cat"),
        ("--lexicon", FORMS["text"], "goes with --morph"),
        ("--lexicon", FORMS["mg"], "no class here has <lemma>"),
        ("--morph", LEMMAS["text"], "goes with --lexicon"),
        ("--morph", "a a [pos = v]\nb [pos = v]", ":2: expected FORM LEMMA"),
        ("--morph", "a a [pos = v]\nb b [num = sg]", ":2: the form 'b' has no pos"),
        ("--morph", "a a [pos = v num = sg]", ":1: expected FEATURE ="),
    ],
    ids=range(12),
)
def test_a_bad_lexicon_is_refused_with_its_line(write, flag, text, message):
    assert message in refusal("grammar", "stats", write(GRAMMAR, "grammar"), flag, write(text))


def test_a_class_without_entries_is_explained(write):
    lemmas = write("class a { <lemma>{ cat <- v;\ncat <- n } } value a")
    err = run("grammar", "stats", write(GRAMMAR, "grammar"), "--lexicon", lemmas).err
    assert f"class a gives no entry: cat is v against n, by cat <- v ({lemmas}:1) and" in err
