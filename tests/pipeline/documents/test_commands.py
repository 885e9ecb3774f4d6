"""The one way in, as a user runs it."""

import csv
import io
import json
import shutil
import subprocess
import sys
import tarfile

import pyarrow.parquet as pq
import pytest

from tests.pipeline.documents.support import docx, paragraph, parquet
from tests.support import DATA, TINY_MODEL, refusal, run
from treegraft.pipeline.config.schema import DistillSettings
from treegraft.pipeline.stages.label import text_shards
from treegraft.pipeline.text.conventions import Conventions

CASES = DATA / "documents"
PARSE = ["parse", "--model", TINY_MODEL]


def records(*arguments, **options):
    out = run(*PARSE, "--format", "jsonl", *arguments, **options).out
    return list(map(json.loads, out.splitlines()))


@pytest.fixture
def folder(tmp_path, write):
    shutil.copytree(CASES, tmp_path / "in")
    write(docx(paragraph("An essay.")), "in/essays/a.docx")
    write(docx(paragraph("Another essay.")), "in/essays/b.docx")
    write(b"\x05Ann\0", "in/essays/~$a.docx")
    write(parquet([{"text": "A row."}]), "in/rows.parquet")
    write("p {color: red}", "in/page_files/style.css")
    write("# Notes\n", "in/notes.md")
    return tmp_path / "in"


def test_a_folder_gives_the_same_with_and_without_an_output_folder(folder, tmp_path):
    streamed = records(folder)
    err = run(*PARSE, folder, "-o", tmp_path / "out").err
    stored = pq.read_table(sorted((tmp_path / "out").glob("*.parquet"))).to_pylist()
    assert [{key: row[key] for key in streamed[0]} for row in stored] == streamed
    assert err.count("read as a Word document") == 1 and "bad document" not in err
    texts = {(each["document"], each["text"]) for each in streamed}
    assert texts >= {
        ("3", 'She said "no" twice.'),
        ("1", "Cafés closed."),
        ("essays/b.docx", "Another essay."),
        ("film.srt", "I think that the bus is late again."),
        ("markup.txt", "Tom & Ann left."),
        ("notes.md", "Notes"),
        ("page.html", "We saw the river rise."),
        ("rows.parquet:1", "A row."),
    }
    assert sum(name == "footnotes.txt" for name, _ in texts) > 10
    assert not any("color" in text or "News" in text for _, text in texts)


def test_a_teacher_reads_the_same_sentences(folder):
    (shard,) = text_shards(DistillSettings(text=[str(folder)]), Conventions())
    assert shard == [[token["text"] for token in each["tokens"]] for each in records(folder)]


def test_files_and_globs_come_in_the_order_given_and_each_once(folder):
    found = records(folder / "page.html", "-j", 2, folder / "essays/[ab].*", folder / "page.html")
    names = ["page.html", "page.html", "essays/a.docx", "essays/b.docx"]
    assert [each["document"] for each in found] == names


def test_the_id_is_in_every_format_that_has_room(write):
    path = write('id,text\n"<r\n7>",It rained. We <b>left</b>.\n', "a.csv")

    def out(kind):
        return run(*PARSE, path, "--format", kind).out

    assert [(r["document"], r["sentence"]) for r in records(path)] == [("<r\n7>", 0), ("<r\n7>", 1)]
    assert {row["document"] for row in csv.DictReader(io.StringIO(out("csv")))} == {"<r\n7>"}
    assert out("conllu").startswith("# newdoc id = <r 7>\n") and out("conllu").count("newdoc") == 1
    assert "# text = We left.\n" in out("conllu")
    assert out("ascii").startswith("# document: <r 7>\n")
    assert "Document &lt;r" in out("html")


def test_text_and_standard_input_are_read_as_they_are():
    content = (CASES / "docs.csv").read_text()
    done = run(*PARSE, stdin=content)
    assert "give --input-format csv" in done.err
    named = run(*PARSE, CASES / "docs.csv", "--input-format", "text")
    assert named.out == done.out and "read as" not in named.err
    assert len(records("--input-format", "csv", stdin=content)) == 3
    assert len(records("--text-field", "text", stdin=content)) == 3
    assert len(records("--input-format", "parquet", stdin=parquet([{"text": "Hi."}]))) == 1


def test_cells_can_be_in_any_format_of_text(write):
    path = write(json.dumps({"body": "# One\n`two` three"}), "a.jsonl")

    def texts(kind):
        return [each["text"] for each in records(path, "--input-format", kind)]

    assert texts("markdown") == ["One", "two three"]
    assert texts("lines") == ["# One", "`two` three"]


def test_a_bad_row_gets_its_line_and_the_rest_are_parsed(write):
    path = write('{"text": "One."}\n{"text": \n{"text": null}\n{"text": "Two."}\n', "a.jsonl")
    _, out, err = run(*PARSE, path, status=1)
    assert out.count("\n") == 2
    assert f"{path}:2: the line is not JSON" in err and f"{path}:3: this row has no text" in err


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("docs.jsonl", ["--text-field", "body"], "the fields are 'id', 'text'"),
        ("page.html", ["--text-field", "text"], "--text-field needs a table, and this is HTML"),
        ("essays", ["--id-field", "id"], "--id-field needs a table, and none"),
        ("rows.parquet", ["--encoding", "utf-8"], "--encoding needs a text file"),
        ("markup.txt", ["--keep-tags"], "--keep-tags needs"),
        ("markup.txt", ["--input-format", "subtitles"], "expected a subtitle's cue"),
        ("markup.txt", ["--input-format", "json"], "not JSON"),
        ("rows.parquet", ["--input-format", "csv"], "this is Parquet, not CSV"),
        ("a.pdf", [], "pdftotext"),
        ("a.xlsx", [], "save its sheet as CSV"),
    ],
    ids=range(10),
)
def test_a_mistake_is_an_error_with_and_without_an_output_folder(folder, write, name, flags, cause):
    write(b"%PDF-1.7", "in/a.pdf")
    write(docx(""), "in/a.xlsx")
    assert cause in refusal(*PARSE, folder / name, *flags)
    assert cause in refusal(*PARSE, folder / name, *flags, "-o", folder.parent / "out")


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("Der Hund bellt, weil die Katze auf dem Dach sitzt.\n\nEr ist laut.", 1),
        ("Собака лает.", 1),
        ("Sox2 binds Oct4 in murine blastocysts.\n\nlol u r gr8", 0),
    ],
    ids=range(3),
)
def test_another_language_gets_one_note(text, notes):
    assert run("parse", stdin=text).err.count("does not look like English") == notes


def test_plain_text_loads_no_reader_of_another_format():
    program = (
        "import sys; from treegraft.pipeline.cli import main; main(sys.argv[1:]);"
        "sys.exit(sorted(set(sys.modules) & {'html.parser', 'pyarrow', 'pyromark'}) or 0)"
    )
    arguments = [*PARSE, CASES / "apostrophes.txt"]
    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("lost", [(1, 3), (0, 2, 4), (2, 3, 4)], ids=str)
def test_a_corpus_that_release_0_2_began_is_finished_with_each_character_once(tmp_path, lost):
    """That release read CSV and HTML as text, and ended no sentence at most reference marks."""
    with tarfile.open(DATA / "documents-0.2.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    out = tmp_path / "parsed"

    def covered():
        rows = pq.read_table(sorted(out.glob("*.parquet"))).to_pylist()
        spans = [(row["document"], t["start"], t["end"]) for row in rows for t in row["tokens"]]
        bad = [
            json.loads(line)["document"] for line in (out / "errors.jsonl").read_text().splitlines()
        ]
        return [(name, at) for name, start, end in spans for at in range(start, end)], sorted(bad)

    whole = covered()
    for number in lost:
        (out / f"part-{number:07}.parquet").unlink()
    assert "earlier run" in run(*PARSE, tmp_path / "in", "-o", out, "--shard-words", 40).err
    assert covered() == whole
