"""Write a grammar in s-expressions."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator

from treegraft.parser.formats.scanning import format_term, quote
from treegraft.parser.formats.sexp.notation import BARE, OPERATOR_KEYS, VERSION
from treegraft.parser.grammar.features import ANY
from treegraft.parser.grammar.model import (
    ANCHOR,
    COANCHOR,
    EMPTY,
    FOOT,
    SLOT,
    WORD,
    Choice,
    Grammar,
    Node,
)


def format_sexp(grammar: Grammar) -> Iterator[str]:
    """A grammar's lines."""
    yield f"(version {VERSION})\n"
    if grammar.start:
        features = {label: format_term(term) for label, term in grammar.start_features.items()}
        labels = (_name(label) + features.get(label, "") for label in grammar.start)
        yield f"(start {' '.join(labels)})\n"
    declarations = [("hide", sorted(grammar.hidden))]
    declarations += [("family", [family, *names]) for family, names in grammar.families.items()]
    yield from (f"({form} {_format_names(names)[1:]}\n" for form, names in declarations if names)
    for tree in grammar.trees:
        options = _format_options(tree, ("name", "family", "classes", "hypertag"))
        yield f"({tree.kind}{options} :weight {tree.weight!r} {format_node(tree.root)})\n"
    for entry in grammar.lexicon:
        options = _format_options(
            entry, ("lemma", "category", "trees", "top", "bottom", "hypertag", "weight")
        )
        options += "".join(
            f" :coanchor {_name(name)} {_format_names(words)}" for name, words in entry.coanchors
        )
        options += "".join(
            f" :node {_name(name)} {format_term(top)} {format_term(bottom)}"
            for name, top, bottom in entry.equations
        )
        yield f"(word {_name(entry.word)}{options})\n"


def _name(text: str) -> str:
    return quote(text, BARE)


def _format_names(names: Iterable[str]) -> str:
    return "(" + " ".join(map(_name, names)) + ")"


def _format_options(owner: object, fields: tuple[str, ...]) -> str:
    options = []
    for field in fields:
        value = getattr(owner, field)
        if value and value != ANY:
            write = {str: _name, float: repr, tuple: _format_names}.get(type(value), format_term)
            options.append(f" :{'features' if field == 'bottom' else field} {write(value)}")
    return "".join(options)


def format_node(node: Node) -> str:
    """A tree on one line."""
    marks = "".join(f" {mark}" for mark in _format_annotations(node))
    if node.children or node.kind in OPERATOR_KEYS.values():
        head = {kind: keyword for keyword, kind in OPERATOR_KEYS.items()}.get(node.kind) or _name(
            node.label
        )
        return f"({head}{marks}{''.join(' ' + format_node(child) for child in node.children)})"
    leaves = {
        SLOT: f"{_name(node.label)}!",
        FOOT: f"{_name(node.label)}*",
        ANCHOR: "<>",
        EMPTY: "-NONE-",
    }
    leaves |= {COANCHOR: f"<{node.name}>", WORD: json.dumps(node.label, ensure_ascii=False)}
    return leaves[node.kind] + marks


def _format_annotations(node: Node) -> Iterator[str]:
    flags = {
        "@NA": node.adjoins == frozenset(),
        "@OA": node.obligatory,
        "@optional": node.optional,
        "@repeat": node.repeated,
    }
    yield from (flag for flag, is_set in flags.items() if is_set)
    if node.adjoins:
        yield f"@SA={_format_names(sorted(node.adjoins))}"
    if node.name and node.kind != COANCHOR:
        yield f"@name={_name(node.name)}"
    yield from (
        f"@{side}={format_term(getattr(node, side))}"
        for side in ("top", "bottom")
        if getattr(node, side) != ANY
    )
    yield from (f"@before=({a + 1} {b + 1})" for a, b in node.before)
    for key, guard in (("@present", node.present), ("@absent", node.absent)):
        yield from (f"{key}{{{format_choice(choice)}}}" for choice in guard)


def format_choice(choice: Choice) -> str:
    """One guard, without its braces."""
    return " or ".join(
        ", ".join(f"{format_term(a)}={format_term(b)}" for a, b in equations or [(ANY, ANY)])
        for equations in choice
    )
