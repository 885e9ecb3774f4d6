"""Other names for our modules: the paths that they had in earlier releases.

``parser`` and ``pipeline`` stand for ``treegraft.parser`` and ``treegraft.pipeline``. Each
package's ``__init__.py`` is also on the path under the short name, and calls ``alias`` when it is
imported so. Nothing is registered before that, so a user's own ``pipeline.py`` comes first.
"""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

# Where a released module is now. ``treegraft/__init__.py`` looks here when an import finds nothing.
MOVED = {
    "parser.errors": "parser.support.errors",
    "parser.limits": "parser.support.limits",
    "parser.files": "parser.support.files",
    "parser.threads": "parser.support.threads",
    "parser.lazy": "parser.support.lazy",
    "parser.collection": "parser.support.garbage",
    "parser.tree": "parser.trees.tree",
    "parser.brackets": "parser.trees.brackets",
    "parser.metagrammar.classes": "parser.metagrammar.smg.classes",
    "parser.metagrammar.compiler": "parser.metagrammar.smg.compiler",
    "parser.metagrammar.crossing": "parser.metagrammar.smg.crossing",
    "parser.metagrammar.description": "parser.metagrammar.smg.description",
    "parser.metagrammar.models": "parser.metagrammar.smg.models",
    "parser.metagrammar.trees": "parser.metagrammar.smg.trees",
    "pipeline.resources": "pipeline.support.resources",
    "pipeline.extras": "pipeline.support.extras",
    "pipeline.records": "pipeline.support.records",
    "pipeline.locks": "pipeline.support.locks",
    "pipeline.progress": "pipeline.support.progress",
    "pipeline.network.batching": "pipeline.support.batching",
    "pipeline.decoding": "pipeline.parsing.decoding",
    "pipeline.parses": "pipeline.parsing.parses",
    "pipeline.steering": "pipeline.parsing.steering",
    "pipeline.calibration": "pipeline.parsing.calibration",
    "pipeline.tagger.saved": "pipeline.models.saved",
    "pipeline.tagger.packing": "pipeline.models.packing",
    "pipeline.network.vocabulary": "pipeline.models.vocabulary",
    "pipeline.network.parts": "pipeline.models.parts",
    "pipeline.network.function_set": "pipeline.models.function_set",
    "pipeline.network.pieces": "pipeline.models.pieces",
    "pipeline.spacy_component": "pipeline.integrations.spacy_component",
    "pipeline.spacy_spans": "pipeline.integrations.spacy_spans",
    "pipeline.scale.migration": "pipeline.compat.shards",
}


def moved(name: str) -> ModuleSpec | None:
    """How to import a module of ``treegraft`` by the path that it once had."""
    target = MOVED.get(name.removeprefix("treegraft."))
    return ModuleSpec(name, _SameModule(f"treegraft.{target}")) if target else None


def alias(package: str) -> None:
    """Make a short name, and the modules under it, stand for the very same modules."""
    sys.modules[package] = import_module(f"treegraft.{package}")
    sys.meta_path.insert(0, _Submodules(package))


class _SameModule(Loader):
    def __init__(self, target: str) -> None:
        self._target = target

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._target)


class _Submodules(MetaPathFinder):
    """Without this, ``parser.tree`` would be loaded a second time, with a second ``Tree``."""

    def __init__(self, package: str) -> None:
        self._prefix = f"{package}."

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        # `python -m` needs the code of __main__, which the ordinary finders give.
        if not name.startswith(self._prefix) or name.endswith(".__main__"):
            return None
        full = f"treegraft.{name}"
        return ModuleSpec(name, _SameModule(full)) if find_spec(full) else None
