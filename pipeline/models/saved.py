"""The saved model: a folder with model.json, weights.safetensors and, if needed, encoder/.

docs/formats.md says what each version of the format adds.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from safetensors import SafetensorError

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.models.finding import DESCRIPTION as DESCRIPTION
from treegraft.pipeline.models.finding import ENCODER as ENCODER
from treegraft.pipeline.models.finding import WEIGHTS as WEIGHTS
from treegraft.pipeline.models.finding import model_folder as model_folder  # as in release 0.2
from treegraft.pipeline.models.function_set import FunctionSet
from treegraft.pipeline.models.morphology import MorphologySet
from treegraft.pipeline.support.records import read_record, write_record
from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.treebank.dependencies.supertags import is_dependency_supertag

_FORMAT, _VERSION = "treegraft-model", 4
# Tables that are stored among the weights, since they take long to work out.
PARTS, SIMPLER = "tags.members", "tags.simpler"


class SavedModel(NamedTuple):
    """A model's files, which match their checksum."""

    folder: Path
    description: dict[str, Any]
    weights: bytes

    @property
    def conventions(self) -> Conventions:
        """How the model's text is split into tokens."""
        return Conventions(**self.description["conventions"])

    @property
    def temperature(self) -> float:
        """What calibrates the probabilities of phrases."""
        temperature = float(self.description.get("temperature", 1.0))
        if not 0 < temperature < float("inf"):
            raise ValueError("its temperature is not a positive number")
        return temperature

    @property
    def function_set(self) -> FunctionSet | None:
        """The function tags that the model knows, or a dependency model's XPOS and FEATS."""
        functions = self.description.get("functions")
        is_dependency = is_dependency_supertag(self.description["supertags"][0])
        return (MorphologySet if is_dependency else FunctionSet)(**functions) if functions else None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Report what goes wrong in building the model as damage to it."""
        try:
            yield
        except (ValueError, LookupError, TypeError, AttributeError, SafetensorError) as error:
            if isinstance(error, InputError) and error.file:
                raise
            cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
            cause = cause.partition("\n")[0]
            raise InputError(f"the model is damaged: {cause}", str(self.folder)) from None


def read_model(folder: Path) -> SavedModel:
    """Read a model's files.

    Raises:
        InputError: They are missing, damaged, or from a later release.
    """
    if not folder.exists():
        raise InputError("no such model folder", str(folder))
    if not (folder / DESCRIPTION).exists():
        raise InputError(f"not a model folder: it has no {DESCRIPTION}", str(folder))
    description = read_record(folder / DESCRIPTION, _FORMAT, _VERSION)
    weights = (folder / WEIGHTS).read_bytes() if (folder / WEIGHTS).is_file() else b""
    if description.pop("sha256", None) != _checksum(description, weights):
        cause = f"the model is damaged: {WEIGHTS} and {DESCRIPTION} do not match their checksum"
        raise InputError(cause if weights else f"{WEIGHTS} is missing or empty", str(folder))
    return SavedModel(folder, description, weights)


def write_model(model: SavedModel) -> None:
    """Write a model's files, with their checksum, into its folder."""
    (model.folder / WEIGHTS).write_bytes(model.weights)
    description = {**model.description, "sha256": _checksum(model.description, model.weights)}
    write_record(model.folder / DESCRIPTION, _FORMAT, _VERSION, description)


def _checksum(description: dict[str, Any], weights: bytes) -> str:
    digest = hashlib.sha256(json.dumps(description, sort_keys=True).encode())
    digest.update(weights)
    return digest.hexdigest()
