"""XTAG's syntactic lexicon, joined with its morphology word by word."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from treegraft.parser.formats.xtag.equations import Templates, by_node
from treegraft.parser.formats.xtag.morphology import Morphology, WordForm
from treegraft.parser.formats.xtag.trees import anchor_among, head_names
from treegraft.parser.grammar.features import Term
from treegraft.parser.grammar.lexicon import Lexicon
from treegraft.parser.grammar.model import NO_TREE, Entry
from treegraft.parser.support.errors import InputError

_LINE = re.compile(
    r"<<INDEX>>.*?((?:<<ENTRY>>.+?<<POS>>\w+)+)<<(TREES|FAMILY)>>([^<]+)(?:<<FEATURES>>([^<]*))?"
)
_WORD = re.compile(r"<<ENTRY>>(.+?)<<POS>>([^\W\d]+)")
_ANY_LEMMA = "%s"  # in the file of defaults
_DEFAULT = 0.25  # the weight of a default: less than an empty leaf's, so it only breaks ties
_PREMODIFIER = re.compile("β[A-Z]")  # a name spells its tree's leaves, the anchor in capitals
_NO_COMPARATIVE = re.compile(r"#Ad?_compar-")
_FUNCTION_WORDS = {"N": "D", "Ad": "P"}  # determiners as nouns, and prepositions as adverbs
# The trees' category for each of the morphology's parts of speech, unless a file says otherwise.
_CATEGORIES = {"PropN": "N", "Pron": "N", "Adv": "Ad", "Part": "PL", "Prep": "P", "Det": "D"}


class _Line(NamedTuple):
    """``others`` has the co-anchors' names and lemmas, and ``templates`` the equations' names."""

    others: tuple[tuple[str, tuple[str, ...]], ...]
    trees: str
    is_family: bool
    templates: str
    file: str
    number: int
    weight: float = 0.0


class Syntax:
    """The trees that each lemma anchors in each category."""

    def __init__(self, templates: Templates) -> None:
        self.morphology = Morphology(self._parts_of)
        self._templates = templates
        self._categories = dict(_CATEGORIES)
        self._lines: dict[str, dict[str, list[_Line]]] = {}
        self._samples: dict[str, _Line] = {}
        self._size = 0
        self._word = cache(templates.word)
        self._equations = cache(self._equations_of)

    def read(self, text: str, name: str) -> None:
        """Add the lines of the lexicon, or of its defaults."""
        for number, line in enumerate(text.split("\n"), 1):
            if not (found := _LINE.match(line)):
                if line.strip() and line[0] != ";":
                    cause = "expected <<INDEX>>, <<ENTRY>>, <<POS>>, and <<TREES>> or <<FAMILY>>"
                    raise InputError(cause, name, number)
                continue
            words = _WORD.findall(found[1])
            if not words:
                raise InputError("expected a part of speech after <<POS>>", name, number)
            others = []
            if len(words) > 1:
                categories = [category for _, category in words]
                lemmas = [("" if lemma == "ε" else lemma,) for lemma, _ in words]
                others = list(zip(head_names(categories), lemmas, strict=True))
                del others[anchor_among(categories)]
                words = [words[anchor_among(categories)]]
            [(lemma, category)] = words
            own = _Line(tuple(others), found[3], found[2] == "FAMILY", found[4] or "", name, number)
            self._lines.setdefault(lemma, {}).setdefault(category, []).append(own)
            self._samples.setdefault(repr(others) + own.trees if others else own.trees, own)
            self._size += 1

    def read_mapping(self, text: str) -> None:
        """Add lines such as ``N -> N PropN Pron``: a category, and its parts of speech."""
        for category, parts in re.findall(r"(?m)^\s*(\S+)[ \t]*->(.*)", text):
            self._categories.update(dict.fromkeys(parts.split(), category))

    def lexicon(self) -> Lexicon:
        """The entries of every word, each made when it is first asked for."""
        samples = [self._entry("", WordForm("", ""), line) for line in self._samples.values()]
        return Lexicon(
            self._entries,
            lambda: dict.fromkeys([*self.morphology.words(), *self._lines.keys() - {_ANY_LEMMA}]),
            self._size,
            samples,
            marks_names=True,
        )

    def _parts_of(self, lemma: str) -> list[str]:
        return list(self._lines.get(lemma, ())) if lemma != _ANY_LEMMA else []

    def _entries(self, word: str) -> Iterator[Entry]:
        for analysis in self.morphology.analyses(word):
            category = self._categories.get(analysis.part, analysis.part)
            lines = self._lines.get(analysis.lemma, {}).get(category, [])
            # `a great deal` says nothing of `deal` alone, but `rely on` is all there is to `rely`.
            if not lines or (category != "V" and all(line.others for line in lines)):
                lines = [*lines, *self._defaults(analysis, category)]
            if _is_modal(analysis):
                lines = [line for line in lines if not line.is_family]
            # Every adjective is listed as no comparative, which is true of its lemma only.
            if "COMP" in analysis.marks:
                lines = [e._replace(templates=_NO_COMPARATIVE.sub("", e.templates)) for e in lines]
            analysis = analysis._replace(part=category)
            yield from (self._entry(word, analysis, line) for line in lines)
            if not lines:
                yield Entry(
                    word, analysis.lemma, category, (NO_TREE,), bottom=self._word(*analysis.marks)
                )

    def _defaults(self, analysis: WordForm, category: str) -> Iterator[_Line]:
        """The lines for a lemma that has none of its own in a category.

        The morphology has rare uses of function words, which with all the default trees would
        let `a dogs`, `me dogs` and `must to go` through. So they modify nothing that follows.
        """
        listed = self._parts_of(analysis.lemma)
        if category == "N" and "D" in listed and len(analysis.lemma) == 1:
            return
        is_function_word = analysis.part == "Pron" or _FUNCTION_WORDS.get(category) in listed
        for line in self._lines.get(_ANY_LEMMA, {}).get(category, []):
            trees, templates = line.trees.split(), line.templates
            if is_function_word:
                trees = [name for name in trees if not _PREMODIFIER.match(name)]
            # The default is a name's. Common nouns are indefinite (the report's chapter 19).
            if analysis.part == "N":
                templates = templates.replace("#N_definite+", "#N_definite-")
            if trees:
                yield line._replace(trees=" ".join(trees), templates=templates, weight=_DEFAULT)

    def _entry(self, word: str, analysis: WordForm, line: _Line) -> Entry:
        return Entry(
            word,
            analysis.lemma,
            analysis.part,
            tuple(line.trees.split()),
            bottom=self._word(*analysis.marks),
            coanchors=line.others,
            equations=self._equations(line.templates),
            weight=line.weight,
            file=line.file,
            line=line.number,
        )

    def _equations_of(self, names: str) -> tuple[tuple[str, Term, Term], ...]:
        facts = (fact for name in names.split() for fact in self._templates.facts(name))
        return tuple((node, *sides) for node, sides in by_node(facts).items())


def _is_modal(analysis: WordForm) -> bool:
    """A present tense that agrees with anything is no form of the main verb ``can``."""
    return [mark for mark in analysis.marks if mark not in ("CONTR", "NEG")] == ["PRES"]
