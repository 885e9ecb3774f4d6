"""What XMG's types of node mean, whether they come from its XML or from a metagrammar."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from treegraft.parser.grammar.categories import NO_LABEL, open_category
from treegraft.parser.grammar.features import ANY, Term, structure
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    ANCHOR,
    COANCHOR,
    EMPTY,
    FOOT,
    INNER,
    OPERATORS,
    SLOT,
    WORD,
    Node,
)
from treegraft.parser.supertag import AUXILIARY, INITIAL, SISTER
from treegraft.parser.support.errors import notify

INNER_TYPES = ("std", "nadj", "star")  # a star marks the root of a sister tree
_ANCHORS = {"anchor": ANCHOR, "nadjanc": ANCHOR, "coanchor": COANCHOR, "nadjcoanc": COANCHOR}
LEAF_TYPES = ("subst", "foot", "lex", "flex", *_ANCHORS)
NODE_TYPES = (*INNER_TYPES, *LEAF_TYPES)
# Our own types, for the leaves that XMG's cannot describe.
BARE_LEAVES = {"empty": EMPTY, "anchor-leaf": ANCHOR, "coanchor-leaf": COANCHOR}
_SPELLINGS = ("lex", "phon", "phone")


def split_names(term: Term) -> tuple[Term, dict[str, Term]]:
    """A node's features, apart from its category and its spelling; and those."""
    features = dict(term.features)
    own = {name: features.pop(name) for name in ("cat", *_SPELLINGS) if name in features}
    return Term(features=tuple(features.items())), own


def split_sides(term: Term) -> tuple[Term, Term, dict[str, Term]]:
    """Top and bottom, which both get the features outside them; and those that name the node."""
    rest, own = split_names(term)
    features = dict(rest.features)
    top, bottom = features.pop("top", ANY), features.pop("bot", ANY)
    if not features:
        return top, bottom, own
    return top & structure(features.items()), bottom & structure(features.items()), own


def xmg_node(
    kind: str, name: str, term: Term, children: tuple[Node, ...], word: str = "", **more: Any
) -> Node:
    """The node of a type, with the features of ``term``.

    ``word`` overrides a fixed word's spelling, and ``more`` has further fields of the node.
    """
    top, bottom, own = split_sides(term)
    category = own.get("cat", ANY)
    labels = _atoms(category)
    is_fixed = len(labels) == 1 and not category.variables
    node = Node(INNER, labels[0] if is_fixed else NO_LABEL, children, top, bottom, name, **more)
    if kind.startswith("nadj"):
        node = node._replace(adjoins=frozenset())
    if kind in OPERATORS or kind in BARE_LEAVES:
        return node._replace(kind=BARE_LEAVES.get(kind, kind), label="")
    spelled = [_atoms(term) for key, term in (*own.items(), *bottom.features) if key in _SPELLINGS]
    if kind in ("lex", "flex"):
        words = [""] if ["e"] in spelled else next(filter(None, spelled), labels)
        return _word(node, [word] if word else words)
    if not is_fixed and (category.values or category.variables):
        node = open_category(node, category)
    if kind in ("subst", "foot"):
        return node._replace(kind=SLOT if kind == "subst" else FOOT)
    if kind in _ANCHORS:
        leaf = Node(_ANCHORS[kind], name=name if _ANCHORS[kind] == COANCHOR else "")
        return node._replace(children=(leaf,))
    if children:
        return node
    # Grammars write both traces and slots as bare leaves.
    is_trace = kind == "nadj" or ["e"] in spelled or not labels
    return node._replace(children=(Node(EMPTY),)) if is_trace else node._replace(kind=SLOT)


def _atoms(term: Term) -> list[str]:
    return sorted(term.values.atoms) if term.values and not term.values.excluded else []


def _word(node: Node, words: list[str]) -> Node:
    """A leaf that is one of some words, or empty."""
    node = node._replace(top=ANY, bottom=ANY)
    if len(words) > 1:
        return node._replace(
            kind=ALTERNATIVE, label="", children=tuple(Node(WORD, w) for w in words)
        )
    return node._replace(kind=WORD if any(words) else EMPTY, label="".join(words))


def kind_of_tree(is_sister: bool, has_foot: bool) -> str:
    """The kind of a tree that does not state one."""
    return SISTER if is_sister else AUXILIARY if has_foot else INITIAL


def note_ignored(name: str, dimensions: Sequence[str]) -> None:
    """Say that some dimensions of a grammar, such as ``sem`` and ``frame``, have no effect."""
    known = {"sem": "semantics", "frame": "frames"}
    listed = " and ".join(known.get(each, f"<{each}> blocks") for each in dimensions)
    notify(f"{name}: note: {listed} are ignored, so more sentences may be accepted than with them")
