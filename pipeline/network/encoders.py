"""Building the encoder that some settings describe."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from treegraft.parser.support.errors import InputError
from treegraft.pipeline.config.schema import (
    AdapterSettings,
    CompactSettings,
    EncoderSettings,
    FrozenSettings,
)
from treegraft.pipeline.models.encoder_files import encoder_folder
from treegraft.pipeline.models.vocabulary import Vocabulary
from treegraft.pipeline.network.adapters import AdapterEncoder, SharedEncoder
from treegraft.pipeline.network.compact import CompactEncoder
from treegraft.pipeline.network.frozen import FrozenEncoder
from treegraft.pipeline.network.network import Encoder


def encoder_factory(
    settings: EncoderSettings,
    vocabulary: Vocabulary,
    saved: Path | None = None,
    folder: str | None = None,
) -> Callable[[], Encoder]:
    """What makes an encoder for each member of an ensemble.

    ``saved`` is a saved model's encoder/, from which a fine-tuned encoder takes its shape.
    ``folder`` holds the pretrained encoder that the settings name, in place of the hub.
    """
    # Importing transformers takes seconds, and the compact encoder does without.
    if isinstance(settings, FrozenSettings):
        from treegraft.pipeline.network.frozen_states import FrozenStates

        return partial(FrozenEncoder, vocabulary, FrozenStates(settings, folder))
    if isinstance(settings, CompactSettings):
        return partial(CompactEncoder, settings, vocabulary)
    if isinstance(settings, AdapterSettings):
        return partial(AdapterEncoder, SharedEncoder(settings, folder))
    from treegraft.pipeline.network.transformer import TransformerEncoder

    if saved and not saved.is_dir():
        raise InputError(f"the model is damaged: {saved.name}/ is missing", str(saved.parent))
    source = saved or encoder_folder(folder or settings.name, settings.revision)
    return partial(TransformerEncoder, settings, source, weights=not saved)
