"""XMG's XML grammars, with our additions for factorized trees (docs/metagrammars.md)."""

from __future__ import annotations

from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import SubElement

from treegraft.parser.formats.scanning import read_weight
from treegraft.parser.formats.xml_elements import Element, add_term, read_term, read_xml
from treegraft.parser.grammar.categories import NO_LABEL, open_category, with_fixed_categories
from treegraft.parser.grammar.checks import warn
from treegraft.parser.grammar.features import ANY, Term, atoms, structure
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    ANCHOR,
    COANCHOR,
    EMPTY,
    FOOT,
    INNER,
    KINDS,
    OPERATORS,
    SLOT,
    WORD,
    Choice,
    Entry,
    Grammar,
    GrammarTree,
    Node,
    closed_order,
)
from treegraft.parser.supertag import AUXILIARY, INITIAL, SISTER
from treegraft.parser.support.errors import InputError, excerpt, notify

_VERSION = "1"
_LEAVES = {
    "subst": SLOT,
    "foot": FOOT,
    "empty": EMPTY,
    "anchor-leaf": ANCHOR,
    "coanchor-leaf": COANCHOR,
}
_ANCHORS = {"anchor": ANCHOR, "nadjanc": ANCHOR, "coanchor": COANCHOR, "nadjcoanc": COANCHOR}
_INNER = ("std", "nadj", "star")  # a star marks the root of a sister tree
_TYPES = (*_INNER, *_LEAVES, *_ANCHORS, *OPERATORS, "lex", "flex")
_SPELLINGS = ("lex", "phon", "phone")
_FLAGS = ("optional", "repeated", "obligatory")
_ENTRY_TERMS = ("top", "bottom", "hypertag")


def split_sides(term: Term) -> tuple[Term, Term, dict[str, Term]]:
    """Top and bottom, which both get the features outside them; and those that name the node."""
    features = dict(term.features)
    own = {name: features.pop(name) for name in ("cat", *_SPELLINGS) if name in features}
    top, bottom = features.pop("top", ANY), features.pop("bot", ANY)
    return top & structure(features.items()), bottom & structure(features.items()), own


def read_xmg(text: str, name: str) -> Grammar:
    """Read a grammar. Semantics and frames are ignored, and so are entries that are no tree."""
    root, grammar = read_xml(text, name), Grammar()
    if root.tag not in ("grammar", "mcgrammar") or root.all("lemmas") or root.all("morphs"):
        raise root.error(
            "this is not an XMG grammar; lemmas go with --lexicon, and words with --morph"
        )
    if root.get("treegraft-version", _VERSION) != _VERSION:
        raise root.error(
            f"this release reads grammars of version {_VERSION} only; upgrade Treegraft"
        )
    for number, entry in enumerate(root.all("entry"), 1):
        if entry.all("mcset"):
            raise entry.error("multi-component tree sets are not supported")
        for element in entry.all("tree/node"):
            node = _node(element)
            if node.kind == INNER:
                grammar.trees.append(_tree(entry, node, number, element.get("type") == "star"))
    grammar.trees = with_fixed_categories(grammar.trees)
    if root.all("entry/semantics/*") or root.all("entry/frame/*"):
        notify(f"{name}: note: semantics and frames are ignored")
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


def _tree(entry: Element, root: Node, number: int, is_sister: bool) -> GrammarTree:
    family = entry.findtext("family", "").strip()
    kind = entry.get("kind") or (
        SISTER if is_sister else AUXILIARY if root.range_of(FOOT)[1] else INITIAL
    )
    if kind not in KINDS:
        raise entry.error(f"there is no kind of tree {excerpt(kind)}")
    return GrammarTree(
        entry.get("name") or f"{family or 'tree'}_{number}",
        kind,
        root,
        _weight(entry, "1"),
        family,
        _term_at(entry, "interface"),
        tuple((each.text or "").strip() for each in entry.all("trace//class")),
        entry.file,
        entry.line,
    )


def _atoms(term: Term) -> list[str]:
    return sorted(term.values.atoms) if term.values and not term.values.excluded else []


def _node(element: Element) -> Node:
    kind = element.get("type", "std")
    top, bottom, own = split_sides(_term_at(element, "narg"))
    category, name = own.get("cat", ANY), element.get("name", "")
    children = tuple(map(_node, element.all("node")))
    node = Node(INNER, NO_LABEL, children, top, bottom, name, **_additions(element))
    if kind not in _TYPES:
        raise element.error(f"there is no type of node {excerpt(kind)}")
    if kind.startswith("nadj"):
        node = node._replace(adjoins=frozenset())
    if kind in OPERATORS:
        return node._replace(kind=kind, label="")
    if children and kind not in _INNER:
        cause = f"a node of type {excerpt(kind)} has children, so it is read as an ordinary node"
        warn(cause, element.file, element.line)
        kind = "std"
    spelled = [_atoms(term) for key, term in (*own.items(), *bottom.features) if key in _SPELLINGS]
    if kind in ("lex", "flex"):
        words = [""] if ["e"] in spelled else next(iter(spelled), _atoms(category))
        return _word(node, [element.attrib["value"]] if element.get("value") else words)
    if kind in _LEAVES and _LEAVES[kind] not in (SLOT, FOOT):
        return node._replace(kind=_LEAVES[kind], label="")
    if len(labels := _atoms(category)) == 1 and not category.variables:
        node = node._replace(label=labels[0])
    elif category.values or category.variables:
        node = open_category(node, category)
    if kind in _LEAVES:
        return node._replace(kind=_LEAVES[kind])
    if kind in _ANCHORS:
        leaf = Node(_ANCHORS[kind], name=name if _ANCHORS[kind] == COANCHOR else "")
        return node._replace(children=(leaf,))
    if children:
        return node
    # Grammars write both traces and slots as bare leaves.
    is_trace = kind == "nadj" or ["e"] in spelled or not labels
    return node._replace(children=(Node(EMPTY),)) if is_trace else node._replace(kind=SLOT)


def _word(node: Node, words: list[str]) -> Node:
    """A leaf that is one of some words, or empty."""
    node = node._replace(top=ANY, bottom=ANY)
    if len(words) > 1:
        return node._replace(
            kind=ALTERNATIVE, label="", children=tuple(Node(WORD, w) for w in words)
        )
    return node._replace(kind=WORD if any(words) else EMPTY, label="".join(words))


def _additions(element: Element) -> dict[str, Any]:
    added: dict[str, Any] = {flag: element.get(flag) == "yes" for flag in _FLAGS}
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


def format_xmg(grammar: Grammar) -> str:
    """A whole grammar, with its lexicon."""
    root = ElementTree.Element("grammar", {"treegraft-version": _VERSION})
    for label in grammar.start:
        start = SubElement(root, "start", label=label)
        if label in grammar.start_features:
            add_term(start, grammar.start_features[label])
    for label in sorted(grammar.hidden):
        SubElement(root, "hide", label=label)
    for tag, inner, lists in (
        ("family", "member", grammar.families),
        ("class", "parent", grammar.parents),
    ):
        for name, names in lists.items():
            _add_names(SubElement(root, tag, name=name), inner, names)
    for tree in grammar.trees:
        entry = SubElement(root, "entry", name=tree.name, kind=tree.kind, weight=repr(tree.weight))
        SubElement(entry, "family").text = tree.family
        trace = SubElement(entry, "trace")
        for name in tree.classes:
            SubElement(trace, "class").text = name
        _add_node(SubElement(entry, "tree", id=tree.name), tree.root)
        add_term(SubElement(entry, "interface"), tree.hypertag)
    for word in grammar.lexicon:
        _add_entry(root, word)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_names(parent: ElementTree.Element, tag: str, names: Any) -> None:
    for name in names:
        SubElement(parent, tag, name=name)


def _add_terms(parent: ElementTree.Element, **terms: Term) -> None:
    for tag, term in terms.items():
        if term != ANY:
            add_term(SubElement(parent, tag), term)


def _add_entry(root: ElementTree.Element, entry: Entry) -> None:
    word = SubElement(
        root,
        "word",
        lex=entry.word,
        lemma=entry.lemma,
        cat=entry.category,
        weight=repr(entry.weight),
    )
    _add_names(word, "anchors", entry.trees)
    _add_terms(word, top=entry.top, bottom=entry.bottom, hypertag=entry.hypertag)
    for name, words in entry.coanchors:
        _add_names(SubElement(word, "coanchor", name=name), "lex", words)
    for name, top, bottom in entry.equations:
        _add_terms(SubElement(word, "equation", name=name), top=top, bottom=bottom)


def _add_node(parent: ElementTree.Element, node: Node) -> None:
    closed, children = node.adjoins == frozenset(), node.children
    kinds = {kind: name for name, kind in _LEAVES.items()} | {
        WORD: "lex",
        INNER: "nadj" if closed else "std",
    }
    kind = kinds.get(node.kind, node.kind)
    if children == (Node(ANCHOR),):
        kind, children = "nadjanc" if closed else "anchor", ()
    attributes = {"type": kind, "name": node.name, "value": node.label * (node.kind == WORD)}
    attributes |= {flag: "yes" * getattr(node, flag) for flag in _FLAGS}
    element = SubElement(parent, "node", {key: value for key, value in attributes.items() if value})
    features = {
        "cat": atoms(node.label) if node.label else ANY,
        "top": node.top,
        "bot": node.bottom,
    }
    add_term(
        SubElement(element, "narg"), structure(pair for pair in features.items() if pair[1] != ANY)
    )
    _add_names(element, "adjoins", sorted(node.adjoins or ()))
    for first, second in node.before:
        SubElement(element, "before", first=str(first), second=str(second))
    for side in ("present", "absent"):
        for choice in getattr(node, side):
            guard = SubElement(element, side)
            for equations in choice:
                option = SubElement(guard, "option")
                for left, right in equations:
                    _add_terms(SubElement(option, "equation"), left=left, right=right)
    for child in children:
        _add_node(element, child)
