"""Input for the commands that are timed, made of a treebank's words."""

from __future__ import annotations

from itertools import islice
from pathlib import Path

from benchmarks.measure import TREEGRAFT, measure
from treegraft.pipeline.treebank.reader import TreebankReader, find_files


def write_tokens(treebank: str, path: Path, every: int = 1) -> int:
    """Write every n-th sentence on a line, with spaces between its tokens, and count them."""
    trees = (tree for file in find_files(treebank) for tree in TreebankReader().read(file))
    lines = [" ".join(tree.leaves()) + "\n" for tree in islice(trees, 0, None, every)]
    path.write_text("".join(lines), encoding="utf-8")
    return len(lines)


def write_scores(treebank: str, path: Path, every: int = 1) -> None:
    """Write the bundled model's scores for every n-th sentence, as Partage TSV."""
    tokens = path.with_suffix(".txt")
    write_tokens(treebank, tokens, every)
    measure([TREEGRAFT, "parse", "--input-format", "tokens", "--format", "partage", tokens], path)
