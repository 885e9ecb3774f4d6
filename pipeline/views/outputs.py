"""The text formats of a parse."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from treegraft.parser.trees.tree import Tree, is_added
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.text.conllu import format_conllu
from treegraft.pipeline.text.sentence import Sentence
from treegraft.pipeline.views.csv_rows import csv_row
from treegraft.pipeline.views.json_lines import json_line
from treegraft.pipeline.views.pages import fill

DOUBTFUL = 0.75  # a phrase that is less probable is marked in drawings
CSV_COLUMNS = (
    *("document", "sentence", "rank", "phrase", "parent"),
    *("label", "functions"),
    *("text", "head", "content_head"),
    *("start", "end", "start_char", "end_char"),
    *("probability", "status"),
)


def as_brackets(parse: Parse, sentence: Sentence) -> str:
    """A tree a line. With alternatives, a blank line ends each sentence's list."""
    return "".join([each.brackets + "\n" for each in (parse, *parse.alternatives)])


def as_json(parse: Parse, sentence: Sentence | None = None) -> str:
    """One line of JSON."""
    return _json_line(parse.to_dict(), sentence)


def no_sentence(output_format: str, sentence: Sentence) -> str:
    """What an empty input line becomes, so that output line n still belongs to input line n."""
    if output_format == "jsonl":
        return _json_line({"text": "", "tokens": [], "tree": None}, sentence)
    return "\n" if output_format == "brackets" else ""


def _json_line(record: dict[str, Any], sentence: Sentence | None) -> str:
    if sentence and sentence.document is not None:
        index = sentence.index if sentence.words else None
        record = {"document": sentence.document, "sentence": index, **record}
    return json_line(record)


def as_csv(parse: Parse, sentence: Sentence) -> str:
    """A row for each phrase, under ``CSV_COLUMNS``. Trees and phrases count from 1."""
    rows = []
    for rank, each in enumerate((parse, *parse.alternatives), 1):
        numbers = {phrase: number for number, phrase in enumerate(each.phrases(), 1)}
        for phrase, number in numbers.items():
            parent = numbers.get(phrase.parent) if phrase.parent else None
            share = None if phrase.probability is None else round(phrase.probability, 4)
            cells = (
                *(sentence.document, sentence.number, rank, number, parent),
                *(phrase.label, "-".join(phrase.functions)),
                *(phrase.text, phrase.head.text, phrase.content_head.text),
                *(phrase.start, phrase.end, phrase.start_char, phrase.end_char),
                *(share, each.status),
            )
            rows.append(csv_row(cells))
    return "".join(rows)


def as_drawing(parse: Parse, sentence: Sentence) -> str:
    """Terminal text, with a blank line after each tree, and any probabilities on the labels."""
    drawings = "".join(_drawn(each) + "\n" for each in (parse, *parse.alternatives))
    if sentence.document is None or sentence.index:
        return drawings
    name = "".join(each if each.isprintable() else " " for each in sentence.document)
    return f"# document: {name}\n\n{drawings}"


def _drawn(parse: Parse) -> str:
    if parse.relations is None:
        return _with_percentages(parse).draw()
    from treegraft.parser.drawing.terminal import arcs_text

    words = [token.text for token in parse.tokens]
    return arcs_text(words, parse.heads, _relation_labels(parse, _rated_words(parse)))


def _rated_words(parse: Parse) -> dict[int, float]:
    """For each word of a dependency parse, the probability of its subtree with its relation."""
    phrases = parse.phrases() if parse.relations and parse.constituents else ()
    return {each.head_index: each.probability or 0.0 for each in phrases}


def _relation_labels(parse: Parse, shares: dict[int, float]) -> list[str]:
    labels = enumerate(parse.relations or ())
    return [f"{label} {shares[word]:.0%}" if word in shares else label for word, label in labels]


def _with_percentages(parse: Parse) -> Tree:
    shares = {id(node): probability for _, node, probability in _rated_nodes(parse)}

    def relabel(node: Tree, children: list[Tree | str]) -> list[Tree]:
        share = f" {shares[id(node)]:.0%}" if id(node) in shares else ""
        return [Tree(node.label + share, children)]

    (tree,) = parse.tree.rebuild(relabel)
    assert isinstance(tree, Tree)
    return tree


def _rated_nodes(parse: Parse) -> list[tuple[int, Tree, float]]:
    """Each constituent's place among the tree's nodes and words, its node, and its probability."""
    items = enumerate(item for item in parse.tree.walk() if item is not None)
    nodes = [(at, item) for at, item in items if at and isinstance(item, Tree)]
    phrases = [(at, node) for at, node in nodes if not node.is_preterminal and not is_added(node)]
    rated = zip(phrases, parse.constituents or [], strict=False)
    return [(place, node, each.probability) for (place, node), each in rated]


def as_svg(parse: Parse) -> str:
    """The tree, with its doubtful phrases marked."""
    from treegraft.parser.drawing.svg import tree_svg

    doubtful = {place: share for place, _, share in _rated_nodes(parse) if share < DOUBTFUL}
    return tree_svg(parse.tree, doubtful=doubtful)


def as_arcs_svg(parse: Parse) -> str:
    """The arcs, with any relations; those of doubtful phrases are marked."""
    from treegraft.parser.drawing.svg import arcs_svg

    doubtful = {word: share for word, share in _rated_words(parse).items() if share < DOUBTFUL}
    words, labels = [token.text for token in parse.tokens], _relation_labels(parse, doubtful)
    return arcs_svg(words, parse.heads, labels, dict.fromkeys(doubtful, "doubtful"))


def as_html(parse: Parse, sentence: Sentence) -> str:
    """A section of the page of trees."""
    return fill(
        "sentence.html",
        parse=parse,
        document=sentence.document,
        as_svg=as_svg,
        as_arcs_svg=as_arcs_svg,
        doubtful=DOUBTFUL,
    )


WRITERS: dict[str, Callable[[Parse, Sentence], str]] = {
    "brackets": as_brackets,
    "jsonl": as_json,
    "conllu": format_conllu,
    "conllu-ud": partial(format_conllu, universal=True),
    "csv": as_csv,
    "ascii": as_drawing,
    "html": as_html,
}
