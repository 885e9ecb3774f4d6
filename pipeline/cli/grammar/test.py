"""Run a test suite, and print the sentences that fail, with the reasons.

A suite has a sentence a line. One that must be rejected starts with *, and one that must have N
derivations with N: (or infinite:). Lines that start with # are comments. The exit status is 1 if
any sentence fails.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from treegraft.parser.support.errors import InputError, OutOfBudgetError, notify
from treegraft.parser.support.files import STDIN, display_name, read_lines
from treegraft.pipeline.cli.arguments import add_jobs, command, write_all
from treegraft.pipeline.cli.grammar import add_grammar, add_search, named_grammar, start_labels

if TYPE_CHECKING:
    from treegraft.parser.chart.parsing import ChartParser
    from treegraft.parser.forest.forest import Forest
    from treegraft.parser.grammar.model import Grammar

# `10:30 is late` starts with no count. NLTK's suites also have `true :` and `false :`.
_EXPECTATION = re.compile(r"\*|(\d{1,1000}|infinite|[Tt]rue|[Ff]alse)\s*:(?!\d)")
_COUNTS = {"infinite": math.inf, "true": None, "false": 0}


class _Case(NamedTuple):
    """``derivations`` is how many the sentence must have; None is any number but 0."""

    line: int
    sentence: str
    derivations: float | None


def main(arguments: list[str]) -> None:
    """Run the command."""
    example = "treegraft grammar test data/grammars/agreement.tag data/grammars/agreement.suite"
    parser = command("grammar test", __doc__, example)
    add_grammar(parser)
    parser.add_argument("suite", nargs="?", default=STDIN, help="default: standard input")
    add_search(parser, max_steps=10_000_000)
    add_jobs(parser)
    options = parser.parse_intermixed_args(arguments)

    from treegraft.parser.chart.parsing import ChartParser
    from treegraft.parser.support.threads import ordered_map

    name, cases = display_name(options.suite), list(_cases(options.suite, options.encoding))
    if not cases:
        raise InputError("the suite has no sentences", name)
    grammar = named_grammar(options)
    engine = ChartParser(grammar, start_labels(grammar, options), max_steps=options.max_steps)
    failed = 0
    verdicts = ordered_map(lambda case: _judge(engine, case, name), cases, options.jobs)
    for case, (fault, notes) in zip(cases, verdicts, strict=True):
        for note in notes:
            notify(f"{name}:{case.line}: {note}")
        failed += bool(fault)
        write_all([f"{name}:{case.line}: {case.sentence}\n    {fault}\n"] if fault else [])
    write_all([f"{len(cases) - failed:,} of {len(cases):,} sentences pass\n"])
    if failed:
        raise SystemExit(1)


def _cases(path: str, encoding: str | None) -> Iterator[_Case]:
    for number, line in read_lines(path, encoding):
        if not (line := line.strip()) or line[0] == "#":
            continue
        count: float | None = None
        if found := _EXPECTATION.match(line):
            expected = (found[1] or "0").lower()
            count = int(expected) if expected.isdecimal() else _COUNTS[expected]
        yield _Case(number, line[found.end() if found else 0 :].strip(), count)


def _judge(engine: ChartParser, case: _Case, name: str) -> tuple[str, list[str]]:
    """What is wrong with a sentence's result, if anything, and the parser's notes on it."""
    try:
        forest = engine.parse(case.sentence)
    except OutOfBudgetError as error:
        return f"{error}; --max-steps raises it", []
    except InputError as error:
        raise error.at(name, case.line) from None
    return _fault(forest, case, engine.grammar), forest.notes


def _fault(forest: Forest, case: _Case, grammar: Grammar) -> str:
    if (best := forest.best()) is None:
        return "" if case.derivations == 0 else f"should parse, but {forest.reason}"
    if case.derivations == 0:
        return f"should be rejected, but parses as {grammar.plain(best.derived_tree())}"
    if case.derivations is None or forest.count() == case.derivations:
        return ""
    wanted, found = _number(case.derivations), _number(forest.count())
    return f"should have {wanted} derivation(s), but has {found}"


def _number(count: float) -> str:
    return "infinitely many" if count == math.inf else str(count)
