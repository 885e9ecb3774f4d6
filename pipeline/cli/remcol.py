"""Remove a column from Partage TSV."""

from __future__ import annotations

import sys

from treegraft.parser.support.files import read_lines
from treegraft.pipeline.cli.arguments import at_least, command
from treegraft.pipeline.cli.partage_flags import add_input


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command("remcol", __doc__, "treegraft remcol -c 3 < dev.tsv")
    parser.add_argument(
        "-c", "--colnum", type=at_least(1), required=True, metavar="N", help="the column, from 1"
    )
    add_input(parser)
    options = parser.parse_args(arguments)
    in_sentence = False
    for _, line in read_lines(options.input, options.encoding):
        if line.lstrip().startswith("#"):
            continue
        columns = line.strip().split("\t")
        del columns[options.colnum - 1 : options.colnum]
        if line.strip() or in_sentence:
            sys.stdout.write("\t".join(columns) + "\n")
        in_sentence = bool(line.strip())
    sys.stdout.write("\n" * in_sentence)
