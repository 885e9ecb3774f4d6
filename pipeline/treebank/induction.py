"""A weighted grammar from a treebank: context-free, or a TAG in which modifiers adjoin."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from treegraft.parser.grammar.model import (
    ANCHOR,
    FOOT,
    INNER,
    SLOT,
    Entry,
    Grammar,
    GrammarTree,
    Node,
)
from treegraft.parser.grammar.unknown import signatures
from treegraft.parser.supertag import AUXILIARY, INITIAL
from treegraft.parser.support.limits import MAX_NESTING
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.treebank.normalize import TOP, category, category_of, full_label
from treegraft.pipeline.treebank.rules import Rules

_LEFT, _RIGHT = "^l", "^r"
_CLASS_WORDS = 15  # the rare words that a class of unknown words needs

Use = tuple[str, Node, str | None]  # a kind of tree, its root, and its word if it is anchored


def induce_cfg(trees: Iterable[Tree], min_count: int = 1) -> Grammar:
    """One rule for each kind of phrase, as flat as in the treebank."""

    def uses(tree: Tree) -> Iterator[Use]:
        for node in tree.subtrees():
            if node.is_preterminal:
                yield INITIAL, Node(INNER, node.label, (Node(ANCHOR),)), str(node.children[0])
            else:
                slots = (Node(SLOT, category_of(c)) for c in node.children if isinstance(c, Tree))
                yield INITIAL, Node(INNER, category(node.label), tuple(slots)), None

    return _weighted(Counter(use for tree in trees for use in uses(tree)), min_count, rare=1)


def induce_tag(trees: Iterable[Tree], rules: Rules, min_count: int = 1) -> Grammar:
    """One tree for each word: its spine, with slots for arguments.

    A phrase gets hidden layers, ``^r`` and then ``^l``, at which its right and left modifiers
    adjoin. Side and order are then kept, and a tree has one derivation for each choice of heads.
    """
    grammar = _weighted(
        Counter(use for tree in trees for use in _spines(tree, rules)), min_count, rare=4
    )
    labels = {node.label for tree in grammar.trees for node in tree.root.walk()}
    grammar.hidden = {label for label in labels if label.endswith((_LEFT, _RIGHT))}
    return grammar


def _spines(tree: Tree, rules: Rules) -> list[Use]:
    uses: list[Use] = []
    spines: list[tuple[Node, str, int]] = []
    for node, _, _ in tree.spans():
        if node.is_preterminal:
            spines.append((Node(INNER, node.label, (Node(ANCHOR),)), str(node.children[0]), 1))
            continue
        parent, labels = (
            category(node.label),
            [full_label(c) for c in node.children if isinstance(c, Tree)],
        )
        children = spines[-len(labels) :]
        del spines[-len(labels) :]
        head = rules.head(parent, labels)
        spine, word, depth = children[head]
        sides = (
            ("right", _RIGHT, range(head + 1, len(labels))),
            ("left", _LEFT, range(head - 1, -1, -1)),
        )
        for side, mark, places in sides if parent != TOP or len(labels) > 1 else ():
            layer, order = parent + mark, 1 if side == "right" else -1
            spine, depth = Node(INNER, layer, (spine,)), depth + 1
            for place in places:
                dependent, its_word, _ = children[place]
                if rules.is_argument(parent, labels[place], side):
                    uses.append((INITIAL, dependent, its_word))
                    spine, depth = (
                        Node(INNER, layer, (spine, Node(SLOT, dependent.label))[::order]),
                        depth + 1,
                    )
                else:
                    uses.append(
                        (
                            AUXILIARY,
                            Node(INNER, layer, (Node(FOOT, layer), dependent)[::order]),
                            its_word,
                        )
                    )
        if depth > MAX_NESTING - 4:
            return []
        spines.append((Node(INNER, parent, (spine,)), word, depth + 1))
    return [*uses, (INITIAL, *spines[0][:2])]


def _weighted(uses: Counter[Use], min_count: int, rare: int) -> Grammar:
    """Relative frequencies. Words seen at most ``rare`` times stand for the unknown ones."""
    counts: Counter[tuple[str, Node]] = Counter()
    for (kind, root, _), count in uses.items():
        counts[kind, root] += count
    kept = {
        key: count for key, count in counts.most_common() if count >= min_count or _is_word(key[1])
    }
    totals: Counter[tuple[str, str]] = Counter()
    sites: Counter[str] = Counter()
    for (kind, root), count in kept.items():
        totals[kind, root.label] += count
        for label in _sites(kind, root):
            sites[label] += count
    grammar = Grammar(start=[TOP])
    names: dict[tuple[str, Node], str] = {}
    for (kind, root), count in kept.items():
        # Adjoining ends once at each site; that is paid for by the tree that has the site.
        weight = math.log(
            (totals[kind, root.label] + sites[root.label] * (kind == AUXILIARY)) / count
        )
        weight += sum(
            math.log1p(totals[AUXILIARY, label] / sites[label]) for label in _sites(kind, root)
        )
        names[kind, root] = f"t{len(names) + 1}"
        grammar.trees.append(GrammarTree(names[kind, root], kind, root, round(weight, 6)))
    anchors: Counter[tuple[str, str]] = Counter()
    for (kind, root, word), count in uses.items():
        if word is not None and (kind, root) in kept:
            anchors[word, names[kind, root]] += count
    grammar.lexicon = _lexicon(anchors, rare)
    return _with_filled_slots(grammar)


def _is_word(root: Node) -> bool:
    return root.children[0].kind == ANCHOR


def _sites(kind: str, root: Node) -> list[str]:
    nodes = list(root.walk())[kind == AUXILIARY :]
    return [
        node.label for node in nodes if node.kind == INNER and node.label.endswith((_LEFT, _RIGHT))
    ]


def _lexicon(anchors: Counter[tuple[str, str]], rare: int) -> list[Entry]:
    seen: Counter[str] = Counter()
    for (word, _), count in anchors.items():
        seen[word] += count
    limit = max(rare, min(seen.values(), default=0))
    members = Counter(name for word in seen if seen[word] <= limit for name in signatures(word))
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    totals: Counter[str] = Counter()
    for (word, tree), count in anchors.items():
        totals[tree] += count
        if seen[word] > limit or limit > rare or rare == 1:
            counts[word][tree] += count
        if seen[word] <= limit:
            *specific, general = signatures(word)
            counts[general][tree] += count
            for name in [name for name in specific if members[name] >= _CLASS_WORDS][:1]:
                counts[name][tree] += count
    return [
        Entry(word, trees=(tree,), weight=round(math.log(totals[tree] / count), 6))
        for word, trees in sorted(counts.items())
        for tree, count in trees.items()
        # What few of a class's words do would slow every parse with one of them.
        if word in seen or count * 200 > trees.total()
    ]


def _with_filled_slots(grammar: Grammar) -> Grammar:
    """Without the trees whose slots only the dropped, rare trees could fill."""
    size = -1
    while size != len(grammar.trees):
        size = len(grammar.trees)
        roots = {tree.root.label for tree in grammar.trees if tree.kind == INITIAL}
        grammar.trees = [
            t
            for t in grammar.trees
            if all(n.label in roots for n in t.root.walk() if n.kind == SLOT)
        ]
    names = {tree.name for tree in grammar.trees}
    grammar.lexicon = [entry for entry in grammar.lexicon if entry.trees[0] in names]
    return grammar
