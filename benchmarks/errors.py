"""Where a run loses its dev F1: in the supertags, the heads, the grammar or the pruning."""

from __future__ import annotations

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.measure import print_table
from treegraft.parser.astar.partage import format_sentence, read_partage
from treegraft.pipeline.config.schema import ParserSettings
from treegraft.pipeline.evaluation.parameters import read_parameters
from treegraft.pipeline.evaluation.scoring import read_back, score_all
from treegraft.pipeline.parsing.decoding import Decoder
from treegraft.pipeline.support.records import read_json
from treegraft.pipeline.treebank.tables import Split

_Row = list[tuple[Any, float]]
_Change = Callable[[_Row, Any], _Row]


def _same(row: _Row, gold: object) -> _Row:
    return row


def _told(row: _Row, gold: object) -> _Row:
    """The gold choice is all but certain; the others stay, so that there is a derivation."""
    return [(gold, 1.0), *((each, p * 1e-12) for each, p in row if each != gold)]


def _told_if(allowed: Callable[[_Row, Any], bool]) -> _Change:
    return lambda row, gold: _told(row, gold) if allowed(row, gold) else row


def main() -> None:
    """Run the analysis."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="a finished run's folder")
    parser.add_argument("--every", type=int, default=1, help="use every n-th dev sentence")
    options = parser.parse_args()
    model, dev = read_json(options.run / "model/model.json"), Split(options.run / "extract/dev")
    known = set(model["supertags"])
    predicted = (
        (
            scores.heads(index),
            [[(tag.text, p) for tag, p in row] for row in scores.supertags(index)],
        )
        for scores in read_partage(options.run / "tag/dev.tsv")
        for index in range(len(scores))
    )
    sentences = list(zip(dev.analyses(), dev.column("tree"), predicted, strict=True))[
        :: options.every
    ]
    listed, usual = _told_if(lambda row, gold: gold in dict(row)), ParserSettings()
    conditions: dict[str, tuple[_Change, _Change, ParserSettings]] = {
        "as predicted": (_same, _same, usual),
        "no pruning before the search": (_same, _same, ParserSettings(10_000, 1000, 0)),
        "gold heads": (_told, _same, usual),
        "gold supertags": (_same, _told, usual),
        "gold, where the TSV lists it": (listed, listed, usual),
        "gold, where the grammar has it": (_told, _told_if(lambda _, gold: gold in known), usual),
    }
    rows, tallies, parameters = [], [], read_parameters(None)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "changed.tsv")
        for name, (head, tag, settings) in conditions.items():
            texts = (
                format_sentence(
                    gold.words, map(head, heads, gold.heads), map(tag, tags, gold.supertags)
                )
                for gold, _, (heads, tags) in sentences
            )
            path.write_text("".join(texts), encoding="utf-8")
            parses = (
                p
                for scores in read_partage(path)
                for p in Decoder(settings, model["start"]).decode(scores)
            )
            wanted = (read_back(tree) for _, tree, _ in sentences)
            tallies.append(score_all(wanted, (read_back(p.brackets) for p in parses), parameters))
            rows.append((name, tallies[-1].f1()))
    print_table(("distributions", "dev F1"), rows)
    own = tallies[0]
    missed, extra = own.gold - own.matched, own.predicted - own.matched
    worst = (missed + extra).most_common(10)
    print_table(
        ("label", "gold", "missed", "extra"),
        [(k, own.gold[k], missed[k], extra[k]) for k, _ in worst],
    )


if __name__ == "__main__":
    main()
