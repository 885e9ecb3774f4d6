"""Grammars and search. Nothing here is learned, and nothing imports torch."""

from parser.lazy import lazy_exports

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    from parser.astar.scores import Inventory, Scores
    from parser.astar.search import AStar
    from parser.chart.coarse import CoarseToFineParser
    from parser.chart.forest import Forest
    from parser.chart.parsing import ChartParser
    from parser.derivation import Derivation
    from parser.errors import InputError, OutOfBudgetError
    from parser.formats.brackets import parse_tree
    from parser.formats.coarse_map import read_coarse_map
    from parser.formats.partage import read_partage
    from parser.grammar.loading import load_grammar
    from parser.tree import Tree

__all__ = [
    "AStar",
    "ChartParser",
    "CoarseToFineParser",
    "Derivation",
    "Forest",
    "InputError",
    "Inventory",
    "OutOfBudgetError",
    "Scores",
    "Tree",
    "load_grammar",
    "parse_tree",
    "read_coarse_map",
    "read_partage",
]
__getattr__ = lazy_exports(
    __name__,
    {
        "AStar": "astar.search",
        "ChartParser": "chart.parsing",
        "CoarseToFineParser": "chart.coarse",
        "Derivation": "derivation",
        "Forest": "chart.forest",
        "InputError": "errors",
        "Inventory": "astar.scores",
        "OutOfBudgetError": "errors",
        "Scores": "astar.scores",
        "Tree": "tree",
        "load_grammar": "grammar.loading",
        "parse_tree": "formats.brackets",
        "read_coarse_map": "formats.coarse_map",
        "read_partage": "formats.partage",
    },
)
