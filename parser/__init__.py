"""Grammars and search. Nothing here is learned, and nothing imports torch."""

from treegraft.parser.support.lazy import lazy_exports, lazy_listing

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    from treegraft.parser.astar.partage import read_partage
    from treegraft.parser.astar.scores import Inventory, Scores
    from treegraft.parser.astar.search import AStar
    from treegraft.parser.chart.coarse import CoarseToFineParser
    from treegraft.parser.chart.parsing import ChartParser
    from treegraft.parser.derivation import Derivation
    from treegraft.parser.forest.forest import Forest
    from treegraft.parser.formats.coarse_map import read_coarse_map
    from treegraft.parser.loading import load_grammar
    from treegraft.parser.support.errors import InputError, OutOfBudgetError
    from treegraft.parser.trees.brackets import parse_tree
    from treegraft.parser.trees.tree import Tree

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
__dir__ = lazy_listing(globals(), __all__)
__getattr__ = lazy_exports(
    __name__,
    {
        "AStar": "astar.search",
        "ChartParser": "chart.parsing",
        "CoarseToFineParser": "chart.coarse",
        "Derivation": "derivation",
        "Forest": "forest.forest",
        "InputError": "support.errors",
        "Inventory": "astar.scores",
        "OutOfBudgetError": "support.errors",
        "Scores": "astar.scores",
        "Tree": "trees.tree",
        "load_grammar": "loading",
        "parse_tree": "trees.brackets",
        "read_coarse_map": "formats.coarse_map",
        "read_partage": "astar.partage",
    },
)

if __name__ == "parser":
    from treegraft._aliases import alias

    alias(__name__)
