"""Make a weighted grammar from a treebank, for `grammar parse`."""

from __future__ import annotations

from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.support.files import write_text
from treegraft.pipeline.cli.arguments import at_least, command
from treegraft.pipeline.cli.treebank_flags import add_treebank_flags


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command(
        "grammar induce", __doc__, "treegraft grammar induce data/sample/train.mrg -o sample.tag"
    )
    add = parser.add_argument
    add("treebank", nargs="+", help="files, folders or globs")
    add("-o", "--output", required=True, metavar="GRAMMAR")
    add("--kind", choices=("cfg", "tag"), default="cfg", help="context-free (default), or a TAG")
    add("--heads", default="auto", metavar="TABLE", help="for a TAG: as for `treegraft extract`")
    add(
        "--min-count",
        type=at_least(1),
        default=1,
        metavar="N",
        help="drop the trees seen less often",
    )
    add_treebank_flags(parser)
    options = parser.parse_intermixed_args(arguments)

    from treegraft.parser.formats.sexp import format_sexp
    from treegraft.pipeline.treebank.induction import induce_cfg, induce_tag
    from treegraft.pipeline.treebank.learn_rules import choose_rules
    from treegraft.pipeline.treebank.reader import TreebankReader, find_files

    reader = TreebankReader(options.encoding, options.lemmas, options.whole_tags)
    trees = [
        tree
        for source in options.treebank
        for file in find_files(source)
        for tree in reader.read(file)
    ]
    if not trees:
        raise InputError("the training set is empty: there are no trees here", options.treebank[0])
    if options.kind == "cfg":
        grammar = induce_cfg(trees, options.min_count)
    else:
        grammar = induce_tag(trees, choose_rules(options.heads, trees)[0], options.min_count)
    with write_text(options.output) as out:
        out.writelines(format_sexp(grammar))
    notify(
        f"{len(grammar.trees):,} trees and {len(grammar.lexicon):,} entries "
        f"from {len(trees):,} sentences; {reader.skipped()}"
    )
