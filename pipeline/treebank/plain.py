"""Plain sentences, made from the finite clauses of a tree with the Penn Treebank's labels.

Treebanks are mostly long sentences and headings. A model that has seen little else takes a short
sentence for a heading, and so makes a noun phrase of it.
"""

from __future__ import annotations

import random
from collections.abc import Iterator

from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.treebank.normalize import category_of, split_label

_FINITE = frozenset({"VBD", "VBZ", "VBP", "MD"})
_ADVERBIAL = frozenset({"-ADV", "-TMP", "-LOC", "-MNR", "-PRP", "-VOC", "-BNF"})
_MARKS = frozenset({",", ".", ":", "``", "''", '"', "-LRB-", "-RRB-", "NFP"})
_ASIDES = frozenset({"PRN", "INTJ", "EDITED", "REF", "LST"})
_NOUNS = frozenset({"NN", "NNS", "NNP", "NNPS"})
_BEFORE_NOUN = frozenset({"JJ", "ADJP", "NML", "NN", "VBN", "VBG"})
_AFTER_NOUN = frozenset({"PP", "SBAR", "VP", "ADJP", "ADVP", "NP", "RRC"})
_NOT_SUBJECTS = frozenset({"WDT", "WP", "WP$"})
_DROPPED = 0.65  # the chance of each modifier
_SHORTEST, _LONGEST = 2, 12  # words, without the full stop


def plain_sentences(tree: Tree, generator: random.Random) -> Iterator[Tree]:
    """Each finite clause that stands alone, as a short sentence with most modifiers dropped."""
    for clause in _clauses(tree):
        (plain,) = clause.rebuild(lambda node, kept: _pruned(node, kept, generator))
        assert isinstance(plain, Tree)
        leaves = [node for node in plain.subtrees() if node.is_preterminal]
        tags = {leaf.label for leaf in leaves}
        is_short = _SHORTEST <= len(leaves) <= _LONGEST
        if is_short and not tags & _MARKS and leaves[0].label not in _NOT_SUBJECTS:
            word = str(leaves[0].children[0])
            leaves[0].children = (word.capitalize() if word.islower() else word,)
            yield Tree(tree.label, [Tree("S", [*plain.children, Tree(".", ["."])])])


def _clauses(tree: Tree) -> Iterator[Tree]:
    """The subject and predicate of each finite clause from which nothing has been moved out."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        parts = _phrases(node)
        labels = [category_of(part) for part in parts]
        is_relative = category_of(node) == "SBAR" and labels[:1] != ["IN"] and len(labels) > 1
        if is_relative or category_of(node) in ("SBARQ", "PRN"):
            continue
        subjects = [part for part in parts if "-SBJ" in split_label(part.label)[1]]
        has_topic = any("-TPC" in split_label(part.label)[1] for part in parts)
        if category_of(node) == "S" and len(subjects) == labels.count("VP") == 1 and not has_topic:
            first, last = parts.index(subjects[0]), labels.index("VP")
            if first < last and _is_finite(parts[last]):
                yield Tree("S", parts[first : last + 1])
        # A clause straight under a noun phrase lacks the noun, though no word shows it.
        waiting += [
            part
            for part, label in zip(parts[::-1], labels[::-1], strict=True)
            if (category_of(node), label) != ("NP", "SBAR")
        ]


def _phrases(node: Tree) -> list[Tree]:
    return [child for child in node.children if isinstance(child, Tree)]


def _is_finite(predicate: Tree) -> bool:
    verbs = (node for node in predicate.subtrees() if node.label.startswith(("VB", "MD", "TO")))
    return next((verb.label in _FINITE for verb in verbs), False)


def _pruned(node: Tree, children: list[Tree | str], generator: random.Random) -> list[Tree]:
    parts = [child for child in children if isinstance(child, Tree)]
    if not parts:
        return [Tree(node.label, children)]
    labels = [category_of(part) for part in parts]
    is_whole = not {"CC", "CONJP", "HYPH"}.isdisjoint(labels)
    kept = [
        part
        for index, part in enumerate(parts)
        if is_whole
        or not (
            labels[index] in _MARKS | _ASIDES
            or (_is_modifier(category_of(node), parts, index) and generator.random() < _DROPPED)
        )
    ] or parts
    if "," in labels and not is_whole and len(kept) > 1 and category_of(node) != "VP":
        kept = parts  # these words need their commas, so the sentence will be passed over
    if len(kept) == 1 < len(parts) and category_of(kept[0]) == category_of(node):
        return [Tree(node.label, kept[0].children)]
    return [Tree(node.label, kept)]


def _is_modifier(parent: str, parts: list[Tree], index: int) -> bool:
    label, functions = split_label(parts[index].label)
    if parent == "NP":
        if category_of(parts[0]) == "NP" and parts[0].leaves()[-1] not in ("'s", "'"):
            return index > 0 and label in _AFTER_NOUN
        has_article = category_of(parts[0]) == "DT" and parts[0].leaves()[0].lower() in ("a", "an")
        has_noun = index < len(parts) - 1 and category_of(parts[-1]) in _NOUNS
        return has_noun and label in _BEFORE_NOUN and not (has_article and index == 1)
    if parent in ("S", "VP") and "-PRD" not in functions and "-CLR" not in functions:
        return bool(functions & _ADVERBIAL) or (label in ("ADVP", "PP") and not functions)
    return False
