"""The ways in which an ordinary file gets saved, and in which a file gets damaged."""

import gzip

from hypothesis import strategies as st

SAVED_AGAIN = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip of windows text": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
    "windows-1252": lambda text: text.encode("cp1252"),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
}

_SPLINTERS = [bytes([byte]) for byte in b"()[]{}<>\t\n\r :;,.|*^#\\-=019e\"'/&$\0\xff\xc3"]


@st.composite
def damaged(draw, text):
    """A file's bytes with a few pieces cut out, put in or doubled."""
    data = text if isinstance(text, bytes) else text.encode()
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 0, 1, 1, 3, 12, 10_000]))
        patch = draw(st.sampled_from([b"", b"", data[start:end] * 2, *_SPLINTERS]))
        data = data[:start] + patch + data[end:]
    return data
