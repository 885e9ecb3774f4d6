"""Write XMG's XML, as TuLiPA reads it, with our additions for factorized trees and words.

A compiled metagrammar has a million features, but few distinct structures, so each is written once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache

from treegraft.parser.formats.xmg_nodes import BARE_LEAVES
from treegraft.parser.formats.xml_elements import UNSHARED
from treegraft.parser.grammar.features import ANY, Term, atoms, structure
from treegraft.parser.grammar.model import (
    ANCHOR,
    COANCHOR,
    EMPTY,
    FOOT,
    INNER,
    NO_TREE,
    SLOT,
    WORD,
    Entry,
    Grammar,
    GrammarTree,
    Node,
)
from treegraft.parser.supertag import SISTER

VERSION = "1"
FLAGS = ("optional", "repeated", "obligatory")
_HEADER = '<?xml version="1.0" encoding="UTF-8"?>'
_TYPES = {SLOT: "subst", FOOT: "foot", WORD: "lex"} | {k: name for name, k in BARE_LEAVES.items()}
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {c: f"&#{ord(c)};" for c in "\t\n\r"}
)
_NUMBER = "\0"  # stands for the number of an unshared name, until its entry is whole


def _tag(tag: str, content: str = "", /, **attributes: str) -> str:
    opening = tag + "".join([f" {key}={_quoted(value)}" for key, value in attributes.items()])
    return f"<{opening}>{content}</{tag}>" if content else f"<{opening}/>"


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def _quoted(text: str) -> str:
    return f'"{text if text.isalnum() else _escaped(text)}"'


def _named(tag: str, names: Iterable[str]) -> str:
    return "".join([_tag(tag, name=name) for name in names])


def _numbered(text: str) -> str:
    first, *others = text.split(_NUMBER)
    return first + "".join([f"{number}{rest}" for number, rest in enumerate(others, 1)])


def _document(root: str, lines: Iterable[str], closing: str) -> str:
    return "\n".join([_HEADER, root, *map(_numbered, lines), closing, ""])


class _Writer:
    def __init__(self) -> None:
        self.value: Callable[[Term], str] = cache(self._value)
        self._feature: Callable[[tuple[str, Term]], str] = cache(self._feature_of)
        self._class = cache(lambda name: _tag("class", _escaped(name)))
        self._openings: dict[object, str] = {}
        # By identity, which is quick; the node is kept, so that no other takes its place.
        self._nodes: dict[tuple[int, int], tuple[Node, str]] = {}

    def _value(self, term: Term) -> str:
        names = " ".join(f"@{name}" for name in term.variables)
        if not term.values:
            features = "".join(map(self._feature, term.features))
            return _tag("fs", features, coref=names) if names else _tag("fs", features)
        symbols = "".join(_tag("sym", value=atom) for atom in sorted(term.values.atoms))
        if len(term.values.atoms) == 1 and not names and not term.values.excluded:
            return symbols
        excluded = {"excluded": "yes"} if term.values.excluded else {}
        return _tag("vAlt", symbols, coref=names or UNSHARED + _NUMBER, **excluded)

    def _feature_of(self, feature: tuple[str, Term]) -> str:
        name, term = feature
        if term.variables and not term.values and not term.features and name not in ("top", "bot"):
            names = " ".join(f"@{each}" for each in term.variables)
            return _tag("f", _tag("sym", varname=names), name=name)
        return _tag("f", self.value(term), name=name)

    def _values(self, **terms: Term) -> str:
        return "".join(_tag(tag, self.value(term)) for tag, term in terms.items() if term != ANY)

    def tree(self, tree: GrammarTree, identifier: str) -> str:
        """An ``<entry>``."""
        root = self._node(tree.root, 3)
        if tree.kind == SISTER and root.lstrip().startswith('<node type="std"'):
            root = root.replace("std", "star", 1)
        parts = (
            _tag("family", _escaped(tree.family)),
            _tag("trace", "".join(map(self._class, tree.classes))),
            _tag("tree", f"\n{root}    ", id=identifier),
            _tag("interface", self.value(tree.hypertag)),
        )
        content = "".join([f"\n    {part}" for part in parts]) + "\n  "
        return "  " + _tag(
            "entry", content, name=tree.name, kind=tree.kind, weight=repr(tree.weight)
        )

    def _node(self, node: Node, depth: int) -> str:
        if (known := self._nodes.get((id(node), depth))) is not None:
            return known[1]
        is_closed, children, indent = node.adjoins == frozenset(), node.children, "  " * depth
        kind = ("nadj" if is_closed else "std") if node.kind == INNER else ""
        if len(children) == 1 and node.kind == INNER:
            if children[0] == Node(ANCHOR):
                kind, children = "nadjanc" if is_closed else "anchor", ()
            elif children[0] == Node(COANCHOR, name=node.name):
                kind, children = "nadjcoanc" if is_closed else "coanchor", ()
        kind = kind or _TYPES.get(node.kind, node.kind)
        key = kind, node.label, node[3:]
        if (opening := self._openings.get(key)) is None:
            opening = self._openings[key] = self._opening(node, kind)
        below = "".join([self._node(child, depth + 1) for child in children])
        text = (
            f"{indent}{opening}\n{below}{indent}</node>\n"
            if below
            else f"{indent}{opening}</node>\n"
        )
        self._nodes[id(node), depth] = node, text
        return text

    def _opening(self, node: Node, kind: str) -> str:
        """All of a node that comes before its children."""
        features = {
            "cat": atoms(node.label) if node.label else ANY,
            "top": node.top,
            "bot": node.bottom,
        }
        if node.kind == EMPTY and (node.top, node.bottom) == (ANY, ANY):
            kind, features = "lex", {"phon": atoms("e")}
        attributes = {"type": kind, "name": node.name, "value": node.label * (node.kind == WORD)}
        attributes |= {flag: "yes" for flag in FLAGS if getattr(node, flag)}
        parts = [_tag("narg", self._value(structure(f for f in features.items() if f[1] != ANY)))]
        parts.append(_named("adjoins", sorted(node.adjoins or ())))
        parts += [_tag("before", first=str(a), second=str(b)) for a, b in node.before]
        for side, guard in (("present", node.present), ("absent", node.absent)):
            for choice in guard:
                options = (
                    "".join(_tag("equation", self._values(left=a, right=b)) for a, b in equations)
                    for equations in choice
                )
                parts.append(_tag(side, "".join(_tag("option", each) for each in options)))
        text = _tag(
            "node", "".join(parts), **{k: value for k, value in attributes.items() if value}
        )
        return text.removesuffix("</node>")

    def word(self, entry: Entry) -> str:
        """A ``<word>``, which is our addition."""
        parts = [_named("anchors", entry.trees)]
        parts.append(self._values(top=entry.top, bottom=entry.bottom, hypertag=entry.hypertag))
        parts += [_tag("coanchor", _named("lex", words), name=n) for n, words in entry.coanchors]
        parts += [
            _tag("equation", self._values(top=top, bottom=bottom), name=name)
            for name, top, bottom in entry.equations
        ]
        attributes = {"lemma": entry.lemma, "cat": entry.category, "weight": repr(entry.weight)}
        return "  " + _tag("word", "".join(parts), lex=entry.word, **attributes)

    def lemma(self, entry: Entry, family: str, categories: dict[str, str]) -> str:
        """A ``<lemma>``. ``categories`` has those of the family's named nodes."""
        parts = [_tag("filter", self.value(entry.hypertag))]
        for node, words in entry.coanchors:
            listed = "".join(_tag("lex", _escaped(word)) for word in words)
            parts.append(_tag("coanchor", listed, node_id=node, cat=categories.get(node, "")))
        parts += [
            _tag("equation", self.value(term), type=side, node_id=node)
            for node, top, bottom in entry.equations
            for side, term in (("top", top), ("bot", bottom))
            if term != ANY
        ]
        anchor = _tag("anchor", "".join(parts) + _tag("sem"), tree_id=f"family[@name={family}]")
        return "  " + _tag("lemma", anchor, name=entry.lemma or entry.word, cat=entry.category)

    def form(self, entry: Entry) -> str:
        """A ``<morph>``."""
        features = entry.bottom & structure([("top", entry.top)] * (entry.top != ANY))
        lemma = {"name": entry.lemma or entry.word, "cat": entry.category}
        return "  " + _tag("morph", _tag("lemmaref", self.value(features), **lemma), lex=entry.word)


def format_xmg(grammar: Grammar) -> str:
    """A whole grammar, with its lexicon."""
    writer, features = _Writer(), grammar.start_features
    lines = [
        _tag("start", writer.value(features[label]) if label in features else "", label=label)
        for label in grammar.start
    ]
    lines += [_tag("hide", label=label) for label in sorted(grammar.hidden)]
    lines += [_tag("family", _named("member", v), name=k) for k, v in grammar.families.items()]
    lines += [_tag("class", _named("parent", v), name=k) for k, v in grammar.parents.items()]
    lines = [f"  {line}" for line in lines]
    seen: set[str] = set()
    for number, tree in enumerate(grammar.trees):
        # The copies of a tree for each of its labels have one name.
        lines.append(writer.tree(tree, f"{tree.name}.{number}" if tree.name in seen else tree.name))
        seen.add(tree.name)
    lines += map(writer.word, grammar.lexicon)
    return _document(f'<grammar treegraft-version="{VERSION}">', lines, "</grammar>")


def format_lemmas(grammar: Grammar) -> str:
    """The lexicon's lemmas, as XMG's lemma.xml."""
    writer, members = _Writer(), grammar.members()

    @cache
    def categories(family: str) -> dict[str, str]:
        nodes = (node for tree in members.get(family, ()) for node in tree.root.walk())
        return {leaf.name: n.label for n in nodes for leaf in n.children if leaf.kind == COANCHOR}

    lines = dict.fromkeys(
        writer.lemma(entry, family, categories(family) if entry.coanchors else {})
        for entry in grammar.lexicon
        for family in entry.trees
        if family != NO_TREE
    )
    return _document("<mcgrammar><lemmas>", lines, "</lemmas></mcgrammar>")


def format_forms(grammar: Grammar) -> str:
    """The lexicon's words, as XMG's morph.xml."""
    lines = dict.fromkeys(map(_Writer().form, grammar.lexicon))
    return _document("<mcgrammar><morphs>", lines, "</morphs></mcgrammar>")
