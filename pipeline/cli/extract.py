"""Write a treebank's gold supertags and heads as Partage TSV."""

from __future__ import annotations

import sys
from collections.abc import Iterable

from treegraft.parser.astar.partage import format_choices
from treegraft.parser.support.errors import notify
from treegraft.parser.support.files import STDIN, write_text
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.cli.arguments import command
from treegraft.pipeline.cli.treebank_flags import add_treebank_flags


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command("extract", __doc__, "treegraft extract wsj/ --heads english > gold.tsv")
    parser.add_argument("treebank", nargs="*", default=[STDIN], help="files, folders or globs")
    parser.add_argument(
        "--heads",
        default="auto",
        metavar="TABLE",
        help="a head table's file, english, french, or learn (default: one that fits, or learn)",
    )
    parser.add_argument("--save-heads", metavar="FILE", help="write the table that is used")
    add_treebank_flags(parser)
    options = parser.parse_args(arguments)

    from treegraft.pipeline.treebank.extract import extract
    from treegraft.pipeline.treebank.learn_rules import LEARN, choose_rules, table_path
    from treegraft.pipeline.treebank.reader import TreebankReader, find_files

    reader = TreebankReader(options.encoding, options.lemmas, options.whole_tags)
    files = [file for source in options.treebank for file in find_files(source)]
    trees: Iterable[Tree] = (tree for file in files for tree in reader.read(file))
    if table_path(options.heads) is None:
        trees = list(trees)
    rules, origin = choose_rules(options.heads, trees)
    if origin == LEARN:
        notify("learned head rules from the trees; --save-heads FILE writes them out for editing")
    if options.save_heads:
        with write_text(options.save_heads) as table:
            table.write(str(rules))
    count, supertags = 0, set()
    for tree in trees:
        analysis = extract(tree, rules)
        sys.stdout.write(format_choices(analysis.words, analysis.heads, analysis.supertags))
        supertags.update(analysis.supertags)
        count += 1
    notify(f"{len(supertags):,} supertags from {count:,} trees; {reader.skipped()}")
