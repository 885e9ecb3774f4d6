"""Compose a config from conf/ and a command line's overrides."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import hydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from treegraft.parser.support.errors import InputError, nearest
from treegraft.pipeline.config.validation import all_keys, register_schema
from treegraft.pipeline.support.extras import require
from treegraft.pipeline.support.resources import CONF

_PATHS = re.compile(
    r"(run|encoder|cache)_dir|data\.(root|train|dev|test|heads)|encoder\.name|train\.init"
    r"|distill\.(teacher|text)|evaluate\.params"
)
_TRAINING_SET = re.compile(r"data\.train(\.0)?(\.path)?")
_OF_ONE_TREEBANK = {
    "data.dev": "null",
    "data.test": "null",
    "data.heads": "auto",
    "data.language": "auto",
}
_LAUNCHER_EXTRAS = {"joblib": "joblib", "ray": "ray", "submitit": "submitit", "slurm": "submitit"}


def compose(overrides: Sequence[str], config_dir: str | None = None) -> DictConfig:
    """The config of one run."""
    with composing():
        return hydra.compose("config", hydra_overrides(overrides, config_dir))


@contextmanager
def composing() -> Iterator[None]:
    """Within this Hydra knows conf/, and its errors become ours."""
    register_schema()
    try:
        with hydra.initialize_config_dir(str(CONF), job_name="treegraft", version_base="1.3"):
            yield
    except MissingConfigException as error:
        missing = error.missing_cfg_file or ""
        hint = f"; {nearest(missing.rpartition('/')[2], error.options)}" if error.options else ""
        raise InputError(f"there is no config {missing}{hint}") from None
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        raise InputError(_explain(error)) from None


def hydra_overrides(overrides: Sequence[str], config_dir: str | None) -> list[str]:
    """A command line as Hydra needs it."""
    for key, _, value in (each.partition("=") for each in overrides):
        if key == "launcher" and value in _LAUNCHER_EXTRAS:
            require(_LAUNCHER_EXTRAS[value], f"launcher={value}")
    spelled = [_with_quoted_path(each) for each in overrides]
    spelled += _disinherited(overrides)
    if config_dir is None:
        return spelled
    if not os.path.isdir(config_dir):
        raise InputError("no such folder", config_dir)
    return [*spelled, f"hydra.searchpath=[{quoted('file://' + os.path.abspath(config_dir))}]"]


def _disinherited(overrides: Sequence[str]) -> list[str]:
    """A new training set inherits no dev, test, head table or language from the one it replaces."""
    keys = {each.partition("=")[0].lstrip("+~") for each in overrides}
    if not any(map(_TRAINING_SET.fullmatch, keys)) or not keys & {"data", "experiment"}:
        return []
    named = {".".join(key.split(".")[:2]) for key in keys}
    return [f"{key}={value}" for key, value in _OF_ONE_TREEBANK.items() if key not in named]


def quoted(text: str) -> str:
    """A string as the value of an override."""
    return QuotedString(text.replace("${", r"\${"), Quote.single).with_quotes()


def _with_quoted_path(override: str) -> str:
    """Hydra's grammar trips over accents, brackets and commas, which are ordinary in paths."""
    key, equals, value = override.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(f"expected KEY=VALUE, found {override!r}")
    if not _PATHS.fullmatch(key):
        return override
    try:
        parsed = OverridesParser.create().parse_override(override)
    except HydraException:
        return f"{key}={quoted(value)}"
    is_number = isinstance(parsed.value(), int | float)
    is_path = os.path.exists(value) or (key == "run_dir" and parsed.is_sweep_override())
    return f"{key}={quoted(value)}" if is_number or is_path else override


def _explain(error: BaseException) -> str:
    cause = error.__cause__ or error.__context__ or error
    key = getattr(cause, "full_key", None)
    unknown = re.search(r"Could not override '([^']*)'", str(error))
    if unknown or (key and isinstance(cause, AttributeError | KeyError)):
        name = unknown[1] if unknown else str(key)
        groups = [path.name for path in CONF.iterdir() if path.is_dir()]
        if name in all_keys():
            return f"{name} belongs to another kind of encoder; choose it with encoder=NAME"
        return f"there is no setting {name}; {nearest(name, all_keys() + groups)}"
    if str(error).startswith("Ambiguous value"):
        return f"{str(error).splitlines()[0]}; a sweep needs -m, and a list needs [A,B]"
    if isinstance(error, YAMLError):
        return " ".join(str(error).split())
    first_line = str(cause if key else error).strip().partition("\n")[0]
    return f"{key}: {first_line}" if key else first_line
