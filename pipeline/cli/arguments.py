"""What the commands' argument parsers share."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    from typing import TextIO


def command(name: str, description: str | None, example: str) -> argparse.ArgumentParser:
    """A parser whose help ends in an example."""
    return argparse.ArgumentParser(
        f"treegraft {name}",
        description=description,
        epilog=f"example:\n  {example}",
        formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(prog, width=96),
        allow_abbrev=False,
    )


def at_least(least: int) -> Callable[[str], int]:
    """The type of a whole number with a lower bound."""

    def number(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"must be {least} or more")
        return int(text)

    return number


def probability(text: str) -> float:
    """The type of a number from 0 to 1."""
    if not 0 <= float(text) <= 1:
        raise argparse.ArgumentTypeError("must be between 0 and 1")
    return float(text)


def add_encoding(parser: argparse.ArgumentParser) -> None:
    """The flag of every command that reads text."""
    parser.add_argument("--encoding", help="the input's encoding (default: detected)")


def add_lemmas(parser: argparse.ArgumentParser) -> None:
    """The flag of every command that reads treebanks."""
    parser.add_argument(
        "--lemmas", action="store_true", help="the treebank's leaves are word-lemma"
    )


def add_model(parser: argparse.ArgumentParser) -> None:
    """The flags of every command that loads a model."""
    parser.add_argument(
        "--model",
        metavar="NAME|DIR",
        help="english (default), another name that `treegraft models` lists, a model's or a run's"
        " folder, or hf://OWNER/NAME",
    )
    parser.add_argument(
        "--encoder", metavar="DIR", help="the model's pretrained encoder, in place of the hub's"
    )
    parser.add_argument(
        "--abbreviations",
        metavar="FILE",
        help="more words whose full stop ends no sentence, one a line",
    )
    parser.add_argument(
        "--device",
        default="auto",
        help="cpu, cuda or mps (default: the CPU, but a GPU for a pretrained encoder)",
    )


def add_address(parser: argparse.ArgumentParser) -> None:
    """The flags of every command that serves a page."""
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    parser.add_argument(
        "--port", type=at_least(0), default=8000, help="default: 8000; 0 takes a free one"
    )


def add_jobs(parser: argparse.ArgumentParser) -> None:
    """The flag of every command that can use several cores."""
    parser.add_argument(
        "-j", "--jobs", type=at_least(1), default=1, metavar="N", help="threads (default: 1)"
    )


def write_all(texts: Iterable[str], out: TextIO | None = None) -> None:
    """Write results as they come, by default to standard output."""
    for text in texts:
        print(text, end="", file=out, flush=True)
