"""Search a grammar's trees in a web page, and see which of them a sentence uses."""

from __future__ import annotations

import gc
from pathlib import Path

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_lines, write_text
from treegraft.pipeline.cli.arguments import add_address, command
from treegraft.pipeline.cli.grammar import add_grammar, add_search, named_grammar, start_labels


def main(arguments: list[str]) -> None:
    """Run the command."""
    example = "treegraft grammar browse data/grammars/english.smg -o english.html"
    parser = command("grammar browse", __doc__, example)
    add_grammar(parser)
    add_search(parser, max_steps=1_000_000)
    parser.add_argument("-o", "--output", metavar="FILE", help="save static HTML; serve nothing")
    parser.add_argument("--sentences", metavar="FILE", help="show the parses of these lines too")
    add_address(parser)
    options = parser.parse_args(arguments)

    from treegraft.parser.chart.parsing import ChartParser
    from treegraft.pipeline.web.grammar_page import describe_parse, grammar_page

    grammar = named_grammar(options)
    if not options.output:
        gc.freeze()  # the grammar lives as long as the server, so the collector need not walk it
    start = start_labels(grammar, options) if options.start else []
    engine, parses = ChartParser(grammar, start, max_steps=options.max_steps), []
    for number, line in (
        read_lines(options.sentences, options.encoding) if options.sentences else ()
    ):
        try:
            parses += [describe_parse(engine, line.strip())] if line.strip() else []
        except InputError as error:
            raise error.at(options.sentences, number) from None
    page = grammar_page(grammar, Path(options.grammar).name, parses, live=not options.output)
    if options.output:
        with write_text(options.output) as out:
            out.write(page)
        return
    from treegraft.pipeline.web.grammar_app import grammar_app
    from treegraft.pipeline.web.server import serve

    serve(grammar_app(engine, page), options.host, options.port)
