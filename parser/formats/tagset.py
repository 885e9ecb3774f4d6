"""The tagset: every feature with the values that it takes, as ``feature: value value``."""

from __future__ import annotations

from treegraft.parser.formats.scanning import Scanner, quote
from treegraft.parser.grammar.features import Term
from treegraft.parser.grammar.model import FOOT, INNER, SLOT, Grammar
from treegraft.parser.support.files import FilePath, display_name, read_blocks

_HEADER = "# treegraft tagset, version "
_VERSION = "1"

Tagset = dict[str, set[str]]


def derive_tagset(grammar: Grammar) -> Tagset:
    """The features of a grammar's trees and lexicon, with the values that guards test too."""
    tagset: Tagset = {"cat": set()}
    for tree in grammar.trees:
        nodes = list(tree.root.walk())
        tagset["cat"].update(node.label for node in nodes if node.kind in (INNER, SLOT, FOOT))
        features_of: dict[str, set[str]] = {}
        for term in (tree.hypertag, *(term for node in nodes for term in node.terms())):
            _collect(term, tagset, features_of)
        guards = (choice for node in nodes for choice in node.present + node.absent)
        for left, right in (
            equation for choice in guards for option in choice for equation in option
        ):
            both = left & right._replace(values=None)
            for feature in (f for name in both.variables for f in features_of.get(name, ())):
                tagset[feature].update(
                    atom for side in (left, right) if side.values for atom in side.values.atoms
                )
    for entry in grammar.lexicon:
        _collect(entry.top & entry.bottom & entry.hypertag, tagset, {})
    return tagset


def _collect(term: Term, tagset: Tagset, features_of: dict[str, set[str]]) -> None:
    for feature, value in term.features:
        tagset.setdefault(feature, set()).update(value.values.atoms if value.values else ())
        for name in value.variables:
            features_of.setdefault(name, set()).add(feature)
        _collect(value, tagset, features_of)


def read_tagset(path: FilePath, encoding: str | None = None) -> Tagset:
    """Read a tagset, or a user's declared features."""
    text = "".join(read_blocks(path, encoding))
    scanner = Scanner(text, display_name(path), r"[#].*|[,|]")
    if text.startswith(_HEADER) and text[len(_HEADER) :].split()[:1] != [_VERSION]:
        raise scanner.error(f"this release reads tagsets of version {_VERSION} only", 1)
    tagset: Tagset = {}
    while not scanner.at_end():
        line, values = scanner.line, tagset.setdefault(scanner.word("a feature"), set())
        scanner.expect(":")
        while not scanner.at_end() and scanner.line == line:
            values.add(scanner.word("a value"))
    return tagset


def format_tagset(tagset: Tagset) -> str:
    """A line a feature."""
    lines = (
        " ".join([quote(feature) + ":", *map(quote, sorted(tagset[feature]))])
        for feature in sorted(tagset)
    )
    return "".join(f"{line}\n" for line in (_HEADER + _VERSION, *lines))
