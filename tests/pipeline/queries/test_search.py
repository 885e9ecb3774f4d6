"""`treegraft search` and `Parse.search`, as a user runs them."""

import csv
import gzip
import io
import json
from itertools import chain

import pytest

from tests.support import ROOT, refusal, run, shell
from treegraft import InputError, Pipeline
from treegraft.pipeline.documents.reader import Opened
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.queries.stored import with_longer_start
from treegraft.pipeline.treebank.formats.detection import is_treebank

TREES = """# two sentences
( (S (NP-SBJ-1 (NNP New York))
     (VP (VBD was)
\t (VP (VBN seen) (NP (-NONE- *-1))))
     (. .)))

( (CODE <end>))
( (NP (NP (NN cost)) (-LRB- -LRB-) (NP (SYM =1+1)) (-RRB- -RRB-)) )
"""
TEXT = "The old  dog saw a cat.\nIt didn’t bark."
SAMPLE = ROOT / "data" / "sample"
EXPORT = "#BOS 1\nDer\tART\t--\tNK\t500\nHund\tNN\t--\tNK\t500\n#500\tNP\t--\tSB\t0\n#EOS 1\n"


def rows(output):
    return list(csv.DictReader(io.StringIO(output, newline="")))


@pytest.fixture(scope="module")
def pipeline():
    return Pipeline.load()


def test_trees_are_searched_as_they_are_written(write):
    file = write(TREES)
    assert run("search", "/-SBJ/", file).out == "(NP-SBJ-1 (NNP New York))\n"
    assert run("search", "New $+ York", file).out == "New\n"
    assert run("search", "-NONE-", file, "--format", "text").out == "*-1\n"
    assert run("search", "--count", "/^$/", file).out == "3\n"
    assert run("search", "CODE", "--count", file).out == "1\n"
    assert run("search", r"__ < /^\($/", file).out == "(-LRB- -LRB-)\n"
    assert run("search", "ADJP", file) == (0, "", "")


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r").encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("     ", "\xa0 ").rstrip().encode(),
        lambda text: "\n".join(line.strip() for line in text.splitlines()).encode(),
    ],
)
def test_however_a_treebank_was_saved(write, save):
    wanted = run("search", "__", stdin=TREES).out
    assert wanted.count("\n") == 32
    assert run("search", "__", write(save(TREES))) == (0, wanted, "")


@pytest.mark.parametrize("treebank", [EXPORT, "(VROOT (NP-SB (NN-NK 1=Hund) (ART-NK 0=Der)))\n"])
def test_other_formats(treebank):
    assert run("search", "NP-SB <- @NN", "--format", "text", stdin=treebank).out == "Der Hund\n"


def test_a_match_has_its_place_and_its_named_nodes_are_columns(write):
    write(TREES, "bank/b.mrg")
    folder = write("(X (Y z))", "bank/a.mrg").parent
    found = rows(run("search", "@NP ?< SYM|NNP=text ?> VP=up", folder, "--format", "csv").out)
    assert {row["file"] for row in found} == {str(folder / "b.mrg")}
    assert [(r["sentence"], r["text"], r["start"], r["text_node"], r["up"]) for r in found] == [
        ("1", "New York", "0", "New York", ""),
        ("1", "*-1", "4", "", "seen *-1"),
        ("3", "cost ( =1+1 )", "0", "", ""),
        ("3", "cost", "0", "", ""),
        ("3", "'=1+1", "2", "'=1+1", ""),
    ]


def test_text_is_parsed_and_matches_keep_its_wording(write):
    output = run("search", "VP|NP < DT|RB=first", write(TEXT), "--format", "jsonl").out
    found = list(map(json.loads, output.splitlines()))
    assert [(each["sentence"], each["text"], each["nodes"]["first"]["text"]) for each in found] == [
        (1, "The old  dog", "The"),
        (1, "a cat", "a"),
        (2, "didn’t bark", "n’t"),
    ]
    assert all(TEXT[each["start_char"] : each["end_char"]] == each["text"] for each in found)
    assert run("search", "S", "--format", "text", stdin="It\nrained.").out == "It rained.\n"


def test_a_parsed_corpus_gives_what_its_text_gives(write, tmp_path):
    table = write(f'id,text\na,"{TEXT}"\na,A dog barked.\n', "rows.csv")
    run("parse", table, "-o", tmp_path / "parsed", "--shard-words", 5)
    lines = write(run("parse", table, "--format", "jsonl").out, "parses.jsonl")

    def found(source):
        matches = rows(run("search", "NP", source, "--format", "csv").out)
        return [{k: v for k, v in row.items() if k != "file"} for row in matches]

    assert [row["sentence"] for row in found(table)] == ["1", "1", "2", "1"]
    assert found(tmp_path / "parsed") == found(table)
    assert found(lines) == found(table)


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("bank.csv", "text,parse\nb,(A (B b))\nc,(A (B c))\n"),
        ("bank.jsonl", '{"t": "(A (B b))"}\n{"t": null}\n{"t": "(A (B c))"}\n'),
    ],
)
def test_a_table_with_a_column_of_trees(write, name, table):
    found = rows(run("search", "B", write(table, name), "--format", "csv").out)
    assert [(row["sentence"], row["tree"]) for row in found] == [("1", "(B b)"), ("2", "(B c)")]


def test_trees_that_come_through_a_pipe_a_line_at_a_time():
    lines = iter(TREES.splitlines(keepends=True))
    first = next(lines)
    opened = with_longer_start(Opened(Source("-", "-"), "text", first, chain([first], lines)))
    assert (is_treebank(first), is_treebank(opened.start)) == (False, True)
    assert "".join(opened.blocks) == TREES


def test_patterns_for_other_tools_trees_get_a_hint():
    pattern = "NP-SBJ > (S > ROOT)"
    hinted = run("search", pattern, stdin="It rained.")
    assert (hinted.out, "--root ROOT" in hinted.err, "--functions" in hinted.err) == (
        "",
        True,
        True,
    )
    done = run("search", pattern, "--root", "ROOT", "--functions", stdin="It rained.")
    assert (done.out, done.err) == ("(NP-SBJ (PRP It))\n", "")


@pytest.mark.parametrize(
    ("start", "is_trees"),
    [
        ("(NN dog)\n(NN cat)\n", True),
        ("(S Kim (VP sleeps))", True),
        ("(TOP\n  (s (np a)))\n", True),
        ("<S ID=1>\n( (IP (NP (NN 狗))))\n</S>\n", True),
        ("(S (NP (NN a)) (VP (VB b)\n", True),
        ("(Reuters) - Prices rose (again).\n", False),
        ("(a) First (see below)\n(b) Second\n", False),
        ("(CNN News) Prices rose.\n", False),
        ("((Laughs)) Well, yes.\n", False),
        ("(Applause and laughter)\n\nThank you.\n", False),
        ("# Title\n\nSome prose.\n", False),
        ("", False),
    ],
)
def test_trees_are_told_from_prose(start, is_trees):
    assert is_treebank(start) == is_trees


def test_a_pages_script_is_no_tree(write):
    page = write("<html><script>\n(function(){f(1)})();\n</script><p>It rained.</p>\n", "page")
    assert run("search", "NP", page).out == "(NP (PRP It))\n"


def test_the_input_format_overrides_that():
    assert run("search", "np", "--input-format", "trees", stdin="(np a b)").out == "(np a b)\n"
    assert run("search", "TOP", "--count", "--input-format", "text", stdin="(X (Y z))").out == "1\n"


def test_a_head_table_replaces_tregexs_rules(write):
    tree, table = "(NP-SBJ (DT the) (NN dog))", write("head NP left DT\n", "first.heads")
    assert run("search", "__ ># @NP", stdin=tree).out == "(NN dog)\n"
    assert run("search", "__ ># @NP", "--heads", table, stdin=tree).out == "(DT the)\n"


def test_the_page_lights_matches_and_keeps_text_as_text():
    page = run("search", "B=b", "--format", "html", stdin="(A (B <script>) (C c))").out
    body = page[page.index("<main>") : page.index("</main>")]
    assert body.count("data-lit") == 2
    assert "<script" not in body
    assert "<td>&lt;script&gt;</td>" in body


def test_processes_give_the_same_output_up_to_the_same_fault(write):
    files = [SAMPLE / "train.mrg", write(TEXT), write("(A (B b))\n(A (NP b))\n(A (B b)\n", "bad")]
    arguments = ["search", "@NP ?<# __=head", "--format", "csv", *files]
    alone = run(*arguments, status=1)
    assert alone.err == f"{files[2]}:3: a closing bracket is missing\n"
    assert [row["text"] for row in rows(alone.out)[-2:]] == ["It", "b"]
    assert shell(*arguments, "-j", 2, status=1) == alone


def test_a_bad_pattern_gets_a_caret_before_anything_is_read():
    assert run("search", "NP < (VP < VB", "missing.mrg", status=1).err.splitlines() == [
        "this bracket is never closed",
        "  NP < (VP < VB",
        "       ^",
    ]


def test_a_search_over_its_budget_names_the_tree(write):
    file = write(f"(A (B b))\n(A (B {'a' * 99}b))\n")
    said = refusal("search", r"/^(a|aa)+\1$/", file, "--max-seconds", 0.02)
    assert said == f"{file}:2: the pattern takes more than 0.02 s"


def test_a_parses_matches_are_its_phrases(pipeline):
    (parse,) = pipeline.parse("The dog in the garden barked.", binarize=True)
    (match,) = parse.search("NP < (PP=place <<# in=word) ?< VP=absent")
    assert (match.text, match.head.text, match.parent.label) == (
        "The dog in the garden",
        "dog",
        "S",
    )
    assert {name: (each.label, each.text) for name, each in match.named.items()} == {
        "place": ("PP", "in the garden"),
        "word": ("IN", "in"),
    }
    assert match["place"].parent == match == parse.phrases("NP")[0]
    assert parse.search("NP") == parse.phrases("NP")
    with pytest.raises(InputError, match=r"\^$"):
        parse.search("NP <")
    with pytest.warns(UserWarning, match="negated twice"):
        parse.search("NP !!< PP")


def test_each_document_has_its_count_though_it_has_no_match_or_no_text(write):
    table = write("id,text\na,The dog saw a cat. It ran.\nb,\n=c,Go!\n", "rows.csv")
    rows = csv.reader(io.StringIO(run("search", "NN|PRP", "--count-each", table).out))
    assert [row[1:] for row in rows] == [
        ["document", "sentences", "matches"],
        ["a", "2", "3"],
        ["b", "0", "0"],
        ["'=c", "1", "0"],
    ]
