"""Find the best derivations in Partage TSV. The flags and the output are Partage's."""

from __future__ import annotations

import argparse
from itertools import islice
from time import thread_time

from treegraft.parser.astar.partage import format_analysis, map_partage
from treegraft.parser.astar.scores import Scores
from treegraft.parser.astar.search import (
    MAX_MEMORY,
    MAX_STEPS,
    OUT_OF_BUDGET,
    STATUSES,
    AStar,
    find_best,
)
from treegraft.parser.derivation import Derivation
from treegraft.parser.support.errors import OutOfBudgetError
from treegraft.parser.trees.tree import written_words
from treegraft.pipeline.cli.arguments import add_jobs, at_least, command, write_all
from treegraft.pipeline.cli.partage_flags import add_input, add_search, chosen_sentences, failure


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command("astar", __doc__, "treegraft astar -i dev.tsv -s TOP -p")
    add_input(parser)
    add_search(parser, start_required=False)
    add = parser.add_argument
    add("-d", "--max-deps", type=at_least(0), metavar="N", help="keep each word's N best heads")
    add("--softmax", action="store_true", help="apply a softmax to each head column first")
    add("-p", "--full-parse", action="store_true", help="print derived trees")
    add(
        "--print-parses",
        type=at_least(0),
        default=1,
        metavar="K",
        help="print the K best (default: 1)",
    )
    add("--full-hype", action="store_true", help="go on until the chart is complete")
    add(
        "--all-derivs", action="store_true", help="no effect: derivations of any weight are printed"
    )
    add(
        "-v",
        "--verbosity",
        "--verbose",
        type=at_least(0),
        default=0,
        metavar="N",
        help="1: add hyperarcs, times and weights; 2: also draw derivation trees",
    )
    add(
        "--max-steps",
        type=at_least(1),
        default=MAX_STEPS,
        metavar="N",
        help="each sentence's budget of hyperarcs (default: %(default)s)",
    )
    add(
        "--max-memory",
        type=at_least(1),
        default=MAX_MEMORY,
        metavar="MB",
        help="each sentence's budget of memory (default: %(default)s)",
    )
    add_jobs(parser)
    options = parser.parse_args(arguments)
    work = _Printer(options).batch
    write_all(
        map_partage(
            work,
            options.input,
            jobs=options.jobs,
            softmax=options.softmax,
            encoding=options.encoding,
        )
    )


class _Printer:
    def __init__(self, options: argparse.Namespace) -> None:
        self._options = options
        self._search = AStar(
            " ".join(options.start),
            max_tags=options.max_tags,
            max_heads=options.max_deps,
            min_probability=options.min_prob,
            beta=options.beta,
            max_steps=options.max_steps,
            max_memory=options.max_memory,
        )

    def batch(self, scores: Scores) -> str:
        options = self._options
        chosen = chosen_sentences(scores.sentences, options.max_len)
        best_only = options.print_parses == 1 and options.print_parse_num is None
        if options.verbosity or options.full_hype or not best_only:
            return "".join(self._in_detail(scores, index) for index in chosen)
        # Threads take turns in Python, so this path builds no derivations and no trees there.
        inventory, texts = scores.inventory, []
        for index, (status, _, found) in zip(
            chosen, find_best(self._search, scores, chosen), strict=True
        ):
            words = scores.sentences[index]
            if found is None:
                texts.append(failure(words, STATUSES[status] == OUT_OF_BUDGET))
            elif options.full_parse:
                texts += inventory.compiled.derived_pattern(found) % written_words(words), "\n"
            else:
                supertags = map(inventory.texts.__getitem__, found.supertags)
                texts.append(format_analysis(words, found.heads, supertags))
            texts.append("\n")
        return "".join(texts)

    def _in_detail(self, scores: Scores, index: int) -> str:
        options, words = self._options, scores.sentences[index]
        started = thread_time()
        search = self._search.search(scores, index)
        work, lines = "", []
        try:
            found = list(islice(search, 1))
            work = f"\t{search.hyperarcs}\t{thread_time() - started:.6f}s"
            if options.full_hype:
                search.complete()
                work += f"\t{search.hyperarcs}\t{thread_time() - started:.6f}s"
            if not found:
                lines.append(failure(words, False))
            if options.print_parse_num is not None:
                lines.append(f"# PARSE NUM: {search.count(options.print_parse_num)}\n")
            lines += map(self._derivation, found[: options.print_parses])
            for derivation in islice(search, max(0, min(options.print_parses, 2**62) - 1)):
                lines.append(self._derivation(derivation))
        except OutOfBudgetError:
            work = work or f"\t{search.hyperarcs}\t{thread_time() - started:.6f}s"
            lines.append(failure(words, True))
        if options.verbosity:
            length = len(words)
            lines.insert(
                0, f"# SENT: {' '.join(words)}\n# LENGTH: {length}\n# ARCS: {length}{work}\n"
            )
        return "".join(lines) + "\n"

    def _derivation(self, derivation: Derivation) -> str:
        if self._options.full_parse:
            text = f"{derivation.derived_tree()}\n"
        else:
            text = format_analysis(derivation.words, derivation.heads, map(str, derivation.trees))
        if self._options.verbosity:
            text += f"# WEIGHT: {derivation.weight!r}\n"
        if self._options.verbosity > 1:
            from treegraft.parser.drawing.terminal import outline

            text += outline(derivation.derivation_tree())
        return text
