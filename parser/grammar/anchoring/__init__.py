"""Choose the trees that a sentence can use, and put its words into them."""

from treegraft.parser.grammar.anchoring.diagnosis import Anchorer
from treegraft.parser.grammar.anchoring.rewriting import Anchored, Fillers, Reading
from treegraft.parser.grammar.anchoring.selection import any_word

__all__ = ["Anchored", "Anchorer", "Fillers", "Reading", "any_word"]
