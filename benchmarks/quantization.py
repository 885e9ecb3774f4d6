"""Score a compact model in 8 bits, and the same weights in torch's single precision."""

from __future__ import annotations

import argparse

from benchmarks.gold import f1, read_trees
from benchmarks.measure import print_table
from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.evaluation.scoring import Bracketing
from treegraft.pipeline.models.finding import model_folder
from treegraft.pipeline.tagger.loading import load_model
from treegraft.pipeline.tagger.torch_tagger import load_torch_model


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", help="gold trees: a file, a folder or a glob")
    parser.add_argument("--model", help="default: the bundled model")
    options = parser.parse_args()
    gold = list(map(Bracketing.of, read_trees(options.treebank)))
    parses = [
        Pipeline(load(model_folder(options.model), "cpu")).parse_tokens(each.words for each in gold)
        for load in (load_model, load_torch_model)
    ]
    figures = [f1(gold, each) for each in parses]
    same = sum(one.tree == other.tree for one, other in zip(*parses, strict=True))
    row = len(gold), *figures, f"{figures[0] - figures[1]:+.2f}", f"{same / len(gold):.1%}"
    print_table(("sentences", "F1 in 8 bits", "in fp32", "difference", "same tree"), [row])


if __name__ == "__main__":
    main()
