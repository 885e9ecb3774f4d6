"""Print sentences that a grammar accepts, each once: shortest first, or at random from a seed."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import islice

from treegraft.parser.support.errors import InputError, OutOfBudgetError, notify
from treegraft.parser.support.garbage import no_collection
from treegraft.parser.support.limits import MAX_WORDS
from treegraft.pipeline.cli.arguments import at_least, command, write_all
from treegraft.pipeline.cli.grammar import add_grammar, add_search, named_grammar, start_labels

_SENTENCES, _WORDS, _DRAWN_WORDS = 20, 100, 20


def main(arguments: list[str]) -> None:
    """Run the command."""
    options = _options(arguments)
    printed = 0
    try:
        for sentence in islice(_sentences(options), options.number):
            write_all([" ".join(sentence) + "\n"])
            printed += 1
    except OutOfBudgetError as error:
        raise InputError(f"{error}; --max-steps raises it", options.grammar) from None
    if printed < (options.number or 1):
        found = f"only {printed:,} sentence(s)" if printed else "no sentence"
        notify(f"{options.grammar}: the grammar has {found} of up to {options.max_words} word(s)")


def _options(arguments: list[str]) -> argparse.Namespace:
    example = "treegraft grammar generate data/grammars/agreement.tag -n 5 --seed 1"
    parser = command("grammar generate", __doc__, example)
    add_grammar(parser)
    add = parser.add_argument
    how_many = f"how many (default: {_SENTENCES}; with --max-words and no --seed, all)"
    add("-n", "--number", type=at_least(1), metavar="N", help=how_many)
    how_long = f"the most words in a sentence (default: {_WORDS}; with --seed, {_DRAWN_WORDS})"
    add("--max-words", type=at_least(1), metavar="N", help=how_long)
    add("--seed", type=int, metavar="N", help="draw at random; one seed always gives the same")
    add_search(parser, max_steps=10_000_000)
    options = parser.parse_args(arguments)
    if options.number is None and (options.max_words is None or options.seed is not None):
        options.number = _SENTENCES
    options.max_words = options.max_words or (_WORDS if options.seed is None else _DRAWN_WORDS)
    if options.max_words > MAX_WORDS:
        parser.error(f"--max-words is over the limit of {MAX_WORDS:,} words")
    return options


def _sentences(options: argparse.Namespace) -> Iterator[tuple[str, ...]]:
    """Where chance finds no more, the shortest of the rest follow, so that none is out of reach."""
    from treegraft.parser.generation.sampling import Sampler
    from treegraft.parser.generation.shortest import Enumerator

    grammar = named_grammar(options)
    start, drawn = start_labels(grammar, options), set()
    if options.seed is not None:
        with no_collection():
            sampler = Sampler(grammar, start, options.seed)
        for sentence in sampler.sentences(options.max_words):
            drawn.add(sentence)
            yield sentence
    with no_collection():
        listed = Enumerator(grammar, start, options.max_steps).sentences(options.max_words)
    yield from (sentence for sentence in listed if sentence not in drawn)
