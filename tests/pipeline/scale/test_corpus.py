import json
import shutil

import datasets
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyarrow import fs

from tests.support import TINY_MODEL, refusal, run

TEXTS = {
    "a.txt": "The café opened.\r\nIt closed again.\r\n\r\nWe left",
    "one": "Dogs bark. Cats sleep 😀 all day.",
    "rows/b.jsonl:5": "Nobody named this one.",
    "7": "Rain fell on the hills.",
}
PARSE = ["parse", "--model", TINY_MODEL, "--shard-words", 6]


@pytest.fixture
def corpus(tmp_path, write):
    write(TEXTS["a.txt"].encode("utf-16"), "in/a.txt")
    rows = [
        json.dumps({"id": "one", "text": TEXTS["one"]}, ensure_ascii=False).encode(),
        b'{"id": "cut", "text": "no end',
        b'{"id": "empty", "text": null}',
        b'{"id": "bytes", "text": "a \xff b"}',
        json.dumps({"text": TEXTS["rows/b.jsonl:5"]}).encode(),
    ]
    write(b"\n".join(rows), "in/rows/b.jsonl")
    pq.write_table(pa.table({"id": [7], "text": [TEXTS["7"]]}), tmp_path / "in/rows/c.parquet")
    write(b"PAR1 and no more", "in/rows/d.parquet")
    write(b"%PDF-1.7", "in/z.pdf")
    return tmp_path / "in"


def shards(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.glob("*.parquet"))}


def test_a_corpus_becomes_a_data_set_and_a_list_of_bad_documents(corpus, tmp_path):
    out = tmp_path / "out"
    assert "7 sentences; 5 bad document(s)" in run(*PARSE, corpus, "-o", out).err
    rows = datasets.load_dataset(str(out), cache_dir=str(tmp_path / "cache"))["train"].to_list()
    for name, text in TEXTS.items():
        own = [row for row in rows if row["document"] == name]
        assert [row["sentence"] for row in own] == list(range(len(own)))
        assert [row["tree"] for row in own] == run(*PARSE[:3], stdin=text).out.splitlines()
        for each in (each for row in own for each in (row, *row["tokens"])):
            assert text[each["start"] : each["end"]] == each["text"]
    errors = [json.loads(line) for line in (out / "errors.jsonl").read_text().splitlines()]
    assert [(each["document"], each["line"]) for each in errors] == [
        ("rows/b.jsonl:2", 2),
        ("empty", 3),
        ("bytes", 4),
        ("rows/d.parquet", None),
        ("z.pdf", None),
    ]
    assert "PDF" in errors[-1]["cause"]


def test_a_job_redoes_only_the_missing_shards(corpus, tmp_path):
    out = corpus / "out"
    run(*PARSE, corpus, "-o", out, "-k", 2)
    whole, errors = shards(out), (out / "errors.jsonl").read_text()
    first, lost, *_ = sorted(out.glob("*.parquet"))
    assert pq.read_table(first)["alternatives"][0][0]["tree"].as_py().startswith("(TOP")
    lost.unlink()
    written = first.stat().st_mtime_ns
    assert "from an earlier run" in run(*PARSE, corpus, "-o", out, "-k", 2, "-j", 2).err
    assert (shards(out), (out / "errors.jsonl").read_text()) == (whole, errors)
    assert first.stat().st_mtime_ns == written


def test_other_results_are_never_mixed_in_or_overwritten(corpus, tmp_path, write):
    run(*PARSE, corpus / "*.txt", "-o", tmp_path / "out")
    before = shards(tmp_path / "out")
    assert "different settings" in refusal(
        *PARSE, corpus / "*.txt", "-o", tmp_path / "out", "-k", 2
    )
    write("Other words.", "in/a.txt")
    assert "different input" in refusal(*PARSE, corpus / "*.txt", "-o", tmp_path / "out")
    assert shards(tmp_path / "out") == before
    assert "not empty" in refusal(*PARSE, corpus / "a.txt", "-o", corpus / "rows")
    assert "--output" in refusal(*PARSE, corpus, status=2)


def test_an_object_store_gets_the_same_files_and_resumes(corpus, tmp_path, monkeypatch):
    (bucket := tmp_path / "bucket").mkdir()
    store = fs.SubTreeFileSystem(str(bucket), fs.LocalFileSystem())
    monkeypatch.setattr("treegraft.pipeline.scale.folders.StoreFolder._store", store)
    run(*PARSE, corpus, "-o", tmp_path / "out")
    job = [*PARSE, corpus, "-o", "s3://key:se/cret@bucket/out?region=x"]
    assert "s3://bucket/out: 7 sentences; 5 bad" in run(*job).err
    min(bucket.glob("*.parquet")).unlink()
    assert "from an earlier run" in run(*job).err
    assert shards(bucket) == shards(tmp_path / "out")
    assert (bucket / "errors.jsonl").read_text() == (tmp_path / "out/errors.jsonl").read_text()
    assert refusal(*job, "-k", 2).startswith("s3://bucket/out: these shards come from")
    assert "s3://BUCKET/PATH" in refusal(*PARSE, corpus, "-o", "ftp://host/out")


def test_todays_bundled_model_finishes_what_the_last_releases_began(write, tmp_path, monkeypatch):
    shutil.copytree(TINY_MODEL, tmp_path / "models/english")
    for module in ("models.finding", "compat.bundled"):
        monkeypatch.setattr(
            f"treegraft.pipeline.{module}.BUNDLED_MODEL", tmp_path / "models/english"
        )
    job = ["parse", write("It rains."), "-o", tmp_path / "out"]
    run(*job)
    record = json.loads((tmp_path / "out/.job.json").read_text())
    record["model"] = "b72a9530faf5c964983832a82e4762ed0c3b4ec557e8f92a546807f4823bc5ee"
    write(json.dumps(record), "out/.job.json")
    assert "older bundled model" in run(*job).err
    assert "different model" in refusal(*job, "--model", TINY_MODEL)
