"""Lefff's intensional, extensional and morphological entries, as words with hypertags."""

from __future__ import annotations

import re
from array import array
from functools import lru_cache

from treegraft.parser.grammar.features import ANY, Term, atoms, structure
from treegraft.parser.grammar.lexicon import Lexicon, headword
from treegraft.parser.grammar.model import Entry
from treegraft.parser.support.errors import InputError, excerpt

ABSENT = "-"
_CACHED = 1 << 14
_ARGUMENTS = 4  # a hypertag says of this many, at least, whether the word has them
_LINE = re.compile("^.*", re.MULTILINE)
_PREDICATE = re.compile(r"""pred=["'](?:[^<]*?)(?:<(.*)>)?[^<>"']*["'](?=,|$)""")
_MOODS = {
    "P": "indicative", "I": "indicative", "J": "indicative", "F": "indicative", "C": "conditional",
    "S": "subjunctive", "T": "subjunctive", "Y": "imperative", "W": "infinitive", "G": "gerund",
    "K": "participle",
}  # fmt: skip
_INFLECTION = {
    "mode": _MOODS,
    "person": {digit: digit for digit in "123"},
    "gender": {"m": "masc", "f": "fem"},
    "number": {"s": "sg", "p": "pl"},
}
_TAG = re.compile(r"[PIJFCSTYWGK]*[123]*[mf]*[sp]*(?:_\w+)?")


def read_lefff(text: str, name: str) -> Lexicon:
    """Index a lexicon's lines by word. One is read now if its frame, tag or form is a new kind.

    An intensional entry stands for its lemma's own form: inflection classes are not applied.
    """
    ends = array("q", [-1])  # of the lines; a list of them would double the memory

    def entry_at(index: int) -> Entry:
        try:
            return _entry(text[ends[index] + 1 : ends[index + 1]], name, index + 1)
        except InputError as error:
            raise error.at(name, index + 1) from None

    records: dict[str, list[int]] = {}
    samples: list[Entry] = []
    kinds: set[object] = set()
    for index, line in enumerate(_LINE.finditer(text)):
        ends.append(line.end())
        columns = line[0].strip().split("\t")
        word = columns[0].strip()
        if not word or word[0] == "#":
            continue
        # `frame` and `form` are the parts of a line that can be malformed, or that select
        # trees and give features.
        if len(columns) > 3 and (features := columns[3].strip())[:1] == "[":
            word, form = word.partition("__")[0] or word, (features[-1], columns[2], *columns[6:7])
            frame = features[features.find("<") : features.rfind(">")]
        elif len(columns) > 2 and (fields := columns[2]).count(";") > 1:
            word, form = word.partition("___")[0], tuple(fields.split(";")[2:3])
            frame = fields.split(";", 3)[-1]
        else:
            frame, form = str(len(columns)), tuple(columns[1:4:2])
        key = word if word.isascii() and word.isalnum() else headword(word)
        records.setdefault(key, []).append(index)
        if frame not in kinds or form not in kinds or len(key) < len(word):
            kinds.update((frame, form))
            samples.append(entry_at(index))
    return Lexicon.of_records(records, entry_at, samples)


def _entry(line: str, name: str, number: int) -> Entry:
    columns = [column.strip() for column in line.strip().split("\t")]
    if len(columns) > 3 and columns[3].startswith("["):
        read = _extensional
    else:
        read = _intensional if len(columns) < 3 or columns[2].count(";") > 1 else _morphological
    word, lemma, category, hypertag, tag = read(columns)
    return Entry(
        word, lemma, category, bottom=_inflection(tag), hypertag=hypertag, file=name, line=number
    )


def _morphological(columns: list[str]) -> tuple[str, str, str, Term, str]:
    """A line of an ``.mlex`` file: form, category, lemma and tag. It says nothing of the frame."""
    if len(columns) > 4:
        raise InputError("expected a Lefff entry, whose fourth column has features in brackets")
    word, category, lemma, tag = [*columns, ""][:4]
    return word, lemma, category, ANY, tag


def _intensional(columns: list[str]) -> tuple[str, str, str, Term, str]:
    fields = columns[2].split(";") if len(columns) > 2 else []
    if len(fields) < 3:
        raise InputError("expected a Lefff entry, with tabs between its columns")
    _, _, category, frame, macros, uses = [*fields, "", "", ""][:6]
    lemma = columns[0].partition("___")[0]
    frame = frame.partition("<")[2].rpartition(">")[0] if "<" in frame and ">" in frame else frame
    return lemma, lemma, category, _hypertag(frame, f"{macros},{uses}"), "W" * (category == "v")


def _extensional(columns: list[str]) -> tuple[str, str, str, Term, str]:
    word, _, category, features, lemma, _, tag, uses = [*columns, "", "", "", ""][:8]
    if not features.endswith("]"):
        raise InputError("the features' closing bracket is missing")
    predicate = _PREDICATE.search(features[1:-1])
    macros = _PREDICATE.sub("", features[1:-1]).replace(f"@{tag},", "").removesuffix(f"@{tag}")
    hypertag = _hypertag(predicate[1] or "" if predicate else "", f"{macros},{uses}")
    return word.partition("__")[0] or word, lemma.partition("___")[0], category, hypertag, tag


@lru_cache(_CACHED)
def _hypertag(frame: str, macros: str) -> Term:
    arguments = [_argument(each) for each in frame.split(",") if each.strip()]
    missing = structure([("function", atoms(ABSENT)), ("real", atoms(ABSENT))])
    arguments += [missing] * (_ARGUMENTS - len(arguments))
    features = {f"arg{number}": argument for number, argument in enumerate(arguments)}
    listed = [each.strip() for each in macros.split(",")]
    features["ctrl"] = atoms(*[each[5:] for each in listed if each.startswith("@Ctrl")] or [ABSENT])
    if uses := [each[1:] for each in listed if each.startswith("%")]:
        features["diathesis"] = atoms(*uses)
    for each in listed:
        key, equals, value = each.partition("=")
        if equals and key != "cat":
            features.setdefault(key, atoms(value))
        elif each.startswith("@") and not each.startswith("@Ctrl"):
            features.setdefault(each[1:], atoms("+"))
    return structure(features.items())


@lru_cache(_CACHED)
def _argument(text: str) -> Term:
    function, colon, listed = text.strip().partition(":")
    optional = listed.startswith("(")
    if not colon or not listed.strip("()") or optional != listed.endswith(")"):
        raise InputError(f"expected FUNCTION:REALIZATIONS in the frame, found {excerpt(text)}")
    real = atoms(*listed.strip("()").split("|"), *[ABSENT] * optional)
    return structure([("function", atoms(function)), ("real", real)])


@lru_cache(_CACHED)
def _inflection(tag: str) -> Term:
    letters = tag.partition("_")[0] if _TAG.fullmatch(tag) else ""
    found = {
        key: [values[c] for c in letters if c in values] for key, values in _INFLECTION.items()
    }
    return structure((key, atoms(*values)) for key, values in found.items() if values)
