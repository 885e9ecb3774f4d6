"""Split a sentence into tokens as a model's training trees do.

No library does that: each has one fixed convention, and treebanks differ on hyphens, slashes,
abbreviations and compounds. Only a full stop and a hyphen at a line end depend on their context.
The rest is decided once for each run of characters between spaces, and remembered.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain
from typing import TYPE_CHECKING

from treegraft.pipeline.text.contractions import CUTS
from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.text.languages import LANGUAGES, Language
from treegraft.pipeline.text.lexicon import EXCLAIMED, Lexicon, Stop
from treegraft.pipeline.text.marks import RAISED, RAISED_MARK, final_references
from treegraft.pipeline.text.patterns import pattern
from treegraft.pipeline.text.spelling import spelling

if TYPE_CHECKING:
    import regex


@dataclass(frozen=True, slots=True)
class Token:
    """A word of a sentence.

    Attributes:
        text: The word as it was written, but for a hyphen that only broke a line, and with ``_``
            for the spaces in a compound.
        start: The offset of its first character, if it came from a text.
        end: The offset after its last character, if it came from a text.
    """

    text: str
    start: int | None = None
    end: int | None = None


_LETTER = r"[\p{L}\p{N}\p{M}_\u00ad\u200b-\u200d\ufffd°]"
_FIRST = r"""(?<![^(\["“‘—])"""  # at the start of a run, or after what opens it
_LANGUAGE = r"(?:\p{L}{1,12}\+\+\d*|[A-Z]\#)(?![\w+])"  # C++, C#
_ELIDED = "em|er|im|tis|twas|twere|twould|til|cause|cept|bout|neath|n['’]?|s"
_PIECE = rf"""
    (?P<fixed>
        (?:(?:https?|ftp)://|www\.|doi:(?=10\.)|\b[\w.-]{{1,64}}\.(?:com|org|net|edu|gov|io)/)
        (?:[.,;:!?'‘’(\[\]{{}}]*?(?:\([\w,.%-]*+\)|[^<>"“”‘’'.,;:!?()\[\]{{}}]++))++  # an address
      | [\w.+-]{{1,64}}@[\w-]+(?:\.[\w-]+)+
      | {_FIRST}(?:(?:~|\.\.?|/[a-z]++)/|[A-Z]:\\)(?:[.-]*+[\w/\\]++)++  # a file's path
      | ^(?:[:;=]['-]?[()DPpO/|*]|</?3|\^_*\^|-_-|<>|-(?:[LR][RSC]B|NONE)-|</?[A-Za-z]+>)(?![^.,!?])
      | [:;]-?\)+$ | :-?\($
      | \b{EXCLAIMED}!(?![!?])
      | (?<![\w@#&])(?:@\w++(?:\.[a-z]\w*+)*+|\#\d*+\p{{L}}\w*+)  # a user, a hashtag
      | {_LANGUAGE}
      | (?<![^(\["“=$€£])[-+−]\.?\d++(?:[.,]\d++)*+(?![-\p{{L}}])  # a number with its sign
      | \d++(?:\.\d++)?[eE][-+−]\d++(?!\w)                   # 1e-5
      | (?<![^(\["“/])\.\p{{L}}\w++                          # .NET, .txt
      | {_FIRST}(?:['’](?i:{_ELIDED})(?![\w'’-]) | ’\p{{L}}++(?!['’]))  # 'em, ’ouse
      | (?<=[\w+\#.)\]!%])['’]s\b                            # after C++ or a bracket
      | {_FIRST}(?:&c\b|(?i:w/o?|b/c|n/a|c/o|ol['’]|o['’])(?!\w)) | &[a-z]{{2,5}};
      | \.{{2,}} | -+> | -{{2,}} | —+ | [<>!=]=+ | => | `` | '' | [?!]+ | \*+ | \#{{2,}}
    )
  | (?P<word>
        (?:(?<![^(])(?:\.(?=\d)|['’](?=\d\ds?\b)))?
        {_LETTER}++
        (?:(?:[-‐‑.'’&] | /(?!{_LANGUAGE}) | [`´](?=[a-z]{{1,2}}\b)
            | (?<=\p{{L}})\.-(?=\p{{Lu}}$) | (?<=\d)[,:](?=\d)){_LETTER}++)*+
    )
  | \X
"""
# Most runs are a word and its punctuation, to which none of the fixed pieces applies.
_PLAIN = pattern(
    rf"""([(\["“]?)((?![\d.]*[eE]-|www|.*{EXCLAIMED})[A-Za-z0-9]++(?:[-.'’][A-Za-z0-9]++)*+|)"""
    r"""([)\]"”%]*+(?:[,.?!]["”)]?|[;:])?)"""
)
_INITIALS = pattern(r"(?:[^\W\d_]{1,2}\.-?)+[^\W\d_]")
_NUMBERS = pattern(r"\d+/\d+(?:/\d+)?|\d{3}-\d{3}-\d{4}|\d{4}-\d\d-\d\d")
_THOUSANDS = pattern(r"\d{3}(?:,\d+)?")
_MEASURE = pattern(r"(\d+(?:[.,]\d+)?)(°[CF]|[kmµμn]?(?:g|m|l|L|M|Hz)|cm|km|am|pm|mph)")
_FOOTNOTE = pattern(r"[^\W\d_]*[a-z]{3}(?=\.\d{1,3}$)")
_ENGLISH_ENDING = pattern(r"(?i)(?<=.)(?:n['’`´]t|['’`´](?:s|m|d|re|ve|ll))$")
_ENGLISH_FUSED = {"cannot": 3, "gonna": 3, "wanna": 3, "gotta": 3, "lemme": 3, "gimme": 3}
_ENGLISH_FUSED |= CUTS
# After punctuation or a word, but not in "km²", "x²" or "10³"
_RAISED_NOTE = pattern(
    rf"""(?:(?<=[.,;:?!"”’)\]])|(?<=[^\W\d_{RAISED}]{{2}}[a-z]{{2}})){RAISED_MARK}(?!\w)"""
)
_FRENCH_ELISION = pattern(r"(?i)(?:[cdjlmnst]|[^\W\d_]*qu)['’]")
_FRENCH_ENDING = pattern(
    r"(?i)(?<=.)(?:-t)?-(?:je|tu|ils?|elles?|on|nous|vous|ce|moi|toi|lui|leur|les?|la|y|en|ci|là)$"
)
_CUT = pattern(r"[-‐‑/]")
_STOP = pattern(
    r"""\.(?<=[\w\u0300-\u036f]\.)(?=[\s,;:?!)\]"”'’¹²³⁴-⁹]|\[\d|[-/][^\W\d]{3}|\.(?!\.)|$)"""
)
_CLOSING = pattern(r"""[\s"'”’»)\]}]*+""")
_MARKER = pattern(r"(?:[#*-]+\s+)?(?:\d{1,3}(?:\.\d\d?)*|[A-Za-z]|[ivxIVX]{2,4})")
_BROKEN = pattern(
    r"[-‐\u00ad](?<=[^\W_].|[\u0300-\u036f].)[^\S\r\n]*+(?:\r\n?|\n)\s*+([^\W_]\w*)(?=(-\w)?)"
)
_LAST_PART = pattern(r"(-?)([\w\u0300-\u036f]*)$")
_SUSPENDING = frozenset({"and", "or", "to", "et", "ou", "und", "oder"})  # "pre- and post-war"
_EMPHASIZED = pattern(r"(_?)([^\W_][^_]*(?<=\w))(_?)")  # plain text's italics: _never_
_WORD_JOINER = "\u2060"  # typesetters put it beside dashes and ellipses, to forbid a line break
_LONGEST_COMPOUND = 6
_LONGEST_SPLIT = 200  # a longer run of characters is not a word of any language
_REMEMBERED = 1 << 16  # runs of characters; they take about 12 MB


@cache
def _pieces() -> regex.Pattern[str]:
    import regex  # its import and this pattern take a while, and plain words need neither

    return regex.compile(_PIECE, regex.VERBOSE)


class _Memory(dict[str, tuple[str, ...]]):
    """The words of each run of characters. A hit never enters Python code."""

    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self._split = split

    def __missing__(self, run: str) -> tuple[str, ...]:
        words = tuple(self._split(run))
        if len(self) >= _REMEMBERED:
            self.clear()
        if len(run) <= _LONGEST_SPLIT:
            self[run] = words
        return words


class Tokenizer:
    """Splits by general rules, those of the language, and the treebank's conventions."""

    def __init__(self, conventions: Conventions) -> None:
        self.lexicon = Lexicon(conventions)
        self._language = conventions.language
        self._split = conventions.split
        self._prefixes = set(conventions.prefixes)
        self._whole = {*conventions.whole, *(word[:-1] for word in conventions.abbreviations)}
        self._whole.update(LANGUAGES.get(self._language, Language()).hyphenated.split())
        self._compounds = {word.replace("_", "") for word in conventions.compounds}
        self._openings = {word[:end] for word in self._compounds for end in range(1, len(word))}
        self._words_of = _Memory(self._split_run).__getitem__

    def words(self, sentence: str) -> list[str]:
        """The words of one sentence; `locate` finds them in it."""
        if "\n" in sentence or "\r" in sentence:
            sentence = _BROKEN.sub(self._mend, sentence)
        if cut := final_references(sentence):
            marks = sentence[cut:]
            is_one = marks[0] in "0123456789"
            return [*self.words(sentence[:cut]), *([marks] if is_one else self._plain_words(marks))]
        words: list[str] = []
        start = 0
        for stop in _STOP.finditer(sentence) if "." in sentence[:-1] else ():
            if self._keeps_stop(sentence, stop.start()):
                words += self._plain_words(sentence[start : stop.start()])
                words[-1] += "."
                start = stop.end()
        words += self._plain_words(sentence[start:])
        return list(self._with_compounds(sentence, words)) if self._compounds else words

    def _plain_words(self, text: str) -> Iterator[str]:
        return chain.from_iterable(map(self._words_of, text.split()))

    def _mend(self, broken: re.Match[str]) -> str:
        """What replaces a hyphen, the line end after it, and the rest of the word."""
        hyphen, rest, more = broken[0][0], broken[1], broken[2]
        if hyphen == "\u00ad":
            return rest
        if rest in _SUSPENDING and not more:
            return broken[0]
        part = _LAST_PART.search(broken.string, max(0, broken.start() - 40), broken.start())
        assert part
        # Typesetters break a word that has hyphens only at one of them.
        kept = part[1] or more or self.lexicon.keeps_hyphen(part[2], rest)
        return (hyphen if kept else "") + rest

    def _keeps_stop(self, sentence: str, place: int) -> bool:
        """Whether a full stop is part of the word before it."""
        if _CLOSING.fullmatch(sentence, place + 1):
            # The last one is the sentence's own, but "U.S" would be no word.
            if "." not in sentence[max(0, place - 3) : place]:
                return False
            return bool(_INITIALS.fullmatch(self._words_of(sentence[:place].split()[-1])[-1]))
        if _MARKER.fullmatch(sentence, 0, place):
            return True
        return self.lexicon.stop(sentence, place) is not Stop.ENDS

    def _split_run(self, run: str) -> list[str]:
        if run.isalpha():
            return self._split_word(run)
        if plain := _PLAIN.fullmatch(run):
            return [*plain[1], *(self._split_word(plain[2]) if plain[2] else ()), *plain[3]]
        return self._split_pieces(run)

    def _split_pieces(self, run: str) -> list[str]:
        if _WORD_JOINER in run:
            return [word for part in run.split(_WORD_JOINER) for word in self._words_of(part)]
        if not run.isascii() and len(run) <= _LONGEST_SPLIT and (note := _RAISED_NOTE.search(run)):
            before, after = run[: note.start()], run[note.end() :]
            return [*self._words_of(before), note[0], *self._words_of(after)]
        words = []
        position = 0
        while match := _pieces().match(run, position):
            start, position = match.span()
            if match.lastgroup != "word":
                words.append(match[0])
                continue
            position += self._keeps_next(match[0], run[position : position + 2])
            words += self._split_word(run[start:position])
        return words

    def _keeps_next(self, word: str, following: str) -> bool:
        """Whether the apostrophe or plus sign after a word belongs to it."""
        if following[:1] == "+":
            return following != "+/" and f"{word.lower()}+" in self._whole
        if following[:1] not in ("'", "’"):
            return False
        if self._language == "fr":
            return bool(_FRENCH_ELISION.fullmatch(word + "'"))
        return word.endswith("in") and f"{word.lower()}g" in self.lexicon.vocabulary

    def _split_word(self, word: str) -> list[str]:
        is_english = self._language == "en"
        if word.isdigit() or (word.isalnum() and word[0].isalpha()):
            cut = _ENGLISH_FUSED.get(word.lower()) if is_english else None
            is_acronym = len(word) < 4 and not word[1:].islower()  # "IM"
            return [word[:cut], word[cut:]] if cut and not is_acronym else [word]
        if len(word) > _LONGEST_SPLIT or _NUMBERS.fullmatch(word) or _INITIALS.fullmatch(word):
            return [word]
        if "_" in (word[0], word[-1]) and (emphasized := _EMPHASIZED.fullmatch(word)):
            return [*emphasized[1], *self._split_word(emphasized[2]), *emphasized[3]]
        if is_english and (ending := _ENGLISH_ENDING.search(word)):
            return [*self._split_word(word[: ending.start()]), ending[0]]
        if spelling(word).lower() in self._whole:
            return [word]
        if self._language == "fr":
            if (elided := _FRENCH_ELISION.match(word)) and elided.end() < len(word):
                return [elided[0], *self._split_word(word[elided.end() :])]
            if ending := _FRENCH_ENDING.search(word):
                return [*self._split_word(word[: ending.start()]), ending[0]]
        if is_english and (measure := _MEASURE.fullmatch(word)):
            return [measure[1], measure[2]]
        for mark in _CUT.finditer(word):
            before, after = word[: mark.start()], word[mark.end() :]
            joiner = spelling(mark[0])
            if joiner in self._split and not (joiner == "-" and before.lower() in self._prefixes):
                return [*self._split_word(before), mark[0], *self._split_word(after)]
        if (noted := _FOOTNOTE.match(word)) and noted[0].lower() in self.lexicon.vocabulary:
            return [noted[0], ".", word[noted.end() + 1 :]]
        return [word]

    def _with_compounds(self, sentence: str, words: list[str]) -> Iterator[str]:
        """The words, with the longest compound at each place made one."""
        keys = list(map(_key, words))
        spans: list[tuple[int, int]] = []
        index = 0
        while index < len(words):
            run, last = keys[index], index
            for ahead in range(index + 1, min(index + _LONGEST_COMPOUND, len(words))):
                if run not in self._openings:
                    break
                run += keys[ahead]
                last = ahead if run in self._compounds else last
            if run.isdigit() and len(run) <= 3:  # "15 000"
                while last + 1 < len(words) and _THOUSANDS.fullmatch(words[last + 1]):
                    last += 1
            if last == index:
                yield words[index]
            else:
                spans = spans or locate(sentence, words)
                yield "_".join(sentence[spans[index][0] : spans[last][1]].split())
            index = last + 1


@lru_cache(maxsize=1 << 14)
def _key(word: str) -> str:
    return spelling(word).lower()


def locate(text: str, words: list[str]) -> list[tuple[int, int]]:
    """Where each of a text's words starts and ends.

    A word may lack a hyphen and line end that the text has, and have ``_`` for its spaces.
    """
    spans = []
    end = 0
    for word in words:
        start = text.index(word[0], end)
        end = start + len(word)
        if not text.startswith(word, start):
            end = start
            for character in word:
                if character != "_" or not text[end].isspace():
                    end = text.index(character, end) + 1
        spans.append((start, end))
    return spans
