"""``treegraft grammar``: hand-written grammars and metagrammars."""

from __future__ import annotations

import argparse

from pipeline.cli.arguments import add_encoding, command

_COMMANDS = {
    "parse": "parse sentences with a grammar",
    "induce": "make a weighted grammar from a treebank",
    "compile": "write a metagrammar or grammar as XML, LaTeX or s-expressions, and its tagset",
    "stats": "count a grammar's trees by type, anchor and class, and its operators",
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
    parser.add_argument(
        "grammar", help="s-expressions, context-free rules, tulipac, XMG's XML or SMG"
    )
    parser.add_argument(
        "--lexicon", metavar="FILE", help="our own format, Lefff's, or XMG's lemma.xml"
    )
    parser.add_argument("--morph", metavar="FILE", help="XMG's morph.xml")
    add_encoding(parser)
