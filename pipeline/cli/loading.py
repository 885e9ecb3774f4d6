"""Load the model that a command's flags name."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from treegraft.pipeline.api import Pipeline


def load_pipeline(
    options: argparse.Namespace, functions: bool = False, runs_here: bool = True
) -> Pipeline:
    """Load it, and tune the process for it. It does not run here if a cluster does the parsing."""
    from treegraft.pipeline.api import Pipeline
    from treegraft.pipeline.tagger.process import tune_process

    pipeline = Pipeline.load(
        options.model,
        device=options.device if runs_here else "cpu",
        encoder=options.encoder,
        abbreviations=options.abbreviations or (),
    )
    if functions:
        pipeline.check_functions()
    tune_process(threads=1, runs_network=runs_here)
    return pipeline
