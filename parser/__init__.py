"""Grammars and search. Nothing here is learned, and nothing imports torch."""

from parser.astar.scores import Inventory, Scores
from parser.astar.search import AStar, OutOfBudgetError
from parser.derivation import Derivation
from parser.errors import InputError
from parser.formats.brackets import parse_tree
from parser.formats.partage import read_partage
from parser.tree import Tree

__all__ = [
    "AStar",
    "Derivation",
    "InputError",
    "Inventory",
    "OutOfBudgetError",
    "Scores",
    "Tree",
    "parse_tree",
    "read_partage",
]
