"""Measure syntactic complexity as Lu (2010) does, as CSV with a row a document."""

from __future__ import annotations

from itertools import chain, groupby, zip_longest

from treegraft.pipeline.cli.arguments import command, write_all
from treegraft.pipeline.cli.query_flags import (
    add_query_flags,
    head_finder,
    open_trees,
    with_progress,
)
from treegraft.pipeline.support.resources import DATA

_BUNDLED = ("english", "l2sca")


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command("measure", __doc__, "treegraft measure essays/ > complexity.csv")
    add = parser.add_argument
    add(
        "--units",
        default=_BUNDLED[0],
        metavar="NAME|FILE",
        help="english (default) is Lu's, fitted to our trees; l2sca is Lu's, unchanged",
    )
    add(
        "--print-units", action="store_true", help="print the file of units, to start your own from"
    )
    add_query_flags(parser)
    options = parser.parse_intermixed_args(arguments)

    from treegraft.parser.support.files import read_blocks
    from treegraft.pipeline.queries.answers import answers
    from treegraft.pipeline.queries.units import read_units
    from treegraft.pipeline.views.csv_rows import csv_row

    file = DATA / f"measures/{options.units}.units" if options.units in _BUNDLED else options.units
    if options.print_units:
        write_all(read_blocks(file))
        return
    units, trees = read_units(file, head_finder(options)), open_trees(options)
    write_all([csv_row(units.columns)])
    tallies = chain.from_iterable(with_progress("measure", answers(units, trees, options.jobs)))
    for origin, sentences in groupby(tallies, lambda each: each[0]):
        total: list[int] = []
        for _, _, tally in sentences:
            total = [a + b for a, b in zip_longest(total, tally or (), fillvalue=0)]
        write_all([csv_row([origin.document, *units.values(total)])])
    trees.finish()
