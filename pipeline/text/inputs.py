"""The input formats of ``parse``. Each gives sentences in chunks, as the text arrives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

from treegraft.parser.support.errors import InputError, excerpt, notify
from treegraft.parser.trees.tree import escape_brackets
from treegraft.pipeline.text.conllu import UPOS, XPOS, read_conllu
from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.text.markup import may_have_markup, stray_markup
from treegraft.pipeline.text.multiwords import WordSplitter
from treegraft.pipeline.text.patterns import pattern
from treegraft.pipeline.text.prose import Markup, Prose
from treegraft.pipeline.text.sentence import Sentence
from treegraft.pipeline.text.sentences import split_sentences
from treegraft.pipeline.text.tokens import Token, Tokenizer

__all__ = ["SPLITTING_VERSION", "Sentence", "read_sentences"]

SPLITTING_VERSION = 3  # goes up when a text gives other sentences or tokens

# As in treebanks, a no-break or hair space between two characters belongs to the word.
_GIVEN_TOKEN = pattern(r"\S+(?:[\xa0\u2000-\u200a\u202f]+\S+)*")
_LINE = pattern(r"([^\r\n]*)(?:\r\n|\r|\n)|([^\r\n]+)")
# Thai, Lao, Tibetan, Burmese, Khmer, kana and Chinese characters
_UNSPACED = pattern("[\u0e00-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]")

Line = tuple[int, str]  # its offset and its text


class _Splitters(NamedTuple):
    """From a sentence to its tokens, and from those to its words."""

    tokenizer: Tokenizer
    words: WordSplitter


def read_sentences(
    blocks: Iterable[str],
    input_format: str,
    conventions: Conventions,
    name: str = "<text>",
    *,
    keep_tags: bool = False,
    check_tag: Callable[[str], object] | None = None,
    markup: Markup | None = stray_markup,
    noted: set[str] | None = None,
) -> Iterator[list[Sentence]]:
    """Read sentences from blocks of whole lines.

    Args:
        blocks: The input. Offsets point into the text that they make together.
        input_format: ``text``, ``lines``, ``tokens``, ``tagged`` or ``conllu``.
        conventions: How ``text`` and ``lines`` are split.
        name: What messages call the input.
        keep_tags: Whether CoNLL-U gives the words' tags, as ``tagged`` always does.
        check_tag: Is called with each given tag, and raises `InputError` to refuse it.
        markup: What finds the prose of ``text`` and ``lines``; None takes every character.
        noted: The kinds of note that earlier documents have had, and this one is spared.

    Yields:
        The sentences that each block finishes.

    Raises:
        InputError: A line is malformed. The sentences before it have been yielded.
    """
    read_tag = partial(_read_tag, check_tag)
    noted = set() if noted is None else noted
    if input_format == "text":
        chunks = _raw_text(blocks, _splitters_for(conventions), markup)
    elif input_format == "lines":
        chunks = _by_line(blocks, partial(_raw_line, _splitters_for(conventions), markup), name)
    elif input_format == "tagged":
        chunks = _by_line(blocks, partial(_tagged_line, read_tag), name)
    elif input_format == "conllu":
        lines = ([line for _, line in block] for block in _lines(blocks))
        column = UPOS if conventions.tag_column == "UPOS" else XPOS
        chunks = read_conllu(lines, name, read_tag if keep_tags else None, column)
        chunks = _noting_no_tags(chunks, name, column) if keep_tags else chunks
    else:
        chunks = _by_line(blocks, _given_line, name)
    if input_format in ("text", "lines"):
        chunks = _noting_unspaced(chunks, name, noted)
    number = 0
    for chunk in chunks:
        for sentence in chunk:
            sentence.number = number = number + 1
        yield chunk


def is_unspaced(text: str) -> bool:
    """Whether most of a text is in a script that has no spaces between its words."""
    return not text.isascii() and 2 * len(_UNSPACED.findall(text)) > len(text)


def tokenizer_for(conventions: Conventions) -> Tokenizer:
    """One tokenizer for equal conventions, so that what it remembers serves every document."""
    return _splitters_for(conventions).tokenizer


def _splitters_for(conventions: Conventions) -> _Splitters:
    fields = vars(conventions).values()
    return _shared_splitters(*(tuple(each) if isinstance(each, list) else each for each in fields))


@lru_cache(maxsize=4)
def _shared_splitters(*fields: Any) -> _Splitters:
    conventions = Conventions(*fields)
    return _Splitters(Tokenizer(conventions), WordSplitter(conventions))


def _raw_text(
    blocks: Iterable[str], splitters: _Splitters, markup: Markup | None
) -> Iterator[list[Sentence]]:
    prose, lexicon = Prose(), splitters.tokenizer.lexicon
    for found in split_sentences(markup(blocks, prose) if markup else blocks, lexicon):
        sentences = [_sentence(splitters, text, offset) for offset, text in found]
        yield prose.restore([each for each in sentences if each.words])


def _raw_line(splitters: _Splitters, markup: Markup | None, offset: int, line: str) -> Sentence:
    if markup is None or not may_have_markup(line):
        return _sentence(splitters, line.strip(), offset + _indent(line))
    prose = Prose(offset)
    line = "".join(markup([line], prose))
    sentence = _sentence(splitters, line.strip(), _indent(line))
    prose.restore([sentence] if sentence.words else [])
    return sentence


def _sentence(splitters: _Splitters, text: str, offset: int) -> Sentence:
    sentence = Sentence.from_text(text, splitters.tokenizer.words(text), offset)
    splitters.words.split(sentence)
    return sentence


def _noting_unspaced(
    chunks: Iterator[list[Sentence]], name: str, noted: set[str]
) -> Iterator[list[Sentence]]:
    for chunk in chunks:
        texts = (each.text for each in chunk if not each.text.isascii())
        if "unspaced" not in noted and any(map(is_unspaced, texts)):
            noted.add("unspaced")
            notify(
                f"{name}: this script has no spaces between words, and Treegraft does not find"
                " them; split the text into words first, and give it as --input-format tokens"
            )
        yield chunk


def _noting_no_tags(
    chunks: Iterator[list[Sentence]], name: str, column: int
) -> Iterator[list[Sentence]]:
    seen = tagged = False
    for chunk in chunks:
        seen = seen or bool(chunk)
        tagged = tagged or any(any(each.tags or ()) for each in chunk)
        yield chunk
    if seen and not tagged:
        place = "fourth column, UPOS" if column == UPOS else "fifth column, XPOS"
        notify(f"{name}: there were no tags to keep: the {place}, is empty")


def _lines(blocks: Iterable[str]) -> Iterator[list[Line]]:
    offset, after_return = 0, False
    for block in blocks:
        # A block may end between the two characters of a Windows line end.
        start = int(after_return and block.startswith("\n"))
        yield [(offset + m.start(), m[1] or m[2] or "") for m in _LINE.finditer(block, start)]
        offset, after_return = offset + len(block), block.endswith("\r")


def _by_line(
    blocks: Iterable[str], read: Callable[[int, str], Sentence], name: str
) -> Iterator[list[Sentence]]:
    number = 0
    for lines in _lines(blocks):
        sentences: list[Sentence] = []
        for offset, line in lines:
            number += 1
            try:
                sentences.append(read(offset, line))
            except InputError as error:
                yield sentences
                raise error.at(name, number) from None
        yield sentences


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _given_line(offset: int, line: str) -> Sentence:
    words = line.split() if line.isascii() else _GIVEN_TOKEN.findall(line)
    return Sentence.from_text(line.strip(), words, offset + _indent(line))


def _tagged_line(read_tag: Callable[[str], str | None], offset: int, line: str) -> Sentence:
    tokens, tags = [], []
    for match in _GIVEN_TOKEN.finditer(line):
        word, _, tag = match[0].rpartition("/")
        if not word or not tag:
            raise InputError(f"expected word/TAG, or word/_ for any tag, found {excerpt(match[0])}")
        start = offset + match.start()
        tokens.append(Token(word, start, start + len(word)))
        tags.append(read_tag(tag))
    return Sentence(" ".join(token.text for token in tokens), tokens, tags)


def _read_tag(check: Callable[[str], object] | None, written: str) -> str | None:
    if written == "_":
        return None
    tag = escape_brackets(written)
    if check:
        check(tag)
    return tag
