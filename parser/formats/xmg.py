"""Read XMG's XML grammars, with our additions for factorized trees (docs/metagrammars.md)."""

from __future__ import annotations

from typing import Any

from treegraft.parser.formats.scanning import read_weight
from treegraft.parser.formats.xmg_nodes import (
    BARE_LEAVES,
    INNER_TYPES,
    NODE_TYPES,
    kind_of_tree,
    note_ignored,
    split_sides,
    xmg_node,
)
from treegraft.parser.formats.xmg_writer import FLAGS, VERSION, format_xmg
from treegraft.parser.formats.xml_elements import Element, read_term, read_xml
from treegraft.parser.grammar.categories import with_fixed_categories
from treegraft.parser.grammar.checks import warn, warn_of_some
from treegraft.parser.grammar.features import ANY, Term
from treegraft.parser.grammar.model import (
    FOOT,
    KINDS,
    OPERATORS,
    Choice,
    Entry,
    Grammar,
    GrammarTree,
    Node,
    closed_order,
)
from treegraft.parser.support.errors import InputError, excerpt

__all__ = ["format_xmg", "read_xmg", "split_sides"]
_TYPES = (*NODE_TYPES, *BARE_LEAVES, *OPERATORS)
_NO_SETS = "a multi-component set of trees is left out, since we cannot parse with one"
_ENTRY_TERMS = ("top", "bottom", "hypertag")


def read_xmg(text: str, name: str) -> Grammar:
    """Read a grammar. Semantics and frames are ignored, and a bad tree is left out."""
    root, grammar = read_xml(text, name), Grammar()
    if root.tag not in ("grammar", "mcgrammar") or root.all("lemmas") or root.all("morphs"):
        raise root.error(
            "this is not an XMG grammar; lemmas go with --lexicon, and words with --morph"
        )
    if root.get("treegraft-version", VERSION) != VERSION:
        raise root.error(
            f"this release reads grammars of version {VERSION} only; upgrade Treegraft"
        )
    faults = [each.error(_NO_SETS) for each in (*root.all("mcset"), *root.all("entry/mcset"))]
    for number, entry in enumerate(root.all("entry"), 1):
        try:
            grammar.trees += [_tree(entry, each, number) for each in entry.all("tree/node")]
        except InputError as error:
            cause = f"the tree {_name(entry, number)} is left out: {error.cause}"
            faults.append(InputError(cause, error.file, error.line))
    warn_of_some(faults)
    grammar.trees = with_fixed_categories(grammar.trees)
    dimensions = {"sem": "entry/semantics/*", "frame": "entry/frame/*"}
    if ignored := [dimension for dimension, path in dimensions.items() if root.all(path)]:
        note_ignored(name, ignored)
    grammar.start = [each.required("label") for each in root.all("start")]
    grammar.start_features = {
        each.required("label"): read_term(each) for each in root.all("start") if each.all("fs")
    }
    grammar.hidden = {each.required("label") for each in root.all("hide")}
    grammar.families = {
        each.required("name"): _names(each, "member") for each in root.all("family")
    }
    grammar.parents = {each.required("name"): _names(each, "parent") for each in root.all("class")}
    grammar.lexicon = list(map(_entry, root.all("word")))
    return grammar


def _names(element: Element, tag: str) -> list[str]:
    return [each.required("name") for each in element.all(tag)]


def _term_at(element: Element, path: str) -> Term:
    return next(map(read_term, element.all(path)), ANY)


def _weight(element: Element, default: str) -> float:
    try:
        return read_weight(element.get("weight", default), is_probability=False)
    except InputError as error:
        raise element.error(error.cause) from None


def _name(entry: Element, number: int) -> str:
    return entry.get("name") or f"{entry.findtext('family', '').strip() or 'tree'}_{number}"


def _tree(entry: Element, element: Element, number: int) -> GrammarTree:
    root, family = _node(element), entry.findtext("family", "").strip()
    kind = entry.get("kind") or kind_of_tree(
        element.get("type") == "star", bool(root.range_of(FOOT)[1])
    )
    if kind not in KINDS:
        raise entry.error(f"there is no kind of tree {excerpt(kind)}")
    return GrammarTree(
        _name(entry, number),
        kind,
        root,
        _weight(entry, "1"),
        family,
        _term_at(entry, "interface"),
        tuple((each.text or "").strip() for each in entry.all("trace//class")),
        entry.file,
        entry.line,
    )


def _node(element: Element) -> Node:
    kind, children = element.get("type", "std"), tuple(map(_node, element.all("node")))
    if kind not in _TYPES:
        raise element.error(f"there is no type of node {excerpt(kind)}")
    more = _additions(element)
    if children and kind not in (*INNER_TYPES, *OPERATORS):
        cause = f"a node of type {excerpt(kind)} has children, so it is read as an ordinary node"
        warn(cause, element.file, element.line)
        kind = "nadj" if kind.startswith("nadj") else "std"
    name, word = element.get("name", ""), element.get("value", "")
    return xmg_node(kind, name, _term_at(element, "narg"), children, word, **more)


def _additions(element: Element) -> dict[str, Any]:
    added: dict[str, Any] = {flag: element.get(flag) == "yes" for flag in FLAGS}
    for side in ("present", "absent"):
        added[side] = tuple(map(_choice, element.all(side)))
    if element.all("adjoins"):
        added["adjoins"] = frozenset(_names(element, "adjoins"))
    pairs = [(each.required("first"), each.required("second")) for each in element.all("before")]
    if not all(place.isdecimal() and len(place) < 5 for pair in pairs for place in pair):
        raise element.error("<before> takes the numbers of children, from 0")
    return added | {"before": closed_order((int(a), int(b)) for a, b in pairs)}


def _choice(element: Element) -> Choice:
    return tuple(
        tuple((_term_at(each, "left"), _term_at(each, "right")) for each in option.all("equation"))
        for option in element.all("option")
    )


def _entry(element: Element) -> Entry:
    top, bottom, hypertag = (_term_at(element, key) for key in _ENTRY_TERMS)
    return Entry(
        element.required("lex"),
        element.get("lemma", ""),
        element.get("cat", ""),
        tuple(_names(element, "anchors")),
        top,
        bottom,
        hypertag,
        tuple(
            (each.required("name"), tuple(_names(each, "lex"))) for each in element.all("coanchor")
        ),
        tuple(
            (e.required("name"), _term_at(e, "top"), _term_at(e, "bottom"))
            for e in element.all("equation")
        ),
        _weight(element, "0"),
        element.file,
        element.line,
    )
