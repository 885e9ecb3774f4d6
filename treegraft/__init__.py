"""Parsing with tree-adjoining grammars. These names are the public API."""

import sys

from treegraft import parser, pipeline
from treegraft.parser.support.lazy import lazy_exports, lazy_listing

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec

    from treegraft.parser import (
        AStar,
        ChartParser,
        CoarseToFineParser,
        Derivation,
        Forest,
        InputError,
        Inventory,
        OutOfBudgetError,
        Scores,
        Tree,
        load_grammar,
        parse_tree,
        read_coarse_map,
        read_partage,
    )
    from treegraft.pipeline import Parse, Pipeline, Token

__version__ = pipeline.__version__
__all__ = [
    "AStar",
    "ChartParser",
    "CoarseToFineParser",
    "Derivation",
    "Forest",
    "InputError",
    "Inventory",
    "OutOfBudgetError",
    "Parse",
    "Pipeline",
    "Scores",
    "Token",
    "Tree",
    "load_grammar",
    "parse_tree",
    "read_coarse_map",
    "read_partage",
]
__dir__ = lazy_listing(globals(), __all__)
__getattr__ = lazy_exports(
    __name__, dict.fromkeys(parser.__all__, "parser") | dict.fromkeys(pipeline.__all__, "pipeline")
)


class _MovedModules:
    """The last finder that Python asks, so the table of old paths is read only if one is used."""

    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> "ModuleSpec | None":
        if not name.startswith("treegraft."):
            return None
        from treegraft._aliases import moved

        return moved(name)


sys.meta_path.append(_MovedModules)
