"""How a grammar holds semantic values, such as NLTK's ``<?v(?n)>`` and ``(?a + ?b)``.

Such a value is a structure with one feature, whose name is the value's text and under which stand
its variables. Unification thus gathers the parts of a meaning, and never compares two meanings.
The chart leaves these features out, or no two derivations would share an item.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from treegraft.parser.grammar.features import Term, atoms, structure, variable
from treegraft.parser.grammar.model import GrammarTree

# `?x` is a variable of the rule. `@x` is one too, which nothing binds: it is new in each use.
_VARIABLE = re.compile(r"[?@]\w+")
_TEXT = re.compile(r"<.*>|\(.*\)|\{.*\}")
_KEPT = ("*meaning*", atoms("+"))  # a feature of which nothing is known would be dropped


def meaning(text: str) -> Term:
    """The term for a formula, a tuple or a set, as NLTK writes it."""
    parts = [
        (name, variable(name[1:] if name[0] == "?" else f"at_{name[1:]}"))
        for name in dict.fromkeys(_VARIABLE.findall(text))
    ]
    return structure([(text, structure([_KEPT, *parts]))])


def is_meaning(feature: str) -> bool:
    """Whether a feature's name is the text of a semantic value."""
    return feature[-1:] in ">)}" and bool(_TEXT.fullmatch(feature))


def meanings_in(tree: GrammarTree) -> Iterator[str]:
    """The texts of a tree's semantic values."""
    pending = [] if tree.is_rule else [term for node in tree.root.walk() for term in node.terms()]
    for term in pending:
        for feature, value in term.features:
            if is_meaning(feature):
                yield feature
            else:
                pending.append(value)
