"""XTAG's morphology: from a word to its lemmas, parts of speech and marks such as ``3sg``."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

from treegraft.parser.support.errors import InputError


class WordForm(NamedTuple):
    """``part`` is a part of speech of the morphology, which has more of them than the trees."""

    lemma: str
    part: str
    marks: tuple[str, ...] = ()


_SINGULAR, _PLURAL = ("N", ("3sg",)), ("N", ("3pl",))
_PAST = (("V", ("PAST", "WK")), ("V", ("PPART", "WK")))
# The morphology is a shortened one. For the words that it lacks: an ending, what may have stood
# in its place in the lemma, and the forms that have it.
_ENDINGS = (
    ("", ("",), (_SINGULAR, ("V", ("INF",)), ("A", ()))),
    ("s", ("",), (_PLURAL, ("V", ("3sg", "PRES")))),
    ("es", ("",), (_PLURAL, ("V", ("3sg", "PRES")))),
    ("ies", ("y",), (_PLURAL, ("V", ("3sg", "PRES")))),
    ("ed", ("", "e"), _PAST),
    ("ied", ("y",), _PAST),
    ("ing", ("", "e"), (("V", ("PROG",)),)),
)
_NOUNS = ("N", "PropN", "Pron")
_NAME = (("PropN", ("3sg",)),)
# The forms of the words whose lemmas are unknown too, by their classes in grammar/unknown.py.
_UNKNOWN = {
    "<unknown:title>": _NAME,
    "<unknown:upper>": _NAME,
    "<unknown:mixed>": _NAME,
    "<unknown:number>": (("N", ("3rd",)), ("Det", ())),
    "<unknown:lower>": (_SINGULAR, ("V", ("INF",)), ("A", ())),
    "<unknown:lower-s>": (_PLURAL, ("V", ("3sg", "PRES"))),
    "<unknown:lower-ss>": (_SINGULAR, ("V", ("INF",)), ("A", ())),
    "<unknown:lower-ous>": (("A", ()),),
    "<unknown:lower-ed>": (*_PAST, ("A", ())),
    "<unknown:lower-ing>": (("V", ("PROG",)), _SINGULAR, ("A", ())),
    "<unknown:lower-ly>": (("Adv", ()), ("A", ())),
}
_CLITICS = {"'m": "am", "'re": "are", "'ve": "have", "'ll": "will"}
_BEFORE_NOT = {"ca": "can", "wo": "will", "sha": "shall"}
_AUXILIARY = re.compile(
    r"is|are|was|were|has|have|had|do|does|did|(?:c|sh|w)ould|can|will|shall|might|must|need|ought"
)


class Morphology:
    """``parts_of`` gives the parts of speech under which the syntactic lexicon lists a lemma."""

    def __init__(self, parts_of: Callable[[str], Iterable[str]]) -> None:
        self._parts_of = parts_of
        self._lines: dict[str, str] = {}
        self._inflected = cache(self._lemmas_with)

    def read(self, text: str, name: str) -> None:
        """Add a file's lines: a word, and then ``lemma TAB part marks``, with ``#`` between."""
        for number, line in enumerate(text.split("\n"), 1):
            word, _, analyses = line.partition("\t")
            if "\t" in (analyses := analyses.strip()):
                word = word.strip()
                known = self._lines.get(word)
                self._lines[word] = f"{known}#{analyses}" if known else analyses
            elif line.strip() and line[0] != ";":
                raise InputError(
                    "expected a word, its lemma and its marks, with tabs", name, number
                )

    def words(self) -> list[str]:
        """The listed words, and the classes of unknown ones."""
        return [*self._lines, *_UNKNOWN]

    def analyses(self, word: str) -> list[WordForm]:
        """A word's analyses: the listed ones, or else those that its form suggests."""
        if word in _UNKNOWN:
            return self._completed(WordForm(word, *form) for form in _UNKNOWN[word])
        found = self._listed(word) or self._contracted(word) or self._guessed(word)
        is_noun = any(each.part in _NOUNS for each in found)
        # `public` is listed only as an adjective, but the syntactic lexicon has the noun too.
        if word.isalpha() and "N" in self._parts_of(word) and not is_noun:
            found.append(WordForm(word, *_SINGULAR))
        # `Bill` is `bill` too, at the start of a sentence.
        if found and word != word.lower():
            found += self._listed(word.lower())
        return self._completed(dict.fromkeys(found))

    def _listed(self, word: str) -> list[WordForm]:
        pairs = (each.partition("\t") for each in self._lines.get(word, "").split("#"))
        split = ((lemma, marks.split()) for lemma, _, marks in pairs)
        return [WordForm(lemma, marks[0], tuple(marks[1:])) for lemma, marks in split if marks]

    def _contracted(self, word: str) -> list[WordForm]:
        """Auxiliaries such as ``'ll`` and ``hasn't``, which are one word each to XTAG."""
        stem = word.removesuffix("n't")
        full = _CLITICS.get(word) or (_BEFORE_NOT.get(stem, stem) if stem != word else "")
        if word not in _CLITICS and not _AUXILIARY.fullmatch(full):
            return []
        added = ("CONTR", "NEG") if stem != word else ("CONTR",)
        verbs = [each for each in self._listed(full) if each.part == "V"]
        # The main verbs `can` and `will` are listed as INF, and do not contract.
        finite = [each for each in verbs if "INF" not in each.marks]
        return [each._replace(marks=each.marks + added) for each in finite or verbs]

    def _guessed(self, word: str) -> list[WordForm]:
        """The forms that a word can be of the lemmas in the syntactic lexicon."""
        found = []
        for ending, replacements, forms in _ENDINGS:
            if not word.endswith(ending):
                continue
            stem = word.removesuffix(ending)
            lemmas = [stem + each for each in replacements]
            lemmas += [stem[:-1]] if ending in ("ed", "ing") and stem[-1:] == stem[-2:-1] else []
            found += [
                WordForm(lemma, part, marks)
                for lemma in lemmas
                for part, marks in forms
                if part in self._parts_of(lemma)
                and (lemma == word or self._is_regular(lemma, marks))
            ]
        inflected = {part for _, _, forms in _ENDINGS for part, _ in forms}
        return found + [WordForm(word, p) for p in self._parts_of(word) if p not in inflected]

    def _is_regular(self, lemma: str, marks: tuple[str, ...]) -> bool:
        """Whether the form is missing, and not just spelled otherwise, as ``went`` is."""
        return lemma not in self._inflected(marks[0])

    def _lemmas_with(self, mark: str) -> set[str]:
        pattern = re.compile(rf"([^\t#\n]+)\t(?:V|N(?= 3pl)) [^#\n]*?\b{mark}\b")
        return set(pattern.findall("\n".join(self._lines.values())))

    def _completed(self, analyses: Iterable[WordForm]) -> list[WordForm]:
        """With what the XTAG system adds on looking a word up.

        ``INF`` is the base form, and the present tense outside the third person singular, but
        for ``be``. A noun is no question word unless it is marked so.
        """
        completed = []
        for each in analyses:
            if "INF" in each.marks:
                rest = tuple(mark for mark in each.marks if mark != "INF")
                forms = ["BASE"] * ("NEG" not in rest) + ["IND"] * (each.lemma != "be")
                completed += [each._replace(marks=(form, *rest)) for form in forms]
            elif each.part in _NOUNS and "wh" not in each.marks:
                completed.append(each._replace(marks=(*each.marks, "WH-")))
            else:
                completed.append(each)
        return completed
