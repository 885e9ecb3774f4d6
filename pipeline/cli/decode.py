"""Turn Partage TSV into one plain tree a line, for every sentence."""

from __future__ import annotations

from collections import Counter

from treegraft.parser.astar.partage import map_partage
from treegraft.parser.astar.scores import Scores
from treegraft.parser.support.files import STDIN
from treegraft.pipeline.cli.arguments import add_encoding, add_jobs, command, write_all


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command("decode", __doc__, "treegraft decode runs/craft/tag/dev.tsv > dev.mrg")
    parser.add_argument("file", nargs="?", default=STDIN, help="default: standard input")
    parser.add_argument("-s", "--start", action="append", default=[], help="start labels")
    add_jobs(parser)
    add_encoding(parser)
    options = parser.parse_args(arguments)

    from treegraft.pipeline.config.schema import ParserSettings
    from treegraft.pipeline.parsing.decoding import Decoder, report_statuses
    from treegraft.pipeline.treebank.extract import SLOT

    def decode(scores: Scores) -> list[tuple[str, str]]:
        # A tree that extraction made for a slot is no sentence.
        roots = {root for root in scores.inventory.compiled.roots() if not root.endswith(SLOT)}
        decoder = Decoder(ParserSettings(), " ".join(options.start).split() or roots)
        return [(f"{parse.brackets}\n", parse.status) for parse in decoder.decode(scores)]

    statuses: Counter[str] = Counter()
    for batch in map_partage(decode, options.file, jobs=options.jobs, encoding=options.encoding):
        write_all(["".join(line for line, _ in batch)])
        statuses.update(status for _, status in batch)
    report_statuses(statuses)
