"""Reading a file as the commands do, with no model, and writing the binary formats."""

import io
import zipfile
from xml.sax.saxutils import escape

import pyarrow as pa
import pyarrow.parquet as pq

from treegraft.pipeline.documents.reader import DocumentReader
from treegraft.pipeline.documents.sources import find_sources
from treegraft.pipeline.text.conventions import Conventions

WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"


def documents(path, **settings):
    (source,) = find_sources([str(path)])
    return DocumentReader(**settings).read(source)


def sentences(path, **settings):
    chunks = (c for each in documents(path, **settings) for c in each.sentences(Conventions()))
    return [sentence for chunk in chunks for sentence in chunk]


def said(path, **settings):
    """The tokens, with a bar between sentences."""
    return " | ".join(" ".join(each.words) for each in sentences(path, **settings))


def rows(path, **settings):
    """Each row's id and text, or its fault."""
    return [
        (each.id, each.fault.cause if each.fault else "".join(each.blocks))
        for each in documents(path, **settings)
    ]


def paragraph(*runs):
    inside = (run if run[:1] == "<" else f"<r><t>{escape(run)}</t></r>" for run in runs)
    return f"<p>{''.join(inside)}</p>"


def docx(body, prologue=""):
    xml = f'{prologue}<document xmlns="{WORD}" xmlns:w="{WORD}"><body>{body}</body></document>'
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("word/document.xml"), xml, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def parquet(records, **options):
    out = io.BytesIO()
    pq.write_table(pa.Table.from_pylist(records), out, **options)
    return out.getvalue()
