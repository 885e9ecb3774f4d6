"""What is said in SubRip and WebVTT subtitles. A sentence runs on from one cue into the next."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from html import unescape
from itertools import pairwise
from typing import NamedTuple

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.limits import MAX_PAGE
from treegraft.pipeline.documents.html import whole_text
from treegraft.pipeline.text.prose import BOUNDARY, Prose

_TIME = r"(?:(\d{1,4}):|(?=[\d:]++\.))(\d\d?):(\d\d?)(?:[,.:](\d{1,3}))?"
_TIMING = re.compile(rf"\s*{_TIME}\s*-{{1,2}} ?>\s*{_TIME}(?:\s.*)?")
_BROKEN_TIMING = re.compile(r"\s*\d+:\d\d:\d\d[,.]|.*\d\s*-->")
_LINE = re.compile(r"([^\r\n]*+)(?:\r\n?|\n|$)")
_NO_CUE = re.compile(r"(?:WEBVTT|NOTE|STYLE|REGION)(?:\s|$)")
_TAG = r"</?[A-Za-z][^<>]*+>|<[\d:.]++>|\{\\[^{}]*+\}"
_UNSPOKEN = re.compile(
    rf"""
    (?P<turn>^(?:{_TAG}|\s)*+(?:[-–—](?![-\d])|>>+|&gt;&gt;)\s*+ | (?<=[.?!])\s++-\s*+(?=[A-Z]))
    | (?P<speaker>(?<![^\s>\]-])[A-Z][A-Z.'\ ]{{1,24}}\d?:(?:\s++|$))
    | <v[.\ ](?P<voice>[^<>]*+)> | <rt>[^<]*+ | {_TAG}
    | \[[^\[\]]*+\] | \([^a-z()]++\) | ^(?:{_TAG})*+\([^()]*+\)(?:{_TAG}|\s)*+$  # sounds
    | (?P<music>[♪♫]++) | (?P<entity>&\#?\w{{1,8}};) | (?P<space>\\[Nnh])
    """,
    re.VERBOSE,
)
_ONLY_TAGS = re.compile(_TAG)
_PAUSE = 2.0  # seconds of silence after which a capital starts a sentence
_CUES_A_BLOCK = 500


class _Cue(NamedTuple):
    start: float
    end: float
    lines: list[tuple[int, str]]  # each with its offset


def read_subtitles(blocks: Iterable[str], prose: Prose) -> Iterator[str]:
    """The speech, without numbers, times, tags, speakers' names or descriptions of sounds.

    Raises:
        InputError: A cue's times are damaged, or there is text but no cue.
    """
    source = whole_text(blocks, MAX_PAGE)
    # Automatic captions roll: each cue repeats the last line of the one before.
    rolls = "><c>" in source
    speech, previous, silent_since = _Speech(prose), "", 0.0
    for number, cue in enumerate(_cues(source), 1):
        after_pause = cue.start - silent_since >= _PAUSE
        for offset, line in cue.lines:
            said = _ONLY_TAGS.sub("", line).strip()
            if rolls and said == previous:
                continue
            if after_pause and said[:1].isupper() and not re.match(r"I\b", said):
                speech.part(BOUNDARY)
            speech.add_line(line, offset)
            previous, after_pause = said, False
        silent_since = cue.end
        if number % _CUES_A_BLOCK == 0:
            yield prose.take()
    yield prose.take()


class _Speech:
    """Joins what lines say, with one space or one boundary between its pieces."""

    def __init__(self, prose: Prose) -> None:
        self._prose = prose
        self._gap = ""
        self._voice: str | None = None

    def part(self, gap: str) -> None:
        self._gap = max(self._gap, gap, key=len)

    def add_line(self, line: str, offset: int) -> None:
        copied = 0
        for match in _UNSPOKEN.finditer(line):
            self._say(line[copied : match.start()], offset + copied)
            copied = match.end()
            if match["entity"]:
                self._say(unescape(match[0]), offset + match.start(), offset + copied)
            elif match["space"]:
                self.part(" ")
            elif match["turn"] or match["speaker"] or match["music"]:
                self.part(BOUNDARY)
            elif match["voice"] and match["voice"] != self._voice:
                self._voice = match["voice"]
                self.part(BOUNDARY)
        self._say(line[copied:], offset + copied)
        self.part(" ")

    def _say(self, text: str, start: int, end: int | None = None) -> None:
        if text[:1].isspace():
            self.part(" ")
        if words := text.strip():
            self._prose.add(self._gap, start, start)
            self._prose.add(words, start if end else start + text.index(words), end)
            self._gap = " " * text[-1].isspace()


def _cues(source: str) -> Iterator[_Cue]:
    is_vtt = source.lstrip().startswith("WEBVTT")
    lines = [(match.start(), match[1]) for match in _LINE.finditer(source)]
    cue: _Cue | None = None
    after_blank, in_note = True, False
    for number, ((offset, line), (_, following)) in enumerate(pairwise([*lines, (0, "")]), 1):
        if timing := _TIMING.fullmatch(line):
            yield from filter(None, [cue])
            cue = _Cue(_seconds(*timing.groups()[:4]), _seconds(*timing.groups()[4:]), [])
            in_note = False
        elif not line.strip():
            in_note = False
        elif in_note or (is_vtt and after_blank and _NO_CUE.match(line)):
            in_note = True
        elif _BROKEN_TIMING.match(line):
            yield from filter(None, [cue])
            raise InputError(f"expected a cue's times, found {excerpt(line)}", line=number)
        elif (line.strip().isdigit() or (is_vtt and after_blank)) and (
            _TIMING.fullmatch(following) or _BROKEN_TIMING.match(following)
        ):
            pass  # the cue's number or name
        elif cue is None:
            raise InputError(f"expected a subtitle's cue, found {excerpt(line)}", line=number)
        elif not (after_blank and line.strip().isdigit()):
            cue.lines.append((offset, line))
        after_blank = not line.strip()
    yield from filter(None, [cue])


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    return (int(hours or 0) * 60 + int(minutes)) * 60 + float(f"{seconds}.{fraction or 0}")
