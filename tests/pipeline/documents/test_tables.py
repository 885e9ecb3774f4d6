import json

import pytest

from tests.pipeline.documents.support import parquet, rows
from tests.variants import SAVED_AGAIN

ONE, TWO = "It rained, so Zoé left.", 'She said "no" twice.'
CSV = 'id,text\n1,"It rained, so Zoé left."\n2,"She said ""no"" twice."\n'
ROWS = [("1", ONE), ("2", TWO)]
RECORDS = [{"id": 1, "text": ONE}, {"id": 2, "text": TWO}]
JSONL = "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in RECORDS)
TABLES = {
    "plain.csv": CSV,
    "semicolons.csv": f'id;text\n1;{ONE}\n2;"She said ""no"" twice."\n',
    "declared.csv": f"sep=|\nid|text\n1|{ONE}\n2|{TWO}\n",
    "title.csv": f"Export of 3 May,\n,\n{CSV},\n\n,\n",
    "bare title.csv": f"Reviews, all of them\n\n{CSV}",
    "capitals.csv": CSV.replace("id,text", '"ID", Text '),
    "spare columns.csv": CSV.replace("\n", ",,\n"),
    "spaces.csv": CSV.replace(',"', ', "').replace("id,", "id, "),
    "backslashes.csv": CSV.replace('""', '\\"'),
    "only prose.csv": f'id,author,date,review\n1,Ann Lee,3 May 2020,"{ONE}"\n2,Bo,,{TWO}\n',
    "survey.csv": CSV.replace("text", "What did you think of the day?"),
    "unquoted.tsv": f"id\ttext\n1\t{ONE}\n2\t{TWO}\n",
    "tabs.csv": f"id\ttext\n1\t{ONE}\n2\t{TWO}\n",
    "excel.txt": f"id\treview\n1\t{ONE}\n2\t{TWO}\n",
    "no extension": CSV,
    "lines.jsonl": JSONL,
    "lines.json": JSONL,
    "lines.txt": JSONL,
    "array.json": json.dumps(RECORDS, indent=2),
    "array.jsonl": json.dumps(RECORDS),
    "objects.json": "\n".join(json.dumps(each, indent=2) for each in RECORDS),
    "wrapped.json": json.dumps({"count": 2, "data": RECORDS}),
    "by id.json": json.dumps({"1": {"text": ONE}, "2": {"text": TWO}}),
    "by column.json": json.dumps({"id": {"0": 1, "1": 2}, "text": {"0": ONE, "1": TWO}}),
    "lists.json": json.dumps({"id": [1, 2], "text": [ONE, TWO]}),
    "split.json": json.dumps({"columns": ["id", "text"], "data": [[1, ONE], [2, TWO]]}),
    "inner.json": json.dumps([{"id": r["id"], "post": {"body": r["text"]}} for r in RECORDS]),
    "rows.parquet": parquet(RECORDS, row_group_size=1),
    "parquet.bin": parquet([{"ID": r["id"], "n": 3, "body": r["text"]} for r in RECORDS]),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_gives_its_rows_and_one_note(write, capsys, name):
    assert rows(write(TABLES[name], name)) == ROWS
    (note,) = capsys.readouterr().err.splitlines()
    assert f"{name}: read as " in note


@pytest.mark.parametrize("name", ["plain.csv", "unquoted.tsv", "lines.jsonl", "array.json"])
def test_however_it_was_saved(write, name):
    for how, save in SAVED_AGAIN.items():
        found = rows(write(save(TABLES[name]), f"{how}/{name}"))
        assert [(id, text.strip()) for id, text in found] == ROWS, how


@pytest.mark.parametrize(
    ("name", "content", "texts"),
    [
        ("a.tsv", f"ham\t{ONE}\nspam\t{TWO}\nham\tOk\n", [ONE, TWO, "Ok"]),
        ("a.csv", f'1,"{ONE}"\n2,{TWO}\n', [ONE, TWO]),
        ("a.csv", f"text\n{ONE}\n{TWO}\n", [ONE, TWO]),
        ("a.csv", f"{ONE}\nWell, we stayed.\n", [ONE, "Well, we stayed."]),
        ("a.csv", 'text,n\r\n"One.\r\n\r\nTwo.",1\r\n,2\r\n', ["One.\r\n\r\nTwo.", ""]),
        ("a.tsv", 'n\ttext\n1\t"No," I said.\n2\t"Go\n3\tHe "went".\n', ['"No," I said.', '"Go', 'He "went".']),
        ("a.json", json.dumps([ONE, TWO]), [ONE, TWO]),
        ("a.csv", "id,text\n", []),
        ("a.json", " [ ] ", []),
        ("a.parquet", "", []),
    ],
    ids=range(10),
)  # fmt: skip
def test_no_text_is_lost_to_a_header_or_a_quote(write, name, content, texts):
    assert [text for _, text in rows(write(content, name)) if text or texts] == texts


def test_an_array_on_one_line_is_streamed(write):
    records = [{"n": 1e-5 * n, "ok": True, "text": f"Row é {n}."} for n in range(20_000)]
    assert [t for _, t in rows(write(json.dumps(records), "a.json"))] == [
        r["text"] for r in records
    ]


def test_a_field_is_found_though_the_first_rows_lack_it(write):
    path = write('{"title": "A"}\n' * 300 + '{"body": "Here."}\n', "a.jsonl")
    assert rows(path, text_field="body")[-1] == ("a.jsonl:301", "Here.")


@pytest.mark.parametrize(
    ("content", "settings", "cause"),
    [
        (f"id,a,b\n1,{TWO},{TWO}\n", {}, "give --text-field with one of 'a', 'b', 'id'"),
        ("id,city\n1,7\n2,8\n", {}, "no field seems to hold prose"),
        (CSV, {"text_field": "body"}, "names 'body', but the fields are 'id', 'text'"),
        ("id,text\n1,\n2,\n", {}, "'text' is empty in every row"),
        (CSV, {"id_field": "url"}, "--id-field names 'url'"),
        (f"id,text\n1,{ONE}\n", {}, "this row has 3 cells"),
        ('id,text\n1,"It rained\n2,We left.\n', {}, "does not end"),
        ('id,text\n1,Fine.\n2,"It rai', {}, "do not pair up"),
    ],
    ids=range(8),
)
def test_a_doubtful_table_is_refused_with_the_cause(write, content, settings, cause):
    assert cause in rows(write(content, "a.csv"), **settings)[-1][1]
