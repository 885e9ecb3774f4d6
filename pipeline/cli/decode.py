"""Turn Partage TSV into a plain tree for every sentence, in brackets or as CoNLL-U."""

from __future__ import annotations

from collections import Counter
from itertools import count

from treegraft.parser.astar.partage import map_partage
from treegraft.parser.astar.scores import Scores
from treegraft.parser.support.files import STDIN
from treegraft.pipeline.cli.arguments import add_encoding, add_jobs, command, write_all


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command("decode", __doc__, "treegraft decode runs/craft/tag/dev.tsv > dev.mrg")
    parser.add_argument("file", nargs="?", default=STDIN, help="default: standard input")
    parser.add_argument("-s", "--start", action="append", default=[], help="start labels")
    parser.add_argument(
        "--format", choices=("brackets", "conllu"), default="brackets", help="default: brackets"
    )
    add_jobs(parser)
    add_encoding(parser)
    options = parser.parse_args(arguments)

    from treegraft.pipeline.config.schema import ParserSettings
    from treegraft.pipeline.parsing.decoding import Decoder, report_statuses
    from treegraft.pipeline.parsing.parses import Parse
    from treegraft.pipeline.text.conllu import format_conllu
    from treegraft.pipeline.text.sentence import Sentence
    from treegraft.pipeline.text.spelling import unescape_brackets
    from treegraft.pipeline.treebank.extract import SLOT

    def decode(scores: Scores) -> list[Parse]:
        # A tree that extraction made for a slot is no sentence.
        roots = {root for root in scores.inventory.compiled.roots() if not root.endswith(SLOT)}
        decoder = Decoder(ParserSettings(), " ".join(options.start).split() or roots)
        return decoder.decode(scores)

    def written(parse: Parse, number: int) -> str:
        if options.format == "brackets":
            return f"{parse.brackets}\n"
        sentence = Sentence.from_words([unescape_brackets(each.text) for each in parse.tokens])
        sentence.number = number
        return format_conllu(parse, sentence)

    statuses: Counter[str] = Counter()
    for batch in map_partage(decode, options.file, jobs=options.jobs, encoding=options.encoding):
        write_all(["".join(map(written, batch, count(statuses.total() + 1)))])
        statuses.update(parse.status for parse in batch)
    report_statuses(statuses)
