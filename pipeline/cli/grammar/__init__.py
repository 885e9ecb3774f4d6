"""``treegraft grammar``: hand-written grammars and metagrammars."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from treegraft.parser.support.errors import InputError, nearest
from treegraft.pipeline.cli.arguments import add_encoding, at_least, command

if TYPE_CHECKING:
    from treegraft.parser.grammar.model import Grammar

_COMMANDS = {
    "parse": "parse sentences with a grammar",
    "test": "check a grammar against a suite of good and bad sentences",
    "generate": "print sentences that a grammar accepts",
    "induce": "make a weighted grammar from a treebank",
    "compile": "write a metagrammar or grammar as XML, LaTeX or s-expressions, and its tagset",
    "stats": "count a grammar's trees by type, anchor and class, and its operators",
    "browse": "search a grammar's trees in a web page, and parse with them",
}


def main(arguments: list[str]) -> None:
    """Run a subcommand."""
    listed = "".join(f"\n  {name:9}{summary}" for name, summary in _COMMANDS.items())
    parser = command(
        "grammar",
        f"Work with hand-written grammars and metagrammars.\n{listed}",
        'echo "a a e b b" | treegraft grammar parse data/grammars/anebn.tag',
    )
    parser.add_argument("command", choices=_COMMANDS)
    name = parser.parse_args(arguments[:1]).command
    __import__(f"{__name__}.{name}", fromlist=["main"]).main(arguments[1:])


def add_grammar(parser: argparse.ArgumentParser) -> None:
    """The arguments that name a grammar and its lexicon."""
    add = parser.add_argument
    add(
        "grammar", help="s-expressions, NLTK's rules, XTAG's folder, tulipac, XMG's XML, .mg or SMG"
    )
    add("--lexicon", metavar="FILE", help="our format, Lefff's, or XMG's lemmas: XML, .lex or .mg")
    add("--morph", metavar="FILE", help="XMG's forms of words: XML, .mph or .mg")
    add(
        "--value",
        action="append",
        default=[],
        metavar="CLASS",
        help="compile only this class of a .mg file; repeat it for more",
    )
    add_encoding(parser)


def add_search(parser: argparse.ArgumentParser, max_steps: int) -> None:
    """The flags of the commands that parse."""
    add = parser.add_argument
    add("-s", "--start", action="append", default=[], help="start labels (default: the grammar's)")
    budget = f"each sentence's budget of hyperarcs (default: {max_steps})"
    add("--max-steps", type=at_least(1), default=max_steps, metavar="N", help=budget)


def named_grammar(options: argparse.Namespace) -> Grammar:
    """The grammar that ``add_grammar``'s arguments name."""
    from treegraft.parser.loading import load_grammar

    values = " ".join(options.value).replace(",", " ").split()
    return load_grammar(
        options.grammar, options.lexicon, options.morph, encoding=options.encoding, values=values
    )


def start_labels(grammar: Grammar, options: argparse.Namespace) -> list[str]:
    """The start labels that were asked for, or the grammar's; each must be some tree's root."""
    labels = " ".join(options.start).split() or grammar.start_labels() or ["S"]
    roots = {tree.root.label for tree in grammar.trees if tree.kind == "initial"}
    for label in labels:
        if label not in roots:
            hint = f"; {nearest(label, roots)}" if roots else ""
            raise InputError(f"no initial tree has the start label {label}{hint}", options.grammar)
    return labels
