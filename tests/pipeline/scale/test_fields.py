import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.support import TINY_MODEL, refusal, run

ROWS = [
    {"body": "Dogs bark.", "url": "first", "text": "Not this.", "id": "not this"},
    {"body": "Cats sleep.", "url": None, "text": "Nor this.", "id": "nor this"},
]


@pytest.fixture(params=["rows.jsonl", "rows.parquet"])
def rows(request, write):
    path = write("".join(json.dumps(row) + "\n" for row in ROWS), request.param)
    if path.suffix == ".parquet":
        pq.write_table(pa.Table.from_pylist(ROWS), path)
    return path


def parsed(rows, *flags):
    out = rows.with_name("out")
    run("parse", "--model", TINY_MODEL, rows, "-o", out, *flags)
    table = pq.read_table(sorted(out.glob("*.parquet")))
    return [(row["document"], row["text"]) for row in table.to_pylist()]


def test_the_text_and_the_id_come_from_the_named_fields(rows):
    assert parsed(rows, "--text-field", "body", "--id-field", "url") == [
        ("first", "Dogs bark."),
        (f"{rows.name}:2", "Cats sleep."),
    ]


def test_a_missing_text_field_fails_and_leaves_the_folder_to_a_mended_command(rows):
    out = rows.with_name("out")
    line = refusal("parse", "--model", TINY_MODEL, rows, "-o", out, "--text-field", "content")
    assert line.endswith("names 'content', but the fields are 'body', 'url', 'text', 'id'")
    assert len(parsed(rows, "--text-field", "body")) == 2
