"""Partage TSV: a line a word, with its heads and its supertags (docs/formats.md)."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, pairwise

from treegraft.parser import _kernel
from treegraft.parser.astar.scores import Inventory, Scores
from treegraft.parser.supertag import ANCHOR, parse_supertag
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.files import FilePath, display_name, read_utf8
from treegraft.parser.support.limits import MAX_LINE, MAX_SUPERTAGS, MAX_WORDS
from treegraft.parser.support.threads import ordered_map
from treegraft.parser.trees.tree import escape_brackets, written_words

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    from typing import TypeVar

    Output = TypeVar("Output")

_MAX_SENTENCE = 8 * MAX_LINE
_ANCHOR = " " + ANCHOR
_FAULTS = {
    "tabs": "expected Partage TSV, but this line has no tabs; spaces do not separate columns",
    "id": "expected a word's number in the first column, found {}",
    "order": "the word number {} is out of order; a sentence counts from 1, after a blank line",
    "word": "the word column is empty",
    "columns": "expected tabs, not spaces, between a number, a word, heads and supertags",
    "head": "expected HEAD:PROBABILITY in the head column, found {}",
    "beyond": "the head {} lies beyond the sentence",
    "supertag": "expected SUPERTAG:PROBABILITY, found {}",
    "number": "{} is not a number",
    "range": "the probability {} is not between 0 and 1",
    "words": f"the sentence is over the limit of {MAX_WORDS:,} words",
    "supertags": f"the word is over the limit of {MAX_SUPERTAGS:,} supertags",
}


def read_partage(
    path: FilePath, *, softmax: bool = False, encoding: str | None = None
) -> Iterator[Scores]:
    """Stream the sentences of a Partage TSV file.

    Args:
        path: The file, or ``-`` for standard input.
        softmax: Apply a softmax to each head column first.
        encoding: The file's encoding; by default it is detected.

    Returns:
        The sentences in order, a batch at a time.

    Raises:
        InputError: The file is malformed. The sentences before the fault are given first.
    """
    return map_partage(lambda scores: scores, path, softmax=softmax, encoding=encoding)


def map_partage(
    work: Callable[[Scores], Output],
    path: FilePath,
    *,
    jobs: int = 1,
    softmax: bool = False,
    encoding: str | None = None,
) -> Iterator[Output]:
    """Apply ``work`` to each batch of a file, in order; the threads share the reading too."""
    name = display_name(path)

    def scan_and_work(block: tuple[int, bytes]) -> tuple[Output, InputError | None]:
        scores, fault = _scan(*block, softmax)
        return work(scores), fault

    blocks = _whole_sentences(read_utf8(path, encoding), name)
    for output, fault in ordered_map(scan_and_work, blocks, jobs):
        yield output
        if fault:
            raise fault.at(name)


def _whole_sentences(blocks: Iterable[tuple[int, bytes]], name: str) -> Iterator[tuple[int, bytes]]:
    """Cut text again, at blank lines, and give each part the number of its first line."""
    pending: list[bytes] = []
    line, lines, size, check_at = 1, 0, 0, MAX_WORDS
    for last_line, block in blocks:
        cut = _after_last_blank_line(block)
        if cut:
            yield line, b"".join([*pending, block[:cut]])
            pending, lines, size, check_at = [], 0, 0, MAX_WORDS
        pending.append(block[cut:])
        lines += pending[-1].count(b"\n")
        size += len(pending[-1])
        line = last_line + 1 - lines
        if lines > check_at:
            # Either the scanner refuses this much, or it is mostly comments.
            _, fault = _scan(line, b"".join(pending), True)
            if fault and "beyond" not in fault.cause:
                raise fault.at(name)
            check_at += 2 * lines
        if size > _MAX_SENTENCE:
            raise InputError(f"a sentence is over the limit of {_MAX_SENTENCE:,} bytes", name, line)
    if size:
        yield line, b"".join(pending)


def _after_last_blank_line(block: bytes) -> int:
    end = len(block)
    while end:
        start = block.rfind(b"\n", 0, end - 1) + 1
        if not block[start:end].decode().strip(" \t\xa0\n"):
            return end
        end = start
    return 0


def _scan(line: int, text: bytes, softmax: bool) -> tuple[Scores, InputError | None]:
    batch, words, tags, lines, tag_lines, (fault, offset, culprit) = _kernel.scan(text, softmax)
    error = None
    if fault:
        cause = _FAULTS[fault].format(excerpt(culprit.decode(errors="ignore")))
        error = InputError(cause, line=line + offset)
    texts = tags.decode().split("\n")[:-1]
    try:
        inventory = Inventory(texts)
    except InputError as refusal:
        offset = next(at for at, tag in zip(tag_lines, texts, strict=True) if not _is_valid(tag))
        before = text.split(b"\n")[: lines[bisect_right(lines, offset) - 1]]
        return _scan(line, b"\n".join(before), softmax)[0], refusal.at(None, line + offset)
    flat = words.decode().split("\n")
    sentences = [flat[start:end] for start, end in pairwise(batch.sentence_starts)]
    return Scores(sentences, inventory, batch, [line + at for at in lines]), error


def _is_valid(supertag: str) -> bool:
    try:
        parse_supertag(supertag)
    except InputError:
        return False
    return True


def format_sentence(
    words: Sequence[str],
    heads: Iterable[Iterable[tuple[int, float]]],
    supertags: Iterable[Iterable[tuple[object, float]]],
) -> str:
    """One sentence's lines, and the blank line that ends it."""
    lines = [
        f"{number}\t{escape_brackets(word)}\t"
        + "|".join([f"{head}:{probability!r}" for head, probability in word_heads])
        + "".join([f"\t{tag}:{probability!r}" for tag, probability in word_tags])
        for number, (word, word_heads, word_tags) in enumerate(
            zip(words, heads, supertags, strict=True), 1
        )
    ]
    return "\n".join(lines) + "\n\n"


def format_choices(words: Sequence[str], heads: Iterable[int], supertags: Iterable[object]) -> str:
    """A sentence in which each word has one head and one supertag."""
    return format_sentence(words, ([(h, 1.0)] for h in heads), ([(t, 1.0)] for t in supertags))


def format_scores(scores: Scores) -> str:
    """All the sentences of a batch."""
    texts, everything = scores.inventory.texts, _kernel.Options()

    def supertags(index: int) -> Iterator[list[tuple[str, float]]]:
        for row in scores.batch.distributions(index, False, everything):
            yield [(texts[tag], probability) for tag, probability in row]

    return "".join(
        format_sentence(words, scores.heads(index), supertags(index))
        for index, words in enumerate(scores.sentences)
    )


def format_analysis(words: Sequence[str], heads: Iterable[int], supertags: Iterable[str]) -> str:
    """What ``astar`` prints: each word with its head and its anchored supertag."""
    rows = zip(count(1), words, heads, supertags, written_words(words))
    return "".join(
        [
            f"{number}\t{word}\t{head}\t{tag.replace(_ANCHOR, ' ' + written, 1)}\n"
            for number, word, head, tag, written in rows
        ]
    )
