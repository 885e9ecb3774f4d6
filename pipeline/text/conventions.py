"""How a treebank splits its text, learned from its trees and saved with the model."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.files import FilePath, display_name, read_lines
from treegraft.pipeline.text.languages import LANGUAGES
from treegraft.pipeline.text.patterns import pattern
from treegraft.pipeline.text.spelling import spelling

JOINERS = "-/"
_ABBREVIATION = pattern(r"[^\W\d_][\w.]*\.")
_GIVEN_ABBREVIATION = pattern(r"[^\W_][^\s,;]*")
_COMPOUND = pattern(r"[^\d_]+(_[^\d_]+)+")
_ORDINAL = pattern(r"\d\d?\.")
_MOST_WORDS = 30_000  # of the vocabulary; more would only slow the start


@dataclass
class Conventions:
    """How a model's text is split into sentences and tokens. All words here are in lower case.

    Attributes:
        language: A code such as ``en``. English, French and Indonesian have rules of their own.
        split: The joiners, of ``-`` and ``/``, that are tokens of their own between words.
        prefixes: Words that keep their hyphen all the same.
        whole: Words that stay in one piece despite their punctuation, such as abbreviations.
        compounds: Words that are written with spaces, which underscores stand for.
        starters: Words whose capital shows that a sentence starts, separated by spaces.
        vocabulary: The common words, separated by spaces.
        names: Those of them that usually have a capital inside a sentence.
        ordinals: Whether a number keeps a full stop inside a sentence, as in German "3. Mai".
        abbreviations: The user's own, each with its full stop.
        multiwords: Each a token and its words, separated by tabs. The token may come after
            another and a space, and is then split so only there.
        clitics: Endings such as ``-nya``, and beginnings such as ``ve-``, that are words of their
            own, except in the tokens that ``multiwords`` lists.
        weak_clitics: Those that are split only off a word of the vocabulary.
        elisions: Tokens such as ``l'``, which no space parts from the next.
        tag_column: The column of CoNLL-U that has the model's parts of speech: XPOS, or UPOS.
    """

    language: str = "en"
    split: str = ""
    prefixes: list[str] = field(default_factory=list)
    whole: list[str] = field(default_factory=list)
    compounds: list[str] = field(default_factory=list)
    starters: str = ""
    vocabulary: str = field(default="", repr=False)
    names: str = field(default="", repr=False)
    ordinals: bool = False
    abbreviations: list[str] = field(default_factory=list)
    multiwords: list[str] = field(default_factory=list, repr=False)
    clitics: list[str] = field(default_factory=list)
    weak_clitics: list[str] = field(default_factory=list)
    elisions: list[str] = field(default_factory=list)
    tag_column: str = "XPOS"

    def with_abbreviations(self, words: Iterable[str]) -> Conventions:
        """These conventions, with more abbreviations.

        Args:
            words: Abbreviations in any case, with or without the last full stop. One of several
                words, such as ``op. cit.``, counts as each of its words that has a full stop.

        Returns:
            A new object; this one is unchanged.

        Raises:
            InputError: One of them is not a word, or ``words`` is a single string.
        """
        if isinstance(words, str):
            raise InputError(f"give the abbreviations as a list, such as [{excerpt(words)}]")
        given = {each for word in words for each in _abbreviations_in(word)}
        return replace(self, abbreviations=sorted({*self.abbreviations, *given}))


def read_abbreviations(path: FilePath, encoding: str | None = None) -> list[str]:
    """Read a file with an abbreviation a line, in which ``#`` starts a comment.

    Args:
        path: The file.
        encoding: Its encoding, if it is not to be detected.

    Returns:
        The abbreviations, for `Conventions.with_abbreviations`.

    Raises:
        InputError: The file cannot be read, or a line is not an abbreviation.
    """
    found = []
    for number, line in read_lines(path, encoding):
        try:
            found += _abbreviations_in(line.partition("#")[0])
        except InputError as error:
            raise error.at(display_name(path), number) from None
    return found


def _abbreviations_in(entry: str) -> list[str]:
    words = spelling(entry).lower().split()
    if not all(map(_GIVEN_ABBREVIATION.fullmatch, words)):
        raise InputError(f"expected one abbreviation, such as 'approx.', found {excerpt(entry)}")
    shortened = [word for word in words[:-1] if word.endswith(".")] + words[-1:]
    return [word.rstrip(".") + "." for word in shortened]


def learn_conventions(sentences: Sequence[Sequence[str]], language: str = "auto") -> Conventions:
    """Count which way the training trees go.

    Args:
        sentences: The words of each training sentence.
        language: Its code, or ``auto`` to recognize English, French and Indonesian.

    Returns:
        The conventions, which hold only what JSON can.
    """
    written = Counter(word for words in sentences for word in words)
    counts: Counter[str] = Counter()
    for word, count in written.items():
        counts[spelling(word).lower()] += count
    if language == "auto":
        shares = {
            code: sum(counts[word] for word in known.markers.split())
            for code, known in LANGUAGES.items()
        }
        language = max(shares, key=shares.__getitem__)
        language = language if shares[language] > counts.total() / 25 else "other"

    def joined(joiner: str) -> Counter[str]:
        inside = re.compile(rf"[^\W_]{joiner}[^\W_]")
        return Counter({word: count for word, count in counts.items() if inside.search(word)})

    alone = _count_between_words(sentences)
    split = "".join(joiner for joiner in JOINERS if alone[joiner] > joined(joiner).total() / 2)
    candidates = {
        word for word in counts if len(word) > 1 and not word.isalnum() and " " not in word
    }
    apart, hyphenated = _count_apart(sentences, candidates)
    attached = Counter(word.partition("-")[0] for word in joined("-").elements())
    kinds = Counter(word.partition("-")[0] for word in joined("-"))
    usual = {word for word in candidates if counts[word] > apart[word]}
    vocabulary = sorted(_vocabulary(counts))
    return Conventions(
        language,
        split,
        prefixes=sorted(
            prefix
            for prefix, count in attached.items()
            if "-" in split and prefix.isalpha() and count > hyphenated[prefix] + 2
            if kinds[prefix] > 2  # "follow-up" alone does not make "follow" a prefix
        ),
        whole=sorted(word for word in usual if _needs_listing(word, counts[word], split)),
        compounds=sorted(usual & _compounds(counts)),
        starters=" ".join(sorted(_starters(sentences, written))),
        vocabulary=" ".join(vocabulary),
        names=" ".join(_names(sentences, vocabulary)),
        ordinals=_has_ordinals(sentences),
    )


def _count_between_words(sentences: Sequence[Sequence[str]]) -> Counter[str]:
    """How often each joiner is a token between two words, as a list's bullet is not."""
    return Counter(
        word
        for words in sentences
        for before, word, after in zip(words, words[1:], words[2:], strict=False)
        if word in JOINERS and before.isalnum() and after.isalnum()
    )


def _compounds(counts: Counter[str]) -> set[str]:
    """The words with underscores, if these stand for spaces.

    Compounds such as "à_partir_de" are full of the commonest words; identifiers are not.
    """
    joined = {word for word in counts if "_" in word and _COMPOUND.fullmatch(word)}
    commonest = {word for word, _ in counts.most_common(50) if len(word) > 1}
    phrases = sum(counts[word] for word in joined if commonest.intersection(word.split("_")))
    return joined if 4 * phrases > sum(counts[word] for word in joined) else set()


def _starters(sentences: Sequence[Sequence[str]], written: Counter[str]) -> set[str]:
    """Words that are usually in lower case, and whose capital mostly comes from being first."""
    first = Counter(next(filter(str.isalpha, words[:3]), "") for words in sentences)
    return {
        word.lower()
        for word, count in first.items()
        if word.istitle() and count >= 2 and count >= 2 * (written[word] - count)
        if written[word.lower()] > written[word] - count
    }


def _vocabulary(counts: Counter[str]) -> list[str]:
    common = (word for word, count in counts.most_common() if count > 1 and word.isalpha())
    return [word for word in common if counts[word] > counts[f"{word}."]][:_MOST_WORDS]


def _names(sentences: Sequence[Sequence[str]], vocabulary: list[str]) -> list[str]:
    """The words of which at most half are in lower case, where they do not come first."""
    inner = Counter(word for words in sentences for word in words[1:])
    return [word for word in vocabulary if inner[word] <= inner[word.title()]]


def _has_ordinals(sentences: Sequence[Sequence[str]]) -> bool:
    """Whether one in twenty of the small numbers inside sentences has a full stop."""
    inner = [word for words in sentences for word in words[1:-1] if len(word) < 4]
    dotted = sum(bool(_ORDINAL.fullmatch(word)) for word in inner)
    return dotted > max(2, sum(map(str.isdigit, inner)) / 20)


def _needs_listing(word: str, count: int, split: str) -> bool:
    if "_" in word or not word[0].isalpha():
        return False
    if _ABBREVIATION.fullmatch(word):
        return count > 1 or len(word) < 5
    if word.endswith("+"):
        return count > 2
    return "'" in word[1:-1] or (count > 1 and any(joiner in word for joiner in split))


def _count_apart(
    sentences: Sequence[Sequence[str]], candidates: set[str]
) -> tuple[Counter[str], Counter[str]]:
    """How often each candidate is written as several tokens, and each word before a hyphen."""
    bare = {word.replace("_", ""): word for word in sorted(candidates)}
    beginnings = {word[:end] for word in bare for end in range(1, min(len(word), 60))}
    apart: Counter[str] = Counter()
    hyphenated: Counter[str] = Counter()
    for sentence in sentences:
        words = [word.lower().replace("’", "'") for word in sentence]
        for index, run in enumerate(words):
            hyphenated[run] += words[index + 1 : index + 2] == ["-"]
            for following in words[index + 1 : index + 6]:
                if run not in beginnings:
                    break
                run += following
                if run in bare:
                    apart[bare[run]] += 1
    return apart, hyphenated
