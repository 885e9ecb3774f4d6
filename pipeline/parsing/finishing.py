"""What is done to a tree after the search. Each step takes a reading and gives one."""

from __future__ import annotations

from collections.abc import Sequence
from operator import attrgetter

from treegraft.pipeline.models.morphology import xpos_and_feats
from treegraft.pipeline.parsing.nodes import Node, is_phrase
from treegraft.pipeline.parsing.readings import FALLBACK, Reading
from treegraft.pipeline.text.pairs import MARKS, SINGLE_QUOTES, mark_pairs
from treegraft.pipeline.treebank.dependencies.supertags import subtrees_of
from treegraft.pipeline.treebank.marks import any_cuts, paired_spans
from treegraft.pipeline.treebank.quotes import QUOTE_TAGS


def finished(reading: Reading) -> Reading:
    """The last steps, which every tree of a whole sentence takes, alternatives included.

    A step that has nothing to change should give back the reading itself, without asking for its
    nodes: the kernel's own tree is the quickest to write.
    """
    if reading.status == FALLBACK and reading.has_relations:
        reading = _with_subtrees(reading)
    if not MARKS.keys().isdisjoint(reading.words) and not reading.has_relations:
        reading = _with_marks_paired(reading)
    return _with_root(reading)


def _with_subtrees(reading: Reading) -> Reading:
    """Joined pieces as a tree in which each phrase is again one word's, under its relation."""
    known = {node[:4]: node for node in reading.nodes()}
    subtrees = subtrees_of(reading.supertags(), reading.heads())
    return reading.with_nodes([known.get(each) or Node(*each) for each in subtrees])


def _with_marks_paired(reading: Reading) -> Reading:
    """No phrase cuts through brackets or quotes, unless the user asked for such a phrase."""
    if not reading.weight():  # gold supertags and heads, whose tree must come back as it was
        return reading
    # Only a single quote needs its tag, and most sentences have none.
    tags = [] if SINGLE_QUOTES.isdisjoint(reading.words) else reading.tags()
    pairs = mark_pairs(reading.words, lambda index: tags[index] in QUOTE_TAGS)
    if not pairs or not any_cuts(reading.phrase_spans(), pairs):
        return reading
    nodes = reading.nodes()
    phrases = [node for index, node in enumerate(nodes) if is_phrase(nodes, index)]
    leaves = list({node.start: node for node in nodes}.values())
    paired = paired_spans([node[:3] for node in phrases], reading.words, pairs, drop=True)
    demanded = {(start, end) for start, end in reading.demanded if end - start > 1}
    if not paired or not demanded <= {span[1:] for span in paired}:
        return reading
    moved = [phrases[index]._replace(start=start, end=end) for index, start, end in paired]
    return reading.with_nodes(sorted(moved + leaves, key=attrgetter("start")))


def _with_root(reading: Reading) -> Reading:
    if reading.options.root is None:
        return reading
    root, *others = reading.nodes()
    return reading.with_nodes([root._replace(label=reading.options.root), *others])


def with_functions(reading: Reading) -> Reading:
    """Append to the labels each word's function tags, which run from its lowest phrase up."""
    own, unused = reading.own_nodes(), list(map(iter, reading.functions))
    by_span: dict[tuple[str, int, int], list[str]] = {}
    by_word: dict[tuple[str, int], str] = {}
    for index in reversed(range(len(own))):
        if is_phrase(own, index):
            label, start, end, word, _ = own[index]
            function = next(unused[word], "")
            by_span.setdefault((label, start, end), []).append(function)
            by_word[label, word] = function or by_word.get((label, word), "")
    # A consensus or a fallback has phrases that the derivation lacks.
    nodes = reading.nodes()
    for index, node in enumerate(nodes):
        if is_phrase(nodes, index):
            same = by_span.get((node.label, node.start, node.end))
            if function := same.pop() if same else by_word.get((node.label, node.word), ""):
                nodes[index] = node._replace(label=node.label + function)
    return reading.with_nodes(nodes)


def with_morphology(reading: Reading) -> Reading:
    """Give each word the XPOS and FEATS of its one class."""
    return reading._replace(morphology=[xpos_and_feats(name) for (name,) in reading.functions])


def with_tags(reading: Reading, tags: Sequence[str | None]) -> Reading:
    """Write these parts of speech over the words that have one here."""
    nodes = reading.nodes()
    for index, node in enumerate(nodes):
        if (tag := tags[node.start]) and not is_phrase(nodes, index):
            nodes[index] = node._replace(label=tag)
    return reading.with_nodes(nodes)
