"""The chart engine's work under each compression and filter, in items and hyperarcs."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from benchmarks import craft
from benchmarks.measure import print_table
from treegraft.parser import ChartParser, load_grammar
from treegraft.pipeline.support.resources import DATA

_CONFIGURATIONS: dict[str, dict[str, Any]] = {
    "list, no shared subtrees": {"compression": "list", "share": False},
    "list": {"compression": "list"},
    "prefix tree": {},
    "minimal automaton": {"compression": "minimal"},
    "prefix tree, left corners": {"left_corner": True},
}
_IDIOMS = (
    "Acid rains in Ghana are equally grim",
    "Hunger strikes the civilians since 2001",
    "they spill the political beans",
    "il vide son sac",
)


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--craft", type=Path, help="the CRAFT corpus")
    craft.add_grammars_folder(parser)
    parser.add_argument("--sentences", type=int, default=20)
    options = parser.parse_args()
    _first_parses(
        ChartParser(load_grammar(DATA / "grammars/mwe.tag"), engine="mwe"), [[s] for s in _IDIOMS]
    )
    if options.craft:
        grammar = load_grammar(craft.grammar_file(options.craft, "tag", options.grammars))
        sentences = [
            " ".join(tree.leaves())
            for tree in craft.sample(options.craft, options.sentences, 5, 10)
        ]
        print(
            f"A TAG of {len(grammar.trees):,} trees from CRAFT; "
            f"{len(sentences)} dev sentences of 5 to 10 words\n"
        )
        rows = []
        for name, configuration in _CONFIGURATIONS.items():
            chart = ChartParser(grammar, **configuration)
            counts = [
                (forest.size, forest.hyperarcs, bool(forest))
                for forest in map(chart.parse, sentences)
            ]
            rows.append((name, *map(sum, zip(*counts, strict=True))))
        print_table(("rules", "items", "hyperarcs", "parsed"), rows)
        _first_parses(ChartParser(grammar, engine="mwe"), [sentences])


def _first_parses(parser: ChartParser, groups: list[list[str]]) -> None:
    rows = [
        (
            group[0] if len(group) == 1 else f"{len(group)} sentences",
            *(
                sum(parser.parse(sentence, first=first).size for sentence in group)
                for first in (True, False)
            ),
        )
        for group in groups
    ]
    print_table(("MWE-driven A*", "items for the first parse", "in the full chart"), rows)


if __name__ == "__main__":
    main()
