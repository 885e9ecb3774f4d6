"""Find the sentences in a stream of raw text.

A sentence can end only at a final mark, a line end or a bullet. One search finds those places, and
each is judged by the text near it, so the cost is that of a few rules a sentence.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from treegraft.pipeline.text.layout import BULLETS, LABEL, LONGEST_LINE, breaks_at
from treegraft.pipeline.text.lexicon import EXCLAIMED, OPENERS, Lexicon, Stop
from treegraft.pipeline.text.marks import NUMBERS, REFERENCES
from treegraft.pipeline.text.patterns import pattern

_CERTAIN = "。！？｡।॥؟۔։።။។"  # the final marks of other scripts, which have no second use
_MARKS = ".?!…‽" + _CERTAIN
_EMOJI = "☀-➿\U0001f300-\U0001faff"
_FACES = rf"(?:[^\S\n]?(?:[:;]-?[()DP](?!\S)|[{_EMOJI}][\ufe0f\u200d]*))"
_PLACE = pattern(
    rf"""
    [{_MARKS}\n{BULLETS}{_EMOJI}:;—-]
    (?:(?<![:;—-])
      | (?<=[:;])(?:(?=\ -[^\W\d_]{{2}}\w*\ )  # a dash as a bullet: "two aims: -to save; -to build"
                  | (?<=\s.)(?=-?[()DP]\s))     # a face
      | (?:(?<=—)|(?<=--))(?=["”’']\s)          # speech that breaks off
    )
    """,
    re.VERBOSE,
)
_USUAL = pattern(r"\. [A-Z][a-z ]")
_FACE_ENDING = pattern(rf"{_FACES}{{1,8}}+(?=\s+(\w{{1,40}}))")
_ENDING = pattern(
    rf"""
    (?P<marks>[{_MARKS}]++(?:(?:\ |\ ?\n\ *)\.(?![\w.]))*+|[—-])
    (?P<closers>(?:["”’'»«“)\]}}*_」』）]|\s{{1,3}}(?:[»”)\]]|'')(?!\w))*+)
    (?:(?P<number>{NUMBERS}(?=\s))|(?P<note>{REFERENCES}["”’)]?))?
    (?P<faces>{_FACES}*+)
    (?P<space>\s*+)
    """,
    re.VERBOSE,
)
_WORD = pattern(rf"[\s{re.escape(OPENERS)}–—-]{{0,20}}(\w{{0,40}})")
_MARKER = pattern(rf"\s*+(?:(?:\#{{1,6}}|[-*{BULLETS}])\s+|\*\*)?({LABEL})\.")
_NUMBERED = pattern(r"\s*+(\d{1,3})[.)]\s")
_LABELLED = pattern(r"\s*+(?:\[\d{1,3}\]|[¹²³⁴-⁹])")
_LAST_LABEL = pattern(r"(?<=\s)\d{1,3}$")
_COUNTED = pattern(r"[A-Z].*|.*\.|step|item|page|figure|table|and|or|to|is|by|of|at")
_SPEAKER = pattern(r"(?:\w[\w'’-]*(?:(?<=\b[A-Z]\w)\.|(?<=Mrs)\.)?\s+){1,6}\w*")
_AUTHOR = pattern(r"[-–—]{1,2} ?[A-Z][\w.]{0,20}(?: [A-Z]|[^\S\n]?$)", re.M)  # of a quotation
_NAME = pattern(rf"\b{EXCLAIMED}$")
_BRACKET = pattern(r"[()]")
_BLANK_LINE = pattern(r"\n[^\S\n]*+\n|\u2029")
_OTHER_LINE_END = pattern("[\r\x0b\x85\u2028]")

_REACH = 3 * LONGEST_LINE  # characters that a rule may read on each side of its place
_SHORTEST = 20  # characters; less may be a list's marker
_WINDOW = 4000  # characters of an unfinished paragraph that are worth a look
_LONGEST = 20_000  # characters; text with no boundary is cut here, so that memory stays flat


def split_sentences(blocks: Iterable[str], lexicon: Lexicon) -> Iterator[list[tuple[int, str]]]:
    """For each block of text, the sentences that it finishes, each with its offset.

    The sentences are the same however the text is divided into blocks.
    """
    # `pending` lies at `offset` in the text. What precedes `start` in it is only context.
    pending, offset, start, awaited = "", 0, 0, _WINDOW
    for block in chain(blocks, [None]):
        pending += block or ""
        text = _with_line_feeds(pending)
        spans: list[tuple[int, int]] = []
        paragraph = 0
        for end in [blank.end() for blank in _BLANK_LINE.finditer(text, start)]:
            spans += _spans(text, paragraph, start, end, lexicon)
            paragraph, start, awaited = end, end, _WINDOW
        if block is None or len(text) - start >= awaited:
            settled = len(text) if block is None else len(text) - _REACH
            found = _spans(text, paragraph, start, len(text), lexicon)
            spans += [span for span in found if span[1] <= settled]
            start = max(start, spans[-1][1]) if spans else start
            awaited = len(text) - start + _WINDOW
        sentences = ((first, pending[first:last].lstrip(), last) for first, last in spans)
        yield [(offset + last - len(each), each.rstrip()) for _, each, last in sentences if each]
        dropped = max(paragraph, start - _REACH)
        pending, offset, start = pending[dropped:], offset + dropped, start - dropped


def _with_line_feeds(text: str) -> str:
    """The text with one kind of line end, and every character in its place."""
    return _OTHER_LINE_END.sub("\n", text.replace("\r\n", " \n"))


def _spans(
    text: str, paragraph: int, start: int, end: int, lexicon: Lexicon
) -> list[tuple[int, int]]:
    """The sentences of the paragraph ``text[paragraph:end]``, from ``start`` on."""
    text, start = text[paragraph:end], start - paragraph
    spans = []
    position = start
    while start < len(text):
        boundary = len(text)
        if place := _PLACE.search(text, position, start + _LONGEST):
            position, found = _judge(text, place.start(), start, lexicon)
            if found is None:
                continue
            boundary = found
        elif boundary > start + _LONGEST:
            limit = start + _LONGEST
            boundary = max(text.rfind(space, start, limit) for space in " \n") + 1 or limit
        spans.append((paragraph + start, paragraph + boundary))
        start = position = boundary
    return spans


def _judge(text: str, place: int, start: int, lexicon: Lexicon) -> tuple[int, int | None]:
    """Where to search on, and where the sentence ends if this place ends it."""
    if _is_usual_end(text, place, start, lexicon):
        return place + 1, place + 1
    if text[place] == "\n":
        return place + 1, place + 1 if breaks_at(text, place, start, lexicon) else None
    if text[place] in ":;" and text[place + 1] == " ":
        return place + 1, place + 1
    ending = _ENDING.match(text, place)
    if not ending:
        return _judge_sign(text, place, start, lexicon)
    end, resume = ending.start("space"), ending.end()
    if ending["note"] and ending["note"][0] == " " and _LABELLED.match(text, start):
        end = resume = ending.start("note")  # in a list of references, it opens the next
        return end, end
    if resume == len(text) or ending["marks"][-1] in _CERTAIN:
        return end, end
    if ending["marks"] == "." and (marker := _MARKER.match(text, start)):
        if marker.end() == end:
            return end, None
        if item := _next_item(text, ending, marker[1]):
            return end, item
    if not _ends_sentence(text, ending, start, lexicon) and not _before_item(text, ending, start):
        return end, None
    # A quotation mark between spaces opens nothing, unless all punctuation is spaced.
    is_lone = text[resume] == '"' and not text[resume + 1 : resume + 2].strip()
    if is_lone and (not text[place - 1].isspace() or text.count('"', start, place) % 2):
        end = resume + 1
    return end, end


def _is_usual_end(text: str, place: int, start: int, lexicon: Lexicon) -> bool:
    """Whether this is the kind of end that most sentences have, which needs no other rule."""
    if place - start < _SHORTEST or not _USUAL.match(text, place):
        return False
    if text.rfind("(", start, place) > text.rfind(")", start, place):
        return False
    word = text[text.rfind(" ", start, place) + 1 or start : place]
    return word.endswith((")", "]")) or (word.islower() and lexicon.is_whole(word))


def _judge_sign(text: str, place: int, start: int, lexicon: Lexicon) -> tuple[int, int | None]:
    """As `_judge`, for a bullet, which starts a sentence, or a face, which may end one."""
    before = text[start:place]
    if text[place] in BULLETS:
        return place + 1, place if before.strip() and before[-1].isspace() else None
    faces = _FACE_ENDING.match(text, place)
    if faces and lexicon.is_starter(faces[1]) and any(map(str.isalpha, before)):
        return faces.end(), faces.end()
    return place + 1, None


def _before_item(text: str, ending: re.Match[str], start: int) -> bool:
    """Whether the next item of a list follows an abbreviation: "1. Buy eggs etc. 2. Cook"."""
    own, coming = _NUMBERED.match(text, start), _NUMBERED.match(text, ending.end())
    if not own or not coming or int(coming[1]) != int(own[1]) + 1:
        return False
    return text[start : ending.start()].split()[-1].islower()  # not "1. See Fig. 2. Then wait."


def _next_item(text: str, ending: re.Match[str], label: str) -> int | None:
    """Where the next item starts, if this full stop is its marker's: "1. Open it 2. Fill it"."""
    place = ending.start()
    found = _LAST_LABEL.search(text, max(0, place - 3), place)
    if not found or not label.isdigit() or int(found[0]) != int(label) + 1:
        return None
    # In "1. Go to step 2. Then wait.", the number is the sentence's last word.
    before = text[max(0, found.start() - 20) : found.start()].split()[-1:]
    is_counted = bool(before) and bool(_COUNTED.fullmatch(before[0]))
    return found.start() if text[ending.end()].isupper() and not is_counted else None


def _ends_sentence(text: str, ending: re.Match[str], start: int, lexicon: Lexicon) -> bool:
    """Whether final marks, with what closes after them, end the sentence begun at ``start``."""
    place, resume = ending.start(), ending.end()
    marks, closers = ending["marks"], ending["closers"]
    opening = _WORD.match(text, resume)
    word = opening[1] if opening else ""
    if ending["note"]:
        return _ends_before_note(text, ending, start, lexicon)
    if not ending["space"]:
        # A forgotten space, as in "It ended.The rest", and not "os.path" or "System.Out".
        after_word = text[max(start, place - 2) : place].islower() and word.istitle()
        after = text[resume + len(word) : resume + len(word) + 1]
        is_word = len(word) > 1 and after.isspace() and word.lower() in lexicon.function_words
        known = after_word and (is_word or (after == "," and lexicon.is_starter(word)))
        return known and (marks != "." or lexicon.stop(text, place) is Stop.ENDS)
    if text[resume] in ",;:)]}?!%" and not ending["faces"]:
        return False
    before = text[start:place].lstrip()
    if not before.strip(OPENERS) or before[-1] in "([":
        return False  # "...and", "(!)"
    if ending["number"] and (before[-1].isdigit() or not word[:1].isupper()):
        return False
    aside = "(" in before and _in_aside(before, text[ending.end("marks") : place + LONGEST_LINE])
    if aside and not (")" in closers and lexicon.is_starter(word)):
        return False
    if closers and "\n" not in ending["space"] and _AUTHOR.match(text, resume):
        return False
    if marks == "!" and not closers and _NAME.search(before[-20:]):
        return lexicon.is_starter(word)
    # Such names as "cDNA" and "p53" start a sentence as they are.
    is_lower = word.isalpha() and word.islower() and (len(word) > 1 or word.isascii())
    if marks == "." and before[-1].isdigit() and _is_inner_marker(before):
        return False
    if marks == ".":
        stop = lexicon.stop(text, place)
        if stop is Stop.SHORTENS:
            return bool(closers) and not ending["number"] and lexicon.is_starter(word)
        if stop is Stop.BOTH and not closers and _is_opening_phrase(before, lexicon):
            return False
        return not (is_lower and closers and before[0].isupper())
    if marks.strip(". …\n") == "":
        return word[:1].isupper() and (word != "I" or bool(closers) or _is_clause(before))
    if is_lower:
        if closers or _is_attribution(text, resume, lexicon):
            return False
        # Not after "Alas!" or "Mamma Mia!", nor inside speech, where old books go on in lower case.
        is_plain = before.split()[-1].islower() and before[0].isalpha() and "“" not in before
        opens = is_plain and marks[0] == "?" and word in lexicon.function_words - lexicon.linking
        return before[0].islower() or word in lexicon.subjects or opens
    if closers:
        is_gloss = text[resume] == "(" and not lexicon.is_starter(word)
        return not is_gloss and not _is_attribution(text, resume, lexicon)
    return True


def _ends_before_note(text: str, ending: re.Match[str], start: int, lexicon: Lexicon) -> bool:
    """Whether the sentence would end here without its reference marks."""
    following = text[ending.end() : ending.end() + LONGEST_LINE]
    word = following.partition(" ")[0].rstrip(",")
    if not ending["space"] and not following[:2].istitle():
        return False
    if word.isalpha() and word.islower() and not text[start : ending.start()].islower():
        return False
    bare = f"{text[start : ending.start('note')]} {following}"
    plain = _ENDING.match(bare, ending.start() - start)
    assert plain
    if plain["note"] or plain.end() == len(bare):
        return True
    return _ends_sentence(bare, plain, 0, lexicon)


def _is_inner_marker(before: str) -> bool:
    """Whether a sentence so far ends in a number of a list inside it: "two aims: 1. to save, 2"."""
    label = _LAST_LABEL.search(before[-4:])
    return label is not None and (
        before.endswith(": 1") or (": 1. " in before and f" {int(label[0]) - 1}. " in before)
    )


def _is_opening_phrase(before: str, lexicon: Lexicon) -> bool:
    """Whether a sentence so far only sets the time or the place: "At 5 p.m", "In the U.S"."""
    words = before.split()
    return 1 < len(words) <= 3 and words[0].lower() in lexicon.linking - lexicon.objects


def _is_clause(words: str) -> bool:
    """Whether enough was said for an ellipsis to end it: not "Well... I", but "He left... I"."""
    return " " in words


def _in_aside(before: str, after: str) -> bool:
    """Whether a place is within round brackets that opened inside the sentence, and close soon."""
    opened = before.rfind("(")
    closing = _BRACKET.search(after)
    return opened > max(0, before.rfind(")")) and closing is not None and closing[0] == ")"


def _is_attribution(text: str, place: int, lexicon: Lexicon) -> bool:
    """Whether a speaker and a verb of speech follow, as in "Maria asked" or "Dr. Lee then said"."""
    match = _SPEAKER.match(text, place, place + LONGEST_LINE)
    if not match:
        return False
    words = match[0].split()
    # "The" and "Her" may well open a sentence, so nothing but the attribution may follow them.
    is_doubtful = lexicon.is_starter(words[0])
    others = 0
    for index, word in enumerate(words[1:], 1):
        rest = words[index + 1 :]
        if any("_".join(words[index : index + size]) in lexicon.speech for size in (1, 2, 3)):
            if is_doubtful:
                has_speaker = index > 1 or words[0].lower() in lexicon.subjects
                return has_speaker and not rest and text.startswith(".", match.end())
            # In '"Stop!" Tom called the police', the verb is not about the quotation.
            return not rest or rest[0].lower() not in lexicon.objects or word in lexicon.addressing
        others += word.islower()
        if others > 1 + is_doubtful or word in lexicon.linking:
            break
    return False
