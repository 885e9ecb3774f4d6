"""What holds for every format: offsets cut each token's source out, and damage is reported."""

import csv
import html
import io
import json
import re
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pipeline.documents.support import docx, paragraph, parquet, sentences
from tests.variants import damaged
from treegraft import InputError
from treegraft.parser.support import files, limits

# A token, and a way to write it.
PLAIN = [(word, word) for word in ("The", "dog", "ran", "Zoé", "😀", "42", ",", "?")]
ESCAPED = [("&", "&amp;"), ("café", "caf&eacute;"), ("élan", "&#233;lan"), ("<", "&lt;")]
TAGGED = [("unlike", "un<i>l</i>ike")]
TAGS = ["{}", "{}", "<b>{}</b>", '<a href="x">{}</a>']
CUE = "\n\n00:00:01,000 --> 00:00:02,000\n"


def table(delimiter):
    def save(text):
        out = io.StringIO()
        csv.writer(out, delimiter=delimiter).writerows([["id", "text"], [1, text]])
        return out.getvalue()

    return save


RUNNING = PLAIN + ESCAPED + TAGGED, [*TAGS, "\x1b[31m{}\x1b[0m"], [" ", "\r\n", " <br> ", "\n\n"]
# For each: its tokens, what may wrap one, what may part two, and how a text is saved.
FORMATS = {
    "a.txt": (*RUNNING, str),
    "a.csv": (*RUNNING, table(",")),
    "a.tsv": (*RUNNING, table("\t")),
    "a.json": (*RUNNING, lambda text: json.dumps([{"text": text}])),
    "a.jsonl": (*RUNNING, lambda text: json.dumps({"text": text}) + "\n"),
    "a.parquet": (*RUNNING, lambda text: parquet([{"text": text}])),
    "a.html": (RUNNING[0], TAGS, [" ", "\r\n  ", "<p>", "<style>x</style> ", "&nbsp;"], str),
    "a.md": (
        RUNNING[0],
        [*TAGS, "**{}**", "[{}](x)"],
        [" ", "\r\n", "\n\n# ", "\n\n> ", "\n\n- ", "\n\n```\né\n```\n"],
        str,
    ),
    "a.srt": (RUNNING[0], TAGS[:3], [" ", "\r\n", CUE, " [sighs] "], str),
    "a.vtt": (RUNNING[0], TAGS[:3], [" ", CUE, "\n<v Bo>", " <00:01.500>"], str),
    "a.docx": (PLAIN, ["{}"], [" ", "\n\n"], lambda text: docx("".join(map(paragraph, text.split("\n\n"))))),
}  # fmt: skip
OPENINGS = {"a.srt": "1" + CUE[1:], "a.vtt": "WEBVTT" + CUE}


@st.composite
def written(draw, name):
    """A text, and each token with its offsets there."""
    words, wrappers, gaps, _ = FORMATS[name]
    text, tokens = OPENINGS.get(name, "") + "So", []
    tokens.append(("So", len(text) - 2, len(text)))
    parts = st.tuples(*map(st.sampled_from, (gaps, wrappers, words)))
    for gap, wrapper, (word, source) in draw(st.lists(parts, max_size=12)):
        before, after = (wrapper if word.isalpha() else "{}").split("{}")
        text += gap + before + source
        tokens.append((word, len(text) - len(source), len(text)))
        text += after
    return text, tokens


def saved(tmp_path_factory, name, content):
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=40)
@given(st.data())
def test_offsets_cut_each_token_out_of_the_text_as_it_was_given(tmp_path_factory, name, data):
    text, tokens = data.draw(written(name))
    found = sentences(saved(tmp_path_factory, name, FORMATS[name][-1](text)))
    assert [(t.text, t.start, t.end) for each in found for t in each.tokens] == tokens
    assert all(html.unescape(re.sub("</?i>", "", text[a:b])) == word for word, a, b in tokens)


@pytest.mark.parametrize("input_format", ["auto", "lines"])
def test_offsets_hold_from_block_to_block(write, input_format):
    text = "Tom &amp; Ann <b>left</b> early.\nNothing else did.\n" * 40
    with mock.patch.object(files._read_bytes, "__defaults__", (64,)):
        found = sentences(write(text), input_format=input_format)
    assert len(found) == 80
    assert all(html.unescape(text[t.start : t.end]) == t.text for s in found for t in s.tokens)


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=40)
@given(st.data())
def test_a_damaged_file_is_read_or_gets_one_line(tmp_path_factory, name, data):
    text = OPENINGS.get(name, "") + 'So <b>Zoé</b> &amp; I said "no", twice.[1]\n\n# We left.'
    content = data.draw(damaged(FORMATS[name][-1](text)))
    try:
        found = sentences(saved(tmp_path_factory, name, content))
    except InputError as error:
        assert error.cause and "\n" not in str(error)
    else:
        assert all(0 <= t.start < t.end for each in found for t in each.tokens)


@pytest.mark.parametrize("name", ["a.csv", "a.json", "a.jsonl", "a.parquet", "a.docx"])
@settings(max_examples=15)
@given(st.floats(0.5, 0.9))
def test_a_file_that_was_cut_short_is_never_taken_for_whole(tmp_path_factory, name, share):
    content = FORMATS[name][-1]("It rained, and so we all left early in the day.")
    with pytest.raises(InputError):
        sentences(saved(tmp_path_factory, name, content[: int(share * len(content))]))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.html", lambda: "<div>" * 20_000, "limit of 10,000 levels"),
        ("a.md", lambda: "> " * 20_000 + "x", "limit of 100 levels"),
        ("a.md", lambda: "*a " * 20_000 + "a* " * 20_000, "limit of 10,000 levels"),
        ("a.json", lambda: "[" * 100_000, "nested too deeply"),
        ("a.jsonl", lambda: '{"a":' * 100_000, "nested too deeply"),
        ("a.docx", lambda: docx("<sdt>" * 20_000), "limit of 10,000 levels"),
        ("a.docx", lambda: docx(" " * limits.MAX_UNPACKED), "unpacks to more than"),
        ("a.docx", lambda: docx("&e;", '<!DOCTYPE d [<!ENTITY e SYSTEM "a.txt">]>'), "document type"),
        ("a.csv", lambda: 'id,text\n1,"' + ("x" * 2**20 + "\n") * 11, "a row is over the limit"),
        ("a.json", lambda: '["' + "x" * (limits.MAX_CELL + 2**20), "a row is over the limit"),
        ("a.parquet", lambda: parquet([{"text": "x" * (limits.MAX_CELL + 1)}]), "over the limit"),
        ("a.srt", lambda: "1\n00:00:01,000 --> 00:0\nHi", "expected a cue's times"),
        ("a.html", lambda: "<p>One <!-- two <p>three", "never ends"),
    ],
    ids=range(13),
)  # fmt: skip
def test_input_past_a_limit_is_refused(write, name, content, cause):
    with pytest.raises(InputError, match=cause):
        sentences(write(content(), name))
