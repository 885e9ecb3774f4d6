"""The scores of function tags, which Partage TSV has no place for, from stage to stage."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from safetensors import safe_open
from safetensors.numpy import save_file

from treegraft.parser.support.errors import InputError
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.models.function_set import FunctionSet, split_functions
from treegraft.pipeline.parsing.finishing import with_functions
from treegraft.pipeline.parsing.phrases import Wording, root_phrase
from treegraft.pipeline.parsing.readings import Reading
from treegraft.pipeline.tagger.tagger import FunctionLayer

_VERSION = {"treegraft-function-scores": "1"}


def write_function_scores(path: Path, scores: array[float], layer: FunctionLayer) -> None:
    """Save a split's scores, a row a word, with the model's table of biases."""
    rows = np.array(scores, np.float32).reshape(-1, len(layer.known.classes))
    save_file({"scores": rows, "table": np.array(layer.table, np.float32)}, path, _VERSION)


def with_stored_functions(
    readings: Iterable[Reading], path: Path, known: FunctionSet
) -> Iterator[Reading]:
    """A split's readings, in their order, with function tags on the labels."""
    with safe_open(path, "np") as stored:
        if stored.metadata() != _VERSION:
            raise InputError("a later release wrote this; run the tag stage again", str(path))
        scores, table = stored.get_tensor("scores"), stored.get_tensor("table").tolist()
    for reading in readings:
        rows, scores = np.split(scores, [len(reading.words)])
        if rows.shape != (len(reading.words), len(known.classes)):
            raise InputError("these are not the split's words; run the tag stage again", str(path))
        chosen = known.choose(rows.tolist(), table, reading.supertags(), reading.heads())
        yield with_functions(reading._replace(functions=chosen))


def with_spine_functions(tree: Tree, heads: Sequence[int], functions: Sequence[str]) -> Tree:
    """Put back on a gold tree's labels the ``spine_functions`` that are stored beside it."""
    unused = [iter(split_functions(word)) for word in functions]
    for phrase in reversed(list(root_phrase(tree, Wording("", []), heads).walk())):
        if phrase.children:
            phrase.tree.label += next(unused[phrase.head_index], "")
    return tree
