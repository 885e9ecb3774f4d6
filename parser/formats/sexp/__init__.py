"""Our own grammar format: s-expressions (docs/grammars.md)."""

from treegraft.parser.formats.sexp.reader import read_sexp
from treegraft.parser.formats.sexp.writer import format_choice, format_node, format_sexp

__all__ = ["format_choice", "format_node", "format_sexp", "read_sexp"]
