"""The models that earlier releases bundled. A corpus that one of them began cannot have it back."""

from __future__ import annotations

from pathlib import Path

from treegraft.pipeline.support.resources import BUNDLED_MODEL

# The hash of each one's model.json, by its name and in the order of the releases
_EARLIER = {
    "english": (
        "90a8ab51f550222437dd5dd08539771881c2fffbcedc1bdefa3c212a3a7d96ef",
        "b72a9530faf5c964983832a82e4762ed0c3b4ec557e8f92a546807f4823bc5ee",
    ),
    "english-large": ("050d62b5c6a1733be1f15a557fe1dd310ad97adc984bb97a64f8704f81085ea8",),
}


def replaces(model: Path, earlier: object) -> bool:
    """Whether a model is bundled under the name that the one with this hash had."""
    return model.parent == BUNDLED_MODEL.parent and earlier in _EARLIER.get(model.name, ())
