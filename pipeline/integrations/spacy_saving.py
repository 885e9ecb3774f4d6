"""Where the spaCy component's model comes from, and its copy among a saved pipeline's files."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import NamedTuple

from treegraft.parser.support.files import write_text
from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.models.finding import DESCRIPTION, ENCODER, WEIGHTS, model_folder
from treegraft.pipeline.text.conventions import read_abbreviations

_MODEL, _ABBREVIATIONS = "model", "abbreviations.txt"


class ModelSource(NamedTuple):
    """The arguments of ``Pipeline.load``."""

    model: str | None
    device: str
    encoder: str | None
    abbreviations: list[str] | str

    def load(self) -> Pipeline:
        return Pipeline.load(
            self.model, device=self.device, encoder=self.encoder, abbreviations=self.abbreviations
        )

    def absolute(self) -> ModelSource:
        """The same files, wherever the program goes from here."""

        def whole(path: str) -> str:
            return os.path.abspath(os.path.expanduser(path))

        words = self.abbreviations
        return self._replace(
            model=whole(self.model) if self.model and self._is_own() else self.model,
            abbreviations=whole(words) if isinstance(words, str) else words,
        )

    def save(self, folder: Path) -> None:
        """Copy the user's own files. A model that has a name is found again by it."""
        folder.mkdir(parents=True, exist_ok=True)
        source, copy = model_folder(self.model), folder / _MODEL
        if not (copy.exists() and copy.samefile(source)):
            shutil.rmtree(copy, ignore_errors=True)
            if self._is_own():
                _copy_model(source, copy)
        if isinstance(self.abbreviations, str):
            words = read_abbreviations(self.abbreviations)
            with write_text(folder / _ABBREVIATIONS) as out:
                out.writelines(f"{word}\n" for word in words)

    def saved_in(self, folder: Path) -> ModelSource:
        """The same, from whichever copies ``save`` made there."""
        model, words = folder / _MODEL, folder / _ABBREVIATIONS
        has_words = isinstance(self.abbreviations, str) and words.exists()
        return self._replace(
            model=str(model) if model.exists() else self.model,
            abbreviations=str(words) if has_words else self.abbreviations,
        )

    def _is_own(self) -> bool:
        return self.model is not None and (
            os.path.isabs(self.model) or os.path.isdir(os.path.expanduser(self.model))
        )


def _copy_model(source: Path, copy: Path) -> None:
    copy.mkdir()
    for name in (DESCRIPTION, WEIGHTS):
        shutil.copyfile(source / name, copy / name)
    if (source / ENCODER).is_dir():
        shutil.copytree(source / ENCODER, copy / ENCODER)
