"""The page of ``treegraft grammar browse``."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from treegraft.parser.chart.parsing import ChartParser
from treegraft.parser.derivation import Derivation
from treegraft.parser.drawing.grammars import describe_tree, with_features
from treegraft.parser.drawing.terminal import outline
from treegraft.parser.forest.forest import Forest
from treegraft.parser.grammar.anchoring import Anchorer
from treegraft.parser.grammar.lexicon import headword
from treegraft.parser.grammar.model import WORD, Grammar, GrammarTree
from treegraft.parser.grammar.statistics import UNANCHORED, statistics, tree_type
from treegraft.parser.grammar.unknown import signatures
from treegraft.parser.semantics.composition import computes_meaning, readings
from treegraft.parser.support.errors import InputError, OutOfBudgetError
from treegraft.pipeline.support.extras import require
from treegraft.pipeline.views.pages import fill
from treegraft.pipeline.web import TEMPLATES

_MOST_DRAWN = 30  # in a served page, which asks for the other trees as they come into sight
_MOST_ENTRIES = 30_000  # in a page; the server looks up the words of a larger lexicon

Branch = tuple[str, list["Branch"], bool]  # a class, its heirs, and whether they came before


def grammar_page(grammar: Grammar, name: str, parses: Sequence[object], *, live: bool) -> str:
    """The whole page; if ``live``, it has a form that asks the server to parse."""
    anchorer = Anchorer(grammar)
    has_words = anchorer.lexicon.size <= _MOST_ENTRIES
    words: dict[GrammarTree, set[str]] = defaultdict(set)
    for entry in anchorer.lexicon if has_words else ():
        for tree in anchorer.trees_of(entry):
            words[tree].add(entry.word)
    trees = [
        _card(tree, grammar, words[tree]) | ({} if live and place >= _MOST_DRAWN else picture(tree))
        for place, tree in enumerate(grammar.trees)
    ]
    tables, hierarchy = statistics(grammar), _hierarchy(grammar.parents)
    return fill(
        TEMPLATES / "grammar.html",
        title=name,
        trees=trees,
        statistics=tables,
        hierarchy=hierarchy,
        parses=parses,
        live=live,
        has_words=has_words,
    )


def trees_of_word(anchorer: Anchorer, word: str) -> list[int]:
    """The places, among the grammar's trees, of those that a word anchors."""
    key = anchorer.key(word)
    entries = anchorer.lexicon.entries(headword(key)) if key and key not in signatures(word) else ()
    trees = {tree for entry in entries for tree in anchorer.trees_of(entry)}
    return [place for place, tree in enumerate(anchorer.grammar.trees) if tree in trees]


def describe_parse(parser: ChartParser, sentence: str) -> dict[str, Any]:
    """A sentence's best derivation, with the trees that it uses; or why it has none."""
    try:
        forest = parser.parse(sentence)
    except OutOfBudgetError as error:
        return {"sentence": sentence, "reason": f"{error}; --max-steps raises it"}
    if (best := forest.best()) is None:
        return {"sentence": sentence, "reason": forest.reason, "notes": forest.notes}
    notes = list(forest.notes)
    best, meaning = _best_reading(forest, best, notes)
    places = {tree.name: index for index, tree in enumerate(parser.grammar.trees)}
    featured = with_features(best, parser.grammar)
    tree, count = parser.grammar.plain(best.derived_tree()), forest.count()
    return {
        "sentence": sentence,
        "tree": str(tree),
        "notes": list(dict.fromkeys(notes)),
        "semantics": meaning,
        "features": outline(featured) if featured != tree else "",
        "derivations": "infinitely many" if count == math.inf else f"{count:,}",
        "used": [
            {"word": word, "name": used.name, "index": places[used.name]}
            for word, used in zip(best.words, best.trees, strict=True)
        ],
        "drawing": tree.draw("svg"),
        "derivation": best.derivation_tree().draw("svg"),
    }


def _best_reading(
    forest: Forest, best: Derivation, notes: list[str]
) -> tuple[Derivation, str | None]:
    """The best derivation whose meanings do not clash, and its meaning, if it has one."""
    if not computes_meaning(best):
        return best, None
    try:
        require("nltk", "showing the meaning")
    except InputError as error:
        notes.append(str(error))
        return best, None
    return next(readings(forest.derivations(), notes.append), (best, None))


def picture(tree: GrammarTree) -> dict[str, object]:
    """A tree's drawing, and the notes on its nodes."""
    drawn, notes = describe_tree(tree)
    return {"drawing": drawn.draw("svg"), "notes": notes}


def _card(tree: GrammarTree, grammar: Grammar, words: set[str]) -> dict[str, object]:
    kind, anchors = tree_type(tree), sorted(tree.categories) or [UNANCHORED]
    fixed = {node.label for node in tree.root.walk() if node.kind == WORD}
    family = [tree.family] if tree.family else []
    family += [name for name, names in grammar.families.items() if tree.name in names]
    return {
        "name": tree.name,
        "summary": "; ".join(
            [kind, f"anchor: {', '.join(anchors)}", *(f"family: {f}" for f in family)]
        ),
        "classes": tree.classes,
        "terms": {
            "name": [tree.name, *family],
            "anchor": [*anchors, *sorted(words | fixed)],
            "type": [kind],
            "class": sorted(_ancestors(tree.classes, grammar.parents)) or family,
        },
    }


def _ancestors(classes: Iterable[str], parents: dict[str, list[str]]) -> set[str]:
    found, pending = set(), list(classes)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += parents.get(name, [])
    return found


def _hierarchy(parents: dict[str, list[str]]) -> list[Branch]:
    """A class with several parents stands under each, and its heirs under the first."""
    heirs = defaultdict(list)
    for name, above in parents.items():
        for parent in above:
            heirs[parent].append(name)
    seen: set[str] = set()

    def branch(name: str) -> Branch:
        if name in seen:
            return name, [], bool(heirs[name])
        seen.add(name)
        return name, [branch(heir) for heir in heirs[name]], False

    return [branch(name) for name, above in parents.items() if not above]
