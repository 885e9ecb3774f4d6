import gzip

import pytest

from tests.variants import SAVED_AGAIN
from treegraft.parser import InputError
from treegraft.parser.support.files import read_blocks, read_lines, read_utf8, write_text
from treegraft.parser.support.limits import MAX_LINE

TEXT = "Un café “noir”\n\ndéjà vu\n"


def lines(path, encoding=None):
    return [line.rstrip() for _, line in read_lines(path, encoding)]


@pytest.mark.parametrize("how", SAVED_AGAIN)
@pytest.mark.parametrize("copies", [1, 30_000])
def test_a_file_reads_the_same_however_it_was_saved(write, how, copies):
    path = write(SAVED_AGAIN[how](TEXT * copies), "mes données/é 1.txt")
    assert lines(path) == (TEXT * copies).splitlines()


def test_a_legacy_encoding_is_announced_once_and_can_be_overridden(write, capsys):
    path = write(b"plain\n" * 100_000 + "é\n".encode("latin-1"))
    assert lines(path)[-1] == lines(path)[-1] == "é"
    assert capsys.readouterr().err.count("assuming Windows-1252") == 1
    assert lines(path, "cp1251")[-1] == "й"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"%PDF-1.7\n", ": this is a PDF"),
        (b"text\nand then\0binary data of some length\n", ":2: this is binary"),
        ("é\nè\n".encode() + b"\xe9\n", ":3: byte 0xe9 is not valid UTF-8"),
        (gzip.compress(b"cut short\n" * 99, mtime=0)[:-9], ": damaged gzip"),
    ],
)
def test_what_is_not_text_is_refused(write, content, message):
    path = write(content)
    with pytest.raises(InputError) as caught:
        lines(path)
    assert str(caught.value).startswith(f"{path}{message}")


def outcome(blocks):
    """All that was read, or the message that ended it."""
    try:
        return b"".join(blocks)
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("start", [b"", b"plain\n" * 100_000, "é\n".encode() * 200_000], ids=len)
@pytest.mark.parametrize(
    "rest",
    [b"", b"no end", b"a\r\nb\r", b"\xef\xbb\xbfa\n", b"\xe9\n", b"a NUL\0 in a line of text\n"],
)
def test_the_quick_way_to_utf8_reads_what_the_usual_way_does(write, start, rest):
    def counted(blocks, lines=0):
        for last_line, block in blocks:
            lines += block.count(b"\n")
            assert last_line == lines
            yield block

    path = write(start + rest)
    assert outcome(counted(read_utf8(path))) == outcome(map(str.encode, read_blocks(path)))


def test_a_line_past_the_limit_is_refused(write):
    with pytest.raises(InputError, match=":2: a line is over the limit"):
        lines(write(b"short\n" + b"x" * (MAX_LINE + 1)))


def test_an_interrupted_write_leaves_the_earlier_file(write):
    path = write("earlier")
    with pytest.raises(KeyboardInterrupt), write_text(path) as out:
        out.write("half")
        raise KeyboardInterrupt
    assert [(file, file.read_text()) for file in path.parent.iterdir()] == [(path, "earlier")]
