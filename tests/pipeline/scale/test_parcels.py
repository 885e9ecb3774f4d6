"""Cutting the input for a cluster changes no sentence, offset, fault or shard."""

import os
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import TINY_MODEL
from treegraft import InputError, Pipeline
from treegraft.pipeline.documents.document import Document
from treegraft.pipeline.documents.reader import DocumentReader
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.documents.stream import Splitter
from treegraft.pipeline.scale.excerpts import Excerpt, excerpts
from treegraft.pipeline.scale.parcels import Fault, split
from treegraft.pipeline.scale.planning import Batch, plans
from treegraft.pipeline.scale.tasks import File, Job, LargeFiles

CONVENTIONS = Pipeline.load(TINY_MODEL).conventions
PROSE = [
    *("It rained all day.", "Dr.", "Lee left", "Why not?", '"Stop!"', "Tom said.", "and so on"),
    *("(See Fig.", "2.", "It is there.)", "Tom &amp; Ann", "<b>Bold.", "Still</b>", "A Heading"),
    *("- an item", "“what?", "café 😀", "in 1990.[1]", "<br />"),
]
WORD = "{}\tword\t_\t_\tNN\t_\t_\t_\t_\t_"
LINES = {
    "text": [*PROSE, "", "", " "],
    "lines": [*PROSE, ""],
    "tokens": [*PROSE, ""],
    "tagged": ["It/PRP rains/VBZ", " Go/_", ""] * 4 + ["untagged"],
    "conllu": ["# newdoc\n", f"{WORD.format(1)}\n", f"{WORD.format(1)}\n{WORD.format(2)}\n", ""] * 3
    + [WORD.format(1)],
}


def read(pieces):
    """What a job makes of a document's excerpts."""
    splitter, found = Splitter(CONVENTIONS, None, has_several=False), []
    for item in (each for piece in pieces for each in split(splitter, Source("in", "in"), piece)):
        if isinstance(item, Fault):
            return [*found, str(item.error)]
        found.append((item.sentence, item.sentence.glued()))
    return found


def document(blocks, form, *, fails=False):
    def reading():
        yield from blocks
        if fails:
            raise InputError("a bad byte", "in", 7)

    return Document("in", "in", reading(), form)


@pytest.mark.parametrize("form", LINES)
@settings(max_examples=25)
@given(data=st.data(), end=st.sampled_from(["\n", "\r\n", "\r"]), fails=st.booleans())
def test_excerpts_give_the_sentences_and_the_fault_of_the_whole(form, data, end, fails):
    lines = data.draw(st.lists(st.sampled_from(LINES[form]), min_size=5, max_size=30))
    text = "\n".join([*lines, ""]).replace("\n", end)
    # A file's blocks end with a line, or between the two characters of a line end.
    cut = data.draw(st.sampled_from([at + 1 for at, each in enumerate(text) if each in "\r\n"]))
    blocks, size = [text[:cut], text[cut:]], data.draw(st.integers(1, 60))
    pieces = list(excerpts(document(blocks, form, fails=fails), size, CONVENTIONS))
    assert "".join(block for piece in pieces for block in piece.document.blocks) == text
    assert read(pieces) == read([Excerpt(document(blocks, form, fails=fails))])


@pytest.mark.parametrize("gaps", [" ", "\n", " \n"])
def test_running_text_with_no_blank_line_is_cut_too(gaps):
    choose = random.Random(gaps).choice
    text = "".join(choose(PROSE[:-1]) + choose(gaps) for _ in range(1500))
    pieces = list(excerpts(document([text], "text"), 5000, CONVENTIONS))
    assert len(pieces) > 1
    assert read(pieces) == read([Excerpt(document([text], "text"))])


@given(st.lists(st.lists(st.integers(0, 5), max_size=6), max_size=6), st.integers(1, 12))
def test_shards_do_not_depend_on_the_batches(batches, limit):
    expected = [[]]
    for size in (size for batch in batches for size in batch):
        expected += [[]] if size and sum(expected[-1]) >= limit else []
        expected[-1].append(size)
    planned = list(plans((Batch(sizes, sizes) for sizes in batches), limit))
    assert [plan.shard.number for plan in planned] == list(range(len(expected)))
    assert expected == [
        [size for (a, b, _), items in zip(*plan[1:], strict=True) for size in items[a:b]]
        for plan in planned
    ]


def test_a_reader_that_replaces_one_that_died_goes_on_where_that_was(write):
    path = write("It rains.\n\n" * 40)
    file = File.of(Source(str(path), "in"))
    job = Job(None, None, "cpu", CONVENTIONS, None, DocumentReader(), False, os.getcwd())
    first = LargeFiles()
    parcels = [first.parcel(job, file, 100, number) for number in range(6)]
    assert parcels[3][0].continues and parcels[-1] == (None, (False, []))
    assert [LargeFiles().parcel(job, file, 100, number) for number in range(6)] == parcels
    write("Another text.")
    with pytest.raises(InputError, match="has changed"):
        LargeFiles().parcel(job, file, 100, 3)
