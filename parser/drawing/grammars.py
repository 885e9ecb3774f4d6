"""A grammar's elementary trees as trees to draw, and what is said of their nodes."""

from __future__ import annotations

from collections.abc import Iterator

from treegraft.parser.derivation import Derivation
from treegraft.parser.drawing.latex import escape, tree_latex
from treegraft.parser.formats.fcfg import NO_SLASH, SLASH, TYPE
from treegraft.parser.formats.scanning import format_term
from treegraft.parser.formats.sexp import format_choice
from treegraft.parser.grammar.features import ANY, Term, Values
from treegraft.parser.grammar.meanings import is_meaning
from treegraft.parser.grammar.model import (
    ALTERNATIVE,
    ANCHOR,
    COANCHOR,
    EMPTY,
    FOOT,
    FREE,
    SEQUENCE,
    SLOT,
    WORD,
    Grammar,
    GrammarTree,
    Node,
)
from treegraft.parser.grammar.replay import featured_nodes
from treegraft.parser.grammar.statistics import tree_type
from treegraft.parser.trees.tree import Tree

_NAMES = {ALTERNATIVE: "one of", SEQUENCE: "in order", FREE: "any order", ANCHOR: "◇", EMPTY: "ε"}
_MARKS = {SLOT: "↓", FOOT: "*"}


def describe_tree(tree: GrammarTree) -> tuple[Tree, list[tuple[str, str]]]:
    """The tree to draw, and notes on it; a node that has notes is numbered in both."""
    notes = [] if tree.hypertag == ANY else [("hypertag", format_term(tree.hypertag))]
    numbered = 0

    def draw(node: Node) -> Tree | str:
        nonlocal numbered
        text = _NAMES.get(node.kind, f"◇{node.name}" if node.kind == COANCHOR else node.label)
        text = node.name if node.name.startswith(f"{text}_") else text  # XTAG's NP_0
        text += _MARKS.get(node.kind, "")
        text = f"({text})*" if node.repeated else f"({text})" if node.optional else text
        text += " NA" * (node.adjoins == frozenset()) + " OA" * node.obligatory
        if own := list(_notes(node)):
            numbered += 1
            text += f" #{numbered}"
            notes.extend((text, note) for note in own)
        return text if node.kind == WORD else Tree(text, map(draw, node.children))

    drawn = draw(tree.root)
    assert isinstance(drawn, Tree)
    return drawn, notes


def _notes(node: Node) -> Iterator[str]:
    yield from (
        f"{side}: {format_term(_tidy(term))}"
        for side, term in (("top", node.top), ("bottom", node.bottom))
        if term != ANY
    )
    yield from (f"if present: {format_choice(choice)}" for choice in node.present)
    yield from (f"if absent: {format_choice(choice)}" for choice in node.absent)
    if node.adjoins:
        yield f"only these adjoin: {', '.join(sorted(node.adjoins))}"
    if node.before:
        yield "order of children: " + ", ".join(f"{a + 1} before {b + 1}" for a, b in node.before)


def _tidy(term: Term) -> Term:
    """A description with each feature once, and without NLTK's mark for having no slash."""
    if not term.features:
        return term
    if texts := [name for name, _ in term.features if is_meaning(name)]:
        return Term(term.variables, Values(frozenset(texts[:1])))
    merged: dict[str, Term] = {}
    for name, value in term.features:
        if (name, value) != NO_SLASH and merged.get(name) != value:
            merged[name] = merged[name] & value if name in merged else value
    return Term(term.variables, term.values, tuple((n, _tidy(v)) for n, v in merged.items()))


def with_features(derivation: Derivation, grammar: Grammar) -> Tree:
    """A derivation's derived tree, with each node's features after its label."""
    tree, features = featured_nodes(derivation, grammar)
    for node, term in zip(tree.subtrees(), map(_tidy, features), strict=True):
        node.label = _category(node.label, term)
    return tree


def _category(label: str, term: Term) -> str:
    """A label with its features, and after a slash what an NLTK category lacks."""
    features = dict(term.features)
    lacking = features.pop(SLASH, None)
    own = term._replace(features=tuple(features.items()))
    text = label + (format_term(own) if own != ANY else "")
    if lacking is None:
        return text
    features = dict(lacking.features)
    name = format_term(features.pop(TYPE)) if TYPE in features else "?"
    return f"{text}/{_category(name, Term(features=tuple(features.items())))}"


def latex_document(grammar: Grammar) -> Iterator[str]:
    """A whole document, with a page for each tree."""
    yield "\\documentclass[varwidth=\\maxdimen,multi=page,border=1em]{standalone}\n"
    yield "\\usepackage[T1]{fontenc}\n\\usepackage{forest}\n"
    yield "\\newenvironment{page}{}{}\n\\begin{document}\n"
    for tree in grammar.trees:
        drawn, notes = describe_tree(tree)
        yield f"\\begin{{page}}\n\\textbf{{{escape(tree.name)}}} ({tree_type(tree)})\\par\n"
        yield tree_latex(drawn)
        yield from (
            f"\\par\\parbox{{40em}}{{\\raggedright\\small {escape(where)}: {escape(note)}}}\n"
            for where, note in notes
        )
        yield "\\end{page}\n"
    yield "\\end{document}\n"
