"""XMG's lexicon: lemma.xml ties lemmas to families, and morph.xml ties words to lemmas."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from treegraft.parser.formats.xmg_nodes import split_names, split_sides
from treegraft.parser.formats.xml_elements import Element, read_term, read_xml
from treegraft.parser.grammar.features import ANY, Term, structure
from treegraft.parser.grammar.model import NO_TREE, Entry

_FAMILY = re.compile(r"family\[@name=(.*)\]")
_NO_LEMMAS = "this is not XMG's file of {}: it has no <{}>"


def read_lemmas(text: str, name: str) -> list[Entry]:
    """An entry for each family that a lemma anchors, with the lemma as its word."""
    root = read_xml(text, name)
    if not root.all("lemmas"):
        raise root.error(_NO_LEMMAS.format("lemmas", "lemmas"))
    return [
        _entry(lemma, anchor)
        for lemma in root.all("lemmas/lemma")
        for anchor in lemma.all("anchor")
    ]


def _entry(lemma: Element, anchor: Element) -> Entry:
    trees = anchor.required("tree_id")
    return Entry(
        lemma.required("name"),
        lemma.required("name"),
        lemma.get("cat", ""),
        (_FAMILY.sub(r"\1", trees),),
        hypertag=next(map(read_term, anchor.all("filter")), ANY),
        coanchors=tuple(
            (each.required("node_id"), tuple((lex.text or "").strip() for lex in each.all("lex")))
            for each in anchor.all("coanchor")
        ),
        equations=tuple(map(_equation, anchor.all("equation"))),
        file=anchor.file,
        line=anchor.line,
    )


def _equation(element: Element) -> tuple[str, Term, Term]:
    node, term = element.required("node_id"), read_term(element)
    if element.get("type") in ("top", "bot"):
        return (node, term, ANY) if element.get("type") == "top" else (node, ANY, term)
    return node, *split_sides(term)[:2]


def node_equation(node: str, features: Term) -> tuple[str, Term, Term]:
    """A lemma's features for a node. Those outside ``top`` and ``bot`` go to its bottom."""
    others = dict(features.features)
    top, bottom = others.pop("top", ANY), others.pop("bot", ANY)
    return node, top, bottom & structure(others.items())


def form_entry(word: str, lemma: str, category: str, features: Term) -> Entry:
    """A word's form. As in TuLiPA, features outside ``top`` go to its anchor's bottom only."""
    _, top, bottom = node_equation("", split_names(features)[0])
    return Entry(word, lemma, category, (NO_TREE,), top, bottom)


def read_forms(text: str, name: str) -> list[Entry]:
    """The forms in morph.xml."""
    root = read_xml(text, name)
    if not root.all("morphs"):
        raise root.error(_NO_LEMMAS.format("words", "morphs"))
    return [
        form_entry(
            morph.required("lex"), each.required("name"), each.get("cat", ""), read_term(each)
        )
        for morph in root.all("morphs/morph")
        for each in morph.all("lemmaref")
    ]


def with_forms(lemmas: Iterable[Entry], forms: Iterable[Entry]) -> Iterator[Entry]:
    """Each form with each lemma of its name and category. One that has none can be a co-anchor."""
    by_lemma: dict[tuple[str, str], list[Entry]] = {}
    for entry in lemmas:
        by_lemma.setdefault((entry.lemma or entry.word, entry.category), []).append(entry)
    for form in forms:
        if (form.lemma, form.category) not in by_lemma:
            yield form
        for entry in by_lemma.get((form.lemma, form.category), ()):
            top, bottom = entry.top & form.top, entry.bottom & form.bottom
            yield replace(entry, word=form.word, top=top, bottom=bottom)


def inflect(lemmas: Iterable[Entry], text: str, name: str) -> Iterator[Entry]:
    """The entries of the words in morph.xml."""
    return with_forms(lemmas, read_forms(text, name))
