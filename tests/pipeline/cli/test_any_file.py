"""What holds for every command that reads a file."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import TINY_MODEL, refusal, run
from tests.variants import SAVED_AGAIN, damaged
from treegraft.pipeline.cli import main

TREES = "( (S (NP-SBJ (NNP Zoé))\n     (VP (VBD left)) (. .)))\n(TOP (NP (DT the) (NN café)))\n"
TSV = (
    "1\tZoé\t2:0.9|0:0.1\t(NP (N <>)):1.0\n2\tleft\t\t(S (NP ) (V <>)):0.5\t(S (S* ) (V <>)):0.5\n\n"
    * 2
)
PARSE = ["parse", "--model", TINY_MODEL]
READERS = {
    "extract": (["extract", "{}"], TREES),
    "evaluate": (["evaluate", "{}", "{}"], TREES),
    "decode": (["decode", "{}"], TSV),
    "astar": (["astar", "-i", "{}"], TSV),
    "dummy": (["dummy", "-i", "{}"], TSV),
    "remcol": (["remcol", "-c", 3, "-i", "{}"], TSV),
    "text": ([*PARSE, "{}"], "A heading\n\nZoé left the\ncafé. It’s “shut”.\n"),
    "lines": ([*PARSE, "--input-format", "lines", "{}"], "Zoé left.\n\nIt’s shut.\n"),
    "tokens": ([*PARSE, "--input-format", "tokens", "{}"], "Zoé left .\n\nIt 's shut .\n"),
    "conllu": (
        [*PARSE, "--input-format", "conllu", "{}"],
        "# c\n1-2\tx\n1\tZoé\t_\n2\tleft\t_\n\n1\tOh\t_\n",
    ),
    "heads": (
        ["extract", "--heads", "{}", "{trees}"],
        "# é\nversion 1\nhead S left VP\nargument S left NP\n",
    ),
    "params": (
        ["evaluate", "--params", "{}", "{trees}", "{trees}"],
        "# é\nLABELED 1\nEQ_LABEL A B\nDELETE_LABEL .\n",
    ),
}
each_reader = pytest.mark.parametrize("reader", READERS)


def arguments(reader, path):
    trees = path.parent / "clean.mrg"
    trees.write_text(TREES, encoding="utf-8")
    return [str(each).format(path, trees=trees) for each in READERS[reader][0]]


@each_reader
def test_saved_again_it_gives_the_clean_result(write, reader):
    text = READERS[reader][1]
    clean = run(*arguments(reader, write(text))).out
    assert clean
    for how, save in SAVED_AGAIN.items():
        _, out, err = run(*arguments(reader, write(save(text), f"à moi/{how}.txt")))
        assert out == clean, how
        assert ("Windows-1252" in err) == (how == "windows-1252")


@pytest.mark.parametrize("reader", [name for name in READERS if name not in ("heads", "params")])
def test_an_empty_file_gives_empty_output(write, reader):
    assert run(*arguments(reader, write(""))).out == ""


@each_reader
def test_a_missing_file_or_a_pdf_gets_one_line(write, reader):
    pdf = write(b"%PDF-1.4\n\xe2\xe3", "paper.pdf")
    (line,) = run(*arguments(reader, pdf), status=1).err.splitlines()
    assert line.startswith(f"{pdf}: this is a PDF, not a text file")
    missing = pdf.with_name("missing")
    assert refusal(*arguments(reader, missing)).startswith(f"{missing}: no such")


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        ("extract", TSV),
        ("decode", TREES),
        ("astar", "Some text."),
        ("conllu", TREES),
        ("heads", TREES),
        ("params", TSV),
    ],
    ids=range(6),
)
def test_another_format_gets_one_line(write, reader, text):
    path = write(text)
    assert refusal(*arguments(reader, path)).startswith(f"{path}:1: ")


def test_encoding_can_be_named(write):
    assert "Жук" in run("extract", "--encoding", "koi8-r", write("(NN Жук)".encode("koi8-r"))).out


@each_reader
@settings(max_examples=40)
@given(st.data())
def test_damaged_input_gives_a_value_or_an_input_error(tmp_path_factory, reader, data):
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(data.draw(damaged(READERS[reader][1])))
    assert main(arguments(reader, path)) in (0, 1)
