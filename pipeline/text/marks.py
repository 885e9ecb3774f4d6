"""Reference marks and emoji: tokens that stand in a sentence and are no part of its grammar."""

from __future__ import annotations

from collections.abc import Sequence

from treegraft.pipeline.text.patterns import pattern

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
RAISED_MARK = rf"⁽?[{RAISED}]++(?:[,˒⁻–-][{RAISED}]++)*+⁾?"
NUMBERS = r"\d{1,3}(?:[,–-]\d{1,3})*"
# Between brackets, these are a reference wherever they stand: [1, 2], [^a], [note 3], [who?].
_CITED = (
    r"(?:\d{1,3}[a-z]?(?:\ ?[,;–-]\ ?\d{1,3}[a-z]?)*+|\^\ ?[\w-]{1,30}"
    r"|(?i:note|nb|fn|n|ref\.?)\ ?\d{1,3}|[a-z\ ]{1,30}\ needed|[a-z\ ]{3,25}\?)"
)
# What may follow a final mark. With no space before it, anything short in brackets will do.
REFERENCES = (
    rf"(?:\[[^\[\]\n]{{1,60}}\](?::\s?\d{{1,4}}(?:[–-]\d{{1,4}})?)?"
    rf"|\ ?(?:\[{_CITED}\]|{RAISED_MARK})"
    rf"|[,–-](?=\[)|[({{【]{NUMBERS}[)}}】]|\([a-z]\)|[†‡§]++)++"
)

_EMOJI = pattern("[\U0001f000-\U0001faff☀-☿♁♃-♬♰-❚❟-❧➔-➿⌚⌛⏩-⏺⬛⬜⭐⭕]|.[\ufe0f\u20e3]")
_RAISED_MARK = pattern(RAISED_MARK)
_IS_CITED = pattern(_CITED)
_AFTER_STOP = pattern(rf"""(?<=[.?!…])["”’'»)]*+((?:{REFERENCES})|{NUMBERS}|\*{{1,3}})$""")
_NO_WORD = pattern(r"[^\w]+")
_LONGEST_MARK = 24  # tokens
_LONGEST_ENDING = 200  # characters


def is_emoji(word: str) -> bool:
    """Whether a token is a picture."""
    return not word.isascii() and bool(_EMOJI.match(word))


def final_references(sentence: str) -> int | None:
    """Where the reference marks start that follow a sentence's final mark, if there are any."""
    if sentence[-1:] in '.?!"”' or sentence[-1].isalpha() > (sentence[-1] in RAISED):
        return None
    found = _AFTER_STOP.search(sentence, max(0, len(sentence) - _LONGEST_ENDING))
    if not found:
        return None
    before = sentence[max(0, found.start() - 4) : found.start() - 1]
    if found[1][0] in "0123456789" and found.start() == found.start(1):
        # Not "3.5", "p.12" or "Fig.3".
        is_word = len(before) == 3 and before.isalpha() and before.islower()
        return found.start(1) if is_word or sentence[found.start() - 1] != "." else None
    is_emphasis = found[1][0] == "*" and "*" in sentence[: found.start()]
    return None if is_emphasis else found.start(1)


def find_asides(words: Sequence[str], text: str) -> list[int]:
    """The indices of a sentence's emoji and of the tokens of its reference marks.

    A citation with a space before it, inside a sentence, is left to the model: treebanks have it.
    """
    cut = final_references(text)
    if cut is None and text.isascii() and "[" not in text:
        return []
    found = {
        at
        for at, word in enumerate(words)
        if not word.isascii() and (_EMOJI.match(word) or _RAISED_MARK.fullmatch(word))
    }
    letters, at = len("".join(text[cut:].split())) if cut else 0, len(words)
    while letters > 0 and at > 1:
        at -= 1
        found.add(at)
        letters -= len(words[at])
    for at in range(1, len(words)) if "[" in text else ():
        if words[at] == "[" and "]" in (inside := words[at + 1 : at + _LONGEST_MARK]):
            inside = inside[: inside.index("]")]
            if _is_reference(words[at - 1], inside, text, at - 1 in found):
                found.update(range(at, at + len(inside) + 2))
    return sorted(found)


def _is_reference(previous: str, inside: Sequence[str], text: str, follows_one: bool) -> bool:
    """Whether tokens in square brackets are a reference mark."""
    if not inside:
        return False
    is_cited = bool(_IS_CITED.fullmatch(" ".join(inside).replace(" ?", "?")))
    if previous in (".", "?", "!") or follows_one:
        return is_cited or (len(inside) == 1 and len(inside[0]) == 1 and f"[{inside[0]}] " in text)
    if f"{previous}[{inside[0]}" not in text or previous in ("(", "“", "‘", "="):
        return False
    # "Oslo,[a]" has one, but "walk[s]" and "x[1]" have none.
    if _NO_WORD.fullmatch(previous):
        return is_cited or (previous in ",;:)”" and len("".join(inside)) == 1)
    return is_cited and len(previous) > 1
