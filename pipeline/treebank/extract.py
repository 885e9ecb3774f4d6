"""From a tree to one supertag and one head a word, and back, with no loss.

A word's supertag is its spine with a substitution node for each argument; everything else
sister-adjoins. Marks after a ``^`` make the labels on a spine distinct, so that a head and a
label name one node: ``^c`` for a coordination, and a number for each repeat. An argument is
wrapped in a ``^s`` node, so that the host's slot need not know the marks on its filler's root.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

from treegraft.parser.supertag import ANCHOR
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.treebank.normalize import category, category_of, full_label
from treegraft.pipeline.treebank.rules import Rules

SLOT = "^s"
_RESERVED = re.compile(r"[%*^]")
_ESCAPE = re.compile(r"%(25|2A|5E)")


@dataclass(frozen=True)
class Supertagging:
    """A sentence's words, each with its supertag and its head (from 1; 0 is the root)."""

    words: list[str]
    supertags: list[str]
    heads: list[int]


@dataclass
class _Spine:
    """An elementary tree under construction, up to some phrase that its word heads."""

    word: int
    text: str
    seen: Counter[str] = field(default_factory=Counter)

    def mark(self, label: str, coordination: bool) -> str:
        marked = label + "^c" * coordination
        repeats = self.seen[marked]
        self.seen[marked] += 1
        return f"{marked}{'' if coordination else '^'}{repeats}" if repeats else marked


def extract(tree: Tree, rules: Rules) -> Supertagging:
    """Cut a normalized tree into elementary trees."""
    words = tree.leaves()
    supertags = [""] * len(words)
    heads = [0] * len(words)
    spines: list[_Spine] = []
    for node, start, _ in tree.spans():
        parent = category_of(node)
        if node.is_preterminal:
            spine = _Spine(start, "")
            spine.text = f"({spine.mark(escape_label(parent), False)} {ANCHOR})"
            spines.append(spine)
            continue
        labels = [full_label(child) for child in node.children if isinstance(child, Tree)]
        children = spines[-len(labels) :]
        del spines[-len(labels) :]
        head = rules.head(parent, labels)
        conjunct_end = rules.first_conjunct_end(labels)
        spine = children[head]
        site = spine.mark(escape_label(parent), conjunct_end < len(labels))
        parts = []
        for index, (label, child) in enumerate(zip(labels, children, strict=True)):
            if index == head:
                parts.append(spine.text)
                continue
            heads[child.word] = spine.word + 1
            side = "left" if index < head else "right"
            if index < conjunct_end and rules.is_argument(parent, label, side):
                root = escape_label(category(label)) + SLOT
                parts.append(f"({root})")
            else:
                root = site + "*"
            supertags[child.word] = f"({root} {child.text})"
        spine.text = f"({site} {' '.join(parts)})"
        spines.append(spine)
    supertags[spines[0].word] = spines[0].text
    return Supertagging(words, supertags, heads)


def plain_tree(derived: Tree) -> Tree:
    """A derived tree in a treebank's shape: no marks, and a part of speech over each word.

    Leaves that are the empty string go, and with them the constituents that they leave empty.
    """

    def unmark(node: Tree, children: list[Tree | str]) -> list[Tree | str]:
        label = plain_label(node.label)
        children = [child for child in children if child]
        if len(children) > 1:
            children = [Tree(label, [c]) if isinstance(c, str) else c for c in children]
        if node is not derived and (not children or node.label.endswith(SLOT)):
            return children
        return [Tree(label, children)]

    (plain,) = derived.rebuild(unmark)
    assert isinstance(plain, Tree)
    return plain


@lru_cache(maxsize=1 << 12)
def plain_label(label: str) -> str:
    """The treebank's label behind a label in a supertag."""
    unmarked = label[:1] + label[1:].partition("^")[0]
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), unmarked)


def escape_label(label: str) -> str:
    """A treebank's label without the characters that have a meaning in a supertag."""
    return _RESERVED.sub(lambda match: f"%{ord(match[0]):02X}", label)
