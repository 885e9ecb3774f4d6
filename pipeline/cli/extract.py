"""Write a treebank's gold supertags and heads as Partage TSV."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from treegraft.parser.astar.partage import format_choices
from treegraft.parser.support.errors import notify
from treegraft.parser.support.files import STDIN, write_text
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.cli.arguments import command
from treegraft.pipeline.cli.treebank_flags import add_treebank_flags

if TYPE_CHECKING:
    from treegraft.pipeline.treebank.extract import Supertagging


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command("extract", __doc__, "treegraft extract wsj/ --heads english > gold.tsv")
    parser.add_argument("treebank", nargs="*", default=[STDIN], help="files, folders or globs")
    parser.add_argument(
        "--heads",
        default="auto",
        metavar="TABLE",
        help="a head table's file, english, french, indonesian, or learn (default: auto)",
    )
    parser.add_argument("--save-heads", metavar="FILE", help="write the table that is used")
    add_treebank_flags(parser)
    options = parser.parse_args(arguments)

    from treegraft.pipeline.treebank.dependencies.reader import read_dependencies
    from treegraft.pipeline.treebank.dependencies.supertags import extract_dependencies, role_of
    from treegraft.pipeline.treebank.reader import TreebankReader, open_files

    is_conllu, files = open_files(options.treebank, options.encoding)
    if is_conllu:
        if options.save_heads or options.heads != "auto":
            parser.error("CoNLL-U has its own heads; leave out --heads and --save-heads")
        trees = (tree for name, lines in files for tree in read_dependencies(lines, name))
        count, uses = _write(map(extract_dependencies, trees))
        lifted = sum(number for supertag, number in uses.items() if role_of(supertag).lift)
        note = f"lifted {lifted:,} crossing arcs"
    else:
        reader = TreebankReader(options.encoding, options.lemmas, options.whole_tags)
        read = (tree for name, lines in files for tree in reader.read_lines(lines, name))
        count, uses = _write(_by_head_rules(read, options.heads, options.save_heads))
        note = reader.skipped()
    notify(f"{len(uses):,} supertags from {count:,} trees; {note}")


def _by_head_rules(
    trees: Iterable[Tree], heads: str, save_as: str | None
) -> Iterator[Supertagging]:
    from treegraft.pipeline.treebank.extract import extract
    from treegraft.pipeline.treebank.learn_rules import LEARN, choose_rules, table_path

    if table_path(heads) is None:
        trees = list(trees)
    rules, origin = choose_rules(heads, trees)
    if origin == LEARN:
        notify("learned head rules from the trees; --save-heads FILE writes them out for editing")
    if save_as:
        with write_text(save_as) as table:
            table.write(str(rules))
    return (extract(tree, rules) for tree in trees)


def _write(analyses: Iterable[Supertagging]) -> tuple[int, Counter[str]]:
    """Print the sentences, and count them and each supertag."""
    count, uses = 0, Counter[str]()
    for analysis in analyses:
        sys.stdout.write(format_choices(analysis.words, analysis.heads, analysis.supertags))
        uses.update(analysis.supertags)
        count += 1
    return count, uses
