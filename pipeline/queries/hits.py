"""What ``search`` finds in a tree, and the formats in which it writes that."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from treegraft.parser.trees.patterns.budget import Budget
from treegraft.parser.trees.patterns.matching import Pattern
from treegraft.parser.trees.patterns.numbered import NumberedTree
from treegraft.pipeline.queries.entries import Origin
from treegraft.pipeline.views.csv_rows import csv_row

if TYPE_CHECKING:
    from treegraft.pipeline.parsing.phrases import Wording

COUNT = "count"  # the format of `--count`
_PLACE = ("file", "document", "sentence")
_NODE = ("label", "text", "start", "end", "start_char", "end_char", "tree")
_CONTEXT = "sentence_text"
Record = dict[str, Any]


class Hits(NamedTuple):
    """A sentence's matches: their number, and as much else as the format needs."""

    number: int
    text: str = ""
    records: Sequence[Record] = ()


_NO_HITS = Hits(0)


class Finder(NamedTuple):
    """The question of ``search``."""

    pattern: Pattern
    format: str
    seconds: float

    def hits(self, tree: NumberedTree, wording: Wording | None) -> Hits:
        budget = Budget(self.seconds)
        if self.format in (COUNT, "brackets", "text"):
            nodes = self.pattern.nodes(tree, budget)
            if not nodes or self.format == COUNT:
                return Hits(len(nodes)) if nodes else _NO_HITS
            if self.format == "brackets":
                return Hits(len(nodes), "".join([tree.brackets(node) + "\n" for node in nodes]))
            lines = [" ".join(_text(tree, wording, node).split()) + "\n" for node in nodes]
            return Hits(len(nodes), "".join(lines))
        if not (matches := self.pattern.matches(tree, budget)):
            return _NO_HITS
        records, whole = [], _text(tree, wording, 0)
        for node, named in matches:
            nodes_named = {name: _record(tree, wording, at) for name, at in named.items()}
            records.append({**_record(tree, wording, node), _CONTEXT: whole, "nodes": nodes_named})
        drawing = _drawing(tree, [node for node, _ in matches]) if self.format == "html" else ""
        return Hits(len(records), drawing, records)

    def frame(self, title: str) -> tuple[str, str]:
        """What comes before and after the matches."""
        if self.format == "csv":
            fixed = [*_PLACE, *_NODE, _CONTEXT]
            named = [f"{name}_node" if name in fixed else name for name in self.pattern.names]
            return csv_row([*fixed, *named]), ""
        if self.format == "html":
            from treegraft.pipeline.views.pages import page_around

            return page_around(title)
        return "", ""

    def written(self, origin: Origin, sentence: int, hits: Hits) -> str:
        """A sentence's matches in the format."""
        if not hits.records:
            return hits.text
        place: Record = dict(zip(_PLACE, (origin.file, origin.document, sentence), strict=True))
        if self.format == "csv":
            return "".join([csv_row([*place.values(), *self._cells(e)]) for e in hits.records])
        if self.format == "jsonl":
            from treegraft.pipeline.views.json_lines import json_line

            return "".join([json_line(place | record) for record in hits.records])
        from treegraft.pipeline.views.pages import fill

        return fill("matches.html", hits=hits, names=self.pattern.names, **place)

    def _cells(self, record: Record) -> list[Any]:
        named = [record["nodes"].get(name, {}).get("text") for name in self.pattern.names]
        return [*(record[column] for column in (*_NODE, _CONTEXT)), *named]


def _text(tree: NumberedTree, wording: Wording | None, node: int) -> str:
    start, end = tree.span(node)
    if wording and start < end:
        return wording.of(start, end)
    return " ".join([tree.labels[word] for word in tree.words[start:end]])


def _record(tree: NumberedTree, wording: Wording | None, node: int) -> Record:
    start, end = tree.span(node)
    tokens = wording.tokens[start:end] if wording else ()
    offsets = (tokens[0].start, tokens[-1].end) if tokens else (None, None)
    cells = tree.labels[node], _text(tree, wording, node), start, end, *offsets, tree.brackets(node)
    return dict(zip(_NODE, cells, strict=True))


def _drawing(tree: NumberedTree, nodes: list[int]) -> str:
    from treegraft.parser.drawing.svg import tree_svg

    return tree_svg(tree.tree(), lit=tree.with_their_words(nodes))
