"""A parse's clauses, read off the Penn Treebank's labels.

A node with a clause's label is a clause if it has a predicate of its own. Otherwise it only wraps
the clauses under it, as an SBAR does its S, or an S two conjoined ones. A wrapper's other words,
such as "because" or "and", go to the nearest of those, so that each word is in one clause.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from treegraft.pipeline.parsing.phrases import Phrase, Stretch
from treegraft.pipeline.text.tokens import Token

MAIN, DEPENDENT = "main", "dependent"
_SENTENCES = frozenset({"S", "SINV", "SQ", "SBARQ"})
_SUBORDINATE = "SBAR"
_CLAUSES = _SENTENCES | {_SUBORDINATE}
# A clause that is only under these is still a main one.
_FRAMES = frozenset({"FRAG", "UCP", "TITLE", "HEADING", "CAPTION"})
_VERBS = ("VB", "MD", "BES", "HVS")  # how their tags start
_CLOSING = frozenset({",", ".", ":", "''", "-RRB-"})  # these stay with the clause before them
_NOMINAL = ("NP", "S", "SBAR", "UCP")


class Clause(Stretch):
    """A main or a dependent clause.

    Attributes:
        kind: ``main`` or ``dependent``. Conjoined sentences are each a main clause.
        phrase: Its node in the tree, such as an ``S``, or the ``SBAR`` of "because it rained".
        subject: Its subject, if it has one. In "who left" that is the "who".
        verb: Its content verb, if it has one: "leave" in "will leave". Of several, the first.
        parent: The clause that it lies in, if any.
        children: The clauses that lie directly in it.
        start: The index of its first token, from 0, which may be a conjunction before ``phrase``.
        end: The index after its last token.
    """

    def __init__(
        self, kind: str, phrase: Phrase, core: Phrase, start: int, end: int, parent: Clause | None
    ) -> None:
        super().__init__(phrase.wording, start, end)
        self.kind = kind
        self.phrase = phrase
        self.subject = _subject(core)
        self.verb = _verb(core)
        self.parent = parent
        self.children: list[Clause] = []

    @property
    def label(self) -> str:
        """The category of its ``phrase``."""
        return self.phrase.label

    @property
    def own_tokens(self) -> list[Token]:
        """Its tokens, without those of the clauses inside it."""
        return [token for start, end in self._own() for token in self.wording.tokens[start:end]]

    @property
    def own_text(self) -> str:
        """Its wording, without that of the clauses inside it."""
        pieces: list[str] = []
        for start, end in self._own():
            # What touched the clause that is left out, as a full stop does, touches the gap.
            touches = start > 0 and not self.wording.between(start - 1, start)
            pieces += ["" if touches or not pieces else " ", self.wording.of(start, end)]
        return "".join(pieces)

    def _own(self) -> list[tuple[int, int]]:
        starts = [self.start, *(each.end for each in self.children)]
        ends = [*(each.start for each in self.children), self.end]
        return [(start, end) for start, end in zip(starts, ends, strict=True) if start < end]

    def __repr__(self) -> str:
        return f"<Clause {self.kind} {self.text!r}>"


class _Visit(NamedTuple):
    """A phrase that may be or hold a clause, which would have the words from start to end."""

    phrase: Phrase
    top: Phrase  # the highest wrapper of only this phrase, or itself
    start: int
    end: int
    kind: str


def clauses_of(root: Phrase) -> list[Clause]:
    """The clauses under a tree's root: outer ones first, from left to right."""
    found: list[_Visit] = []
    pending = [_Visit(root, root, root.start, root.end, MAIN)]
    while pending:
        visit = pending.pop()
        if visit.phrase.label in _CLAUSES and visit.phrase.children and not _wrapped(visit.phrase):
            found.append(visit)
        pending += reversed(list(_inside(visit)))

    clauses: list[Clause] = []
    for core, top, start, end, kind in sorted(found, key=lambda each: (each.start, -each.end)):
        parent = clauses[-1] if clauses else None
        while parent and parent.end < end:
            parent = parent.parent
        kind = DEPENDENT if core.label == _SUBORDINATE else kind
        clauses.append(Clause(kind, top, core, start, end, parent))
        if parent:
            parent.children.append(clauses[-1])
    return clauses


def _inside(visit: _Visit) -> Iterator[_Visit]:
    phrase = visit.phrase
    wrapped = _wrapped(phrase)
    cuts = [visit.start, *(_cut(phrase, *pair) for pair in pairwise(wrapped)), visit.end]
    is_frame = phrase.parent is None or phrase.label in _FRAMES
    for child in phrase.children:
        if child in wrapped:
            place = wrapped.index(child)
            top = visit.top if len(wrapped) == 1 else child
            kind = DEPENDENT if phrase.label == _SUBORDINATE else visit.kind
            yield _Visit(child, top, cuts[place], cuts[place + 1], kind)
        elif child.children:
            kind = visit.kind if is_frame and phrase.label not in _CLAUSES else DEPENDENT
            yield _Visit(child, child, child.start, child.end, kind)


def _wrapped(phrase: Phrase) -> list[Phrase]:
    """The clauses that a node only wraps or conjoins; none if it has a predicate of its own."""
    if phrase.label not in _CLAUSES or any(map(_is_verbal, phrase.children)):
        return []
    inner = [each for each in phrase.children if each.children and each.label in _CLAUSES]
    sentences = [each for each in inner if each.label != _SUBORDINATE]
    if phrase.label != _SUBORDINATE:
        return sentences
    return sentences or inner


def _cut(wrapper: Phrase, left: Phrase, right: Phrase) -> int:
    """Where one conjoined clause ends and the next begins."""
    between = (each for each in wrapper.children if left.end <= each.start < right.start)
    return next((each.start for each in between if each.label not in _CLOSING), right.start)


def _is_verbal(phrase: Phrase) -> bool:
    return phrase.label.startswith(_VERBS) if phrase.is_word else phrase.label == "VP"


def _verb(clause: Phrase) -> Token | None:
    word = clause.content_word
    return word.head if word.label.startswith(_VERBS) else None


def _subject(clause: Phrase) -> Phrase | None:
    """The child with the tag SBJ; failing that, the one that stands where a subject does."""
    children = clause.children
    if tagged := [each for each in children if "SBJ" in each.functions]:
        return tagged[0]
    # Any other function tag rules a phrase out, as in "Yesterday, ...".
    nominal = [e for e in children if e.children and e.label in _NOMINAL and not e.functions]
    verb = next((each for each in children if _is_verbal(each)), clause.head_child or clause)
    before = [each for each in nominal if each.end <= verb.start]
    after = [each for each in nominal if each.start >= verb.end and each.label == "NP"]
    if clause.label in ("SQ", "SINV") and after:
        return after[0]
    if clause.label != "SINV" and before:
        # "To win, run." has no subject, but "To win is good." has.
        nouns = [each for each in before if each.label == "NP"]
        last = (nouns or before)[-1]
        set_off = any(each.label == "," and each.start == last.end for each in children)
        if not set_off or (nouns and not _is_imperative(verb)):
            return last
    return _wh_subject(clause, verb)


def _is_imperative(verb: Phrase) -> bool:
    return verb.head_child is not None and verb.head_child.label == "VB"


def _wh_subject(clause: Phrase, verb: Phrase) -> Phrase | None:
    """In "who left" the subject has moved out of the clause; in "what to do" it is understood."""
    if not _is_verbal(verb) or next(e for e in verb.walk() if e.is_word).label == "TO":
        return None
    wrapper = clause.parent
    while wrapper and _wrapped(wrapper):
        if moved := [each for each in wrapper.children if each.label == "WHNP"]:
            return moved[0]
        wrapper = wrapper.parent
    return next((each for each in clause.children if each.label == "WHNP"), None)
