"""Alto's notation for a coarse-to-fine map: ``__(coarse(fine(finer, ...), ...), ...)``."""

from __future__ import annotations

import re
from collections.abc import Callable

from treegraft.parser.formats.scanning import Scanner
from treegraft.parser.support.files import FilePath, display_name, read_blocks

_SYMBOL = re.compile(r"[^\s(),]+")


def read_coarse_map(path: FilePath, encoding: str | None = None) -> Callable[[str], list[str]]:
    """Read a coarse-to-fine map. Commas or blanks separate its symbols.

    Args:
        path: The map's file; ``-`` is standard input.
        encoding: The file's encoding, which is detected by default.

    Returns:
        A function from a label to its coarser labels, one for each level, coarsest first.

    Raises:
        InputError: The file cannot be read, is no map, or puts a symbol under two others.
    """
    scanner = Scanner("".join(read_blocks(path, encoding)), display_name(path), r"//.*")
    parents: dict[str, str] = {}
    paths: dict[str, list[str]] = {}

    def read_below(above: list[str]) -> None:
        with scanner.nested():
            while not scanner.accept(")"):
                line, symbol = scanner.line, scanner.word("a symbol or ')'", _SYMBOL)
                parent = above[-1] if above else "the root"
                # A symbol that stays the same from one level to the next is under itself.
                if symbol != parent and parents.setdefault(symbol, parent) != parent:
                    raise scanner.error(
                        f"{symbol} is under both {parents[symbol]} and {parent}", line
                    )
                if len(above) >= len(paths.get(symbol, ())):
                    paths[symbol] = above
                if scanner.accept("("):
                    read_below([*above, symbol])
                scanner.accept(",")

    scanner.word("a map such as __(coarse(fine, ...), ...)", _SYMBOL)
    scanner.expect("(")
    read_below([])
    if not scanner.at_end():
        raise scanner.unexpected("the end of the map")
    levels = max(map(len, paths.values()), default=0)
    return lambda label: [*paths.get(label, ()), *[label] * levels][:levels]
