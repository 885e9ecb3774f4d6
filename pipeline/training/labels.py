"""A teacher's labels on disk: safetensors shards, with words and function tags in the header."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import safetensors
import safetensors.numpy

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import replacing
from treegraft.pipeline.support.batching import rows_of
from treegraft.pipeline.support.records import read_record, write_record
from treegraft.pipeline.training.examples import Beliefs, Example, Lessons

_FORMAT, _VERSION = "treegraft-labels", 2
_INDEX = "labels.json"


def write_shard(path: Path, examples: Sequence[Example], supertags: Sequence[str]) -> None:
    """Write some labelled sentences in one step."""
    ids = {tag: id for id, tag in enumerate(supertags)}
    columns = zip(*(each.beliefs for each in examples if each.beliefs), strict=True)
    arrays = dict(zip(Beliefs._fields, map(np.concatenate, columns), strict=False))
    arrays["best_tags"] = np.array([ids[t] for each in examples for t in each.supertags], np.int32)
    arrays["best_heads"] = np.array([head for each in examples for head in each.heads], np.int16)
    # One key, since the library writes several in no fixed order.
    header = {"examples": json.dumps([(each.words, each.functions) for each in examples])}
    with replacing(path) as temporary:
        Path(temporary).write_bytes(safetensors.numpy.save(arrays, header))


def write_index(folder: Path, shards: Sequence[str], supertags: Sequence[str]) -> None:
    """Name a folder's shards, and the supertags that their ids stand for."""
    write_record(folder / _INDEX, _FORMAT, _VERSION, {"shards": shards, "supertags": supertags})


def read_lessons(folder: Path) -> Lessons:
    """All that a teacher wrote into a folder."""
    index = read_record(folder / _INDEX, _FORMAT, _VERSION)
    supertags = index["supertags"]
    shards = (_read_shard(folder / name, supertags) for name in index["shards"])
    return Lessons([example for shard in shards for example in shard], supertags)


def _read_shard(path: Path, supertags: Sequence[str]) -> list[Example]:
    try:
        with safetensors.safe_open(path, "np") as stored:
            sentences = _sentences(stored.metadata())
            arrays = {name: stored.get_tensor(name) for name in list(stored.keys())}
    except (safetensors.SafetensorError, OSError):
        raise InputError("this shard is damaged; run the label stage again", str(path)) from None
    tags = [supertags[id] for id in arrays["best_tags"].tolist()]
    heads = arrays["best_heads"].tolist()
    examples, places = [], rows_of(len(words) for words, _ in sentences)
    for (words, functions), rows in zip(sentences, places, strict=True):
        beliefs = Beliefs(*(arrays[name][rows] for name in Beliefs._fields))
        words, functions = (list(map(sys.intern, each)) for each in (words, functions))
        examples.append(Example(words, tags[rows], heads[rows], functions, beliefs))
    return examples


def _sentences(header: dict[str, str]) -> list[Sequence[list[str]]]:
    """Each sentence's words and function tags. Version 1 has only the words."""
    if "examples" in header:
        return list(json.loads(header["examples"]))
    return [(words, []) for words in json.loads(header["sentences"])]
