"""The optional parts of an installation."""

from __future__ import annotations

from importlib.util import find_spec

from treegraft.parser.support.errors import InputError

_MODULES = {
    "accelerate": ("accelerate",),
    "joblib": ("hydra_plugins.hydra_joblib_launcher",),
    "nltk": ("nltk",),
    "ray": ("ray", "hydra_plugins.hydra_ray_launcher"),
    "submitit": ("hydra_plugins.hydra_submitit_launcher",),
}


def require(extra: str, feature: str) -> None:
    """Say what to install if a feature's extra is missing."""
    if not all(map(_is_installed, _MODULES[extra])):
        raise InputError(
            f"{feature} needs the {extra} extra: in Treegraft's folder, pip install '.[{extra}]'"
        )


def _is_installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except ImportError:
        return False
