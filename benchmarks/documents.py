"""What reading documents costs, and how quickly input past a limit is refused.

Each row is a whole process of ``treegraft parse``, under a cap on its memory.
"""

from __future__ import annotations

import argparse
import csv
import html
import json
import os
import resource
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from pathlib import Path

from benchmarks.measure import print_table

_MEGABYTE = 1 << 20
_DOCUMENT = '<document xmlns="http://schemas.openxmlformats.org/wordprocessingml/2006/main">'


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--text", type=Path, help="time this text in each format; by default, time the refusals")
    add("--cap", type=int, default=1000, metavar="MB", help="of each process's data")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        files = _formats(options.text, Path(folder)) if options.text else _too_large(Path(folder))
        rows = [(path.name, *_run(path, options.cap)) for path in files]
    print_table(("file", "status", "trees", "CPU seconds", "peak MB", "message"), rows)


def _run(path: Path, cap: int) -> tuple[int, int, float, int, str]:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (cap * _MEGABYTE, cap * _MEGABYTE))

    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        command = [str(Path(sys.executable).with_name("treegraft")), "parse", path.name]
        child = subprocess.Popen(command, stdout=out, stderr=err, cwd=path.parent, preexec_fn=limit)
        _, status, used = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        trees, message = sum(1 for _ in out), err.read().decode().strip().rpartition("\n")[2]
    path.unlink()
    seconds = used.ru_utime + used.ru_stime
    return child.returncode, trees, seconds, used.ru_maxrss // 1024, message[:90]


def _write(path: Path, pieces: Iterable[str]) -> Path:
    if path.suffix == ".docx":
        with (
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
            archive.open("word/document.xml", "w") as part,
        ):
            part.writelines(piece.encode() for piece in chain([_DOCUMENT], pieces, ["</document>"]))
    else:
        with open(path, "w", encoding="utf-8") as out:
            out.writelines(pieces)
    return path


def _too_large(folder: Path) -> Iterator[Path]:
    def huge(opening: str, piece: str) -> Iterator[str]:
        return chain([opening], repeat(piece * (_MEGABYTE // len(piece)), 200))

    yield _write(folder / "deep.html", ["<div>" * 1_000_000])
    yield _write(folder / "deep.md", ["> " * 1_000_000])
    yield _write(folder / "deep.json", ["[" * 1_000_000])
    yield _write(folder / "deep.jsonl", ['{"a":' * 1_000_000])
    yield _write(folder / "deep.docx", ["<sdt>" * 1_000_000])
    yield _write(folder / "cell.csv", huge('id,text\n1,"', "It rained. "))
    yield _write(folder / "lines-in-a-cell.csv", huge('id,text\n1,"', "It rained all day.\n"))
    yield _write(folder / "cell.json", huge('[{"text": "', "It rained. "))
    yield _write(folder / "cell.jsonl", huge('{"text": "', "It rained. "))
    yield _write(folder / "unpacks.docx", huge("", "<p/>"))


def _formats(text: Path, folder: Path) -> Iterator[Path]:
    paragraphs = [" ".join(each.split()) for each in text.read_text("utf-8").split("\n\n")]
    escaped = [html.escape(each, quote=False) for each in paragraphs]
    for name in ("plain.txt", "prose.md"):
        yield _write(folder / name, (f"{each}\n\n" for each in paragraphs))
    yield _write(folder / "page.html", (f"<p>{each}</p>\n" for each in escaped))
    yield _write(folder / "essay.docx", (f"<p><r><t>{each}</t></r></p>" for each in escaped))
    yield _write(folder / "rows.jsonl", (json.dumps({"text": each}) + "\n" for each in paragraphs))
    with open(folder / "rows.csv", "w", encoding="utf-8", newline="") as out:
        csv.writer(out).writerows([("id", "text"), *enumerate(paragraphs)])
    yield folder / "rows.csv"


if __name__ == "__main__":
    main()
