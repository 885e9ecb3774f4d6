"""The sentences that a config's sources stand for: files, folders, globs and data sets."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_lines
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.config.schema import DataSettings, Source
from treegraft.pipeline.treebank.extract import Supertagging
from treegraft.pipeline.treebank.gold import GoldDependencies, is_gold, read_gold
from treegraft.pipeline.treebank.marks import with_marks_paired
from treegraft.pipeline.treebank.normalize import relabel
from treegraft.pipeline.treebank.quotes import pair_quotes
from treegraft.pipeline.treebank.reader import TreebankReader, find_files
from treegraft.pipeline.treebank.tables import is_table, read_table


@dataclass(frozen=True)
class Example:
    """A sentence to learn from or to test on; gold TSV and CoNLL-U bring their own analysis."""

    tree: Tree
    analysis: Supertagging | None
    weight: float
    origin: str = ""  # its file or data set
    plain: float = 0.0  # the weight of the plain sentences to make of it


def source_files(source: Source) -> list[str]:
    """The treebank files that a source selects."""
    files = find_files(source.path)
    if source.ids:
        by_id = {Path(file).name.partition(".")[0]: file for file in files}
        by_id.update({Path(file).stem: file for file in files})
        files = []
        for number, line in read_lines(source.ids):
            if line.strip() and line.strip() not in by_id:
                raise InputError(f"{source.path} has no file {line.strip()}", source.ids, number)
            files += [by_id[line.strip()]] if line.strip() else []
    if source.unit == "files":
        return [file for index, file in enumerate(files) if index % source.period in source.keep]
    return files


def read_source(
    source: Source, split: str, data: DataSettings, reader: TreebankReader
) -> Iterator[Example]:
    """The examples that a source selects."""
    for index, (origin, tree, analysis) in enumerate(_all(source, split, data, reader)):
        if source.unit == "files" or index % source.period in source.keep:
            if source.relabel and isinstance(analysis, GoldDependencies):
                raise InputError("relabel is for phrase-structure trees, not for CoNLL-U", origin)
            tree = relabel(tree, source.relabel)
            tree = pair_quotes(tree) if source.pair_quotes else tree
            tree = with_marks_paired(tree) if source.pair_marks and not analysis else tree
            yield Example(tree, analysis, source.weight, origin, source.plain)


def _all(
    source: Source, split: str, data: DataSettings, reader: TreebankReader
) -> Iterator[tuple[str, Tree, Supertagging | None]]:
    if is_table(source.path):
        for row, text in enumerate(read_table(source, split, data.encoding), 1):
            lines = ((row, line) for line in text.splitlines())
            trees = reader.read_lines(lines, source.path)
            yield from ((source.path, tree, None) for tree in trees)
        return
    for file in source_files(source):
        if is_gold(file, data.encoding):
            yield from ((file, *found) for found in read_gold(file, data.encoding))
        else:
            yield from ((file, tree, None) for tree in reader.read(file))
