"""From Hydra's config to checked settings."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import asdict, fields, is_dataclass
from typing import Any

from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from treegraft.parser.support.errors import InputError, nearest, notify
from treegraft.pipeline.config.schema import ENCODERS, SPLITS, STAGES, Settings, Source
from treegraft.pipeline.support.extras import require
from treegraft.pipeline.support.resources import DATA


def register_schema() -> None:
    """Make the schema, and the place of the shipped data, known to the files in conf/."""
    store = ConfigStore.instance()
    store.store("schema", Settings(encoder=None))
    for kind, schema in ENCODERS.items():
        # As plain values, since an experiment may set the keys of another kind; see `_encoder`.
        store.store(f"{kind}_schema", asdict(schema()), group="encoder")
    OmegaConf.register_new_resolver("shipped", lambda name: str(DATA / name), replace=True)


def all_keys() -> list[str]:
    """Every key of the schema, in dotted form."""
    keys = [key for key, _, _ in _walk(Settings(), "")]
    return keys + [key for schema in ENCODERS.values() for key, _, _ in _walk(schema(), "encoder.")]


def to_settings(config: DictConfig) -> Settings:
    """Resolve a config and check each of its values."""
    try:
        for key in _extra_keys(config, ""):
            raise InputError(f"there is no setting {key}; {nearest(key, all_keys())}")
        settings = OmegaConf.to_object(config)
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key}: {str(error).splitlines()[0]}") from None
    assert isinstance(settings, Settings)
    settings.encoder = _encoder(settings.encoder)
    for split in SPLITS:
        setattr(settings.data, split, _sources(getattr(settings.data, split), f"data.{split}"))
    for stage in (*settings.stages, *settings.force):
        if stage not in STAGES:
            raise InputError(f"there is no stage {stage}; {nearest(stage, STAGES)}")
    _check(settings, "")
    _check_distillation(settings)
    layers = getattr(settings.encoder, "layers_read", [1])
    if not layers or min(layers) < 0 or max(layers) < 1:
        raise InputError("encoder.layers_read lists layers from 1, and perhaps 0, the embeddings")
    if settings.train.processes > 1:
        require("accelerate", "train.processes")
    if not re.fullmatch(r"auto|cpu|mps|cuda(:\d+)?", settings.device):
        raise InputError(
            f"device cannot be {settings.device}; it is auto, cpu, cuda, cuda:N or mps"
        )
    try:
        "".encode(settings.data.encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"data.encoding cannot be {settings.data.encoding}; no such encoding"
        ) from None
    return settings


def _encoder(given: Any) -> object:
    """The chosen encoder's settings, without those that an experiment has for its own kind."""
    if not isinstance(given, dict) or given.get("kind") not in ENCODERS:
        raise InputError(
            f"choose the encoder with encoder=NAME; its kinds are {', '.join(ENCODERS)}"
        )
    schema = ENCODERS[given["kind"]]
    own = {each.name for each in fields(schema)}
    foreign = [f"encoder.{name}" for name in given if name not in own]
    for key in sorted(set(foreign) - set(all_keys())):
        raise InputError(f"there is no setting {key}; {nearest(key, all_keys())}")
    if foreign:
        notify(f"left out, as settings of another kind of encoder: {', '.join(foreign)}")
    try:
        kept = {name: value for name, value in given.items() if name in own}
        return OmegaConf.to_object(OmegaConf.merge(schema, kept))
    except OmegaConfBaseException as error:
        raise InputError(f"encoder.{error.full_key}: {str(error).splitlines()[0]}") from None


def _check_distillation(settings: Settings) -> None:
    distill = settings.distill
    texts = distill.text if isinstance(distill.text, list) else [distill.text]
    distill.text = [str(path) for path in texts if path is not None]
    if bool(distill.teacher) != bool(distill.text):
        raise InputError("distill.teacher and distill.text go together: a model, and text to label")
    if distill.teacher and distill.gold_epochs >= settings.train.epochs:
        raise InputError("distill.gold_epochs must be under train.epochs, of which they are part")


def _extra_keys(config: DictConfig, prefix: str) -> Iterator[str]:
    """The keys that ``+key=value`` has added."""
    schema = OmegaConf.get_type(config)
    if not is_dataclass(schema):
        return
    names = {each.name for each in fields(schema)}
    for key, value in config.items_ex(resolve=False):
        if key not in names:
            yield f"{prefix}{key!s}"
        elif isinstance(value, DictConfig):
            yield from _extra_keys(value, f"{prefix}{key!s}.")


def _sources(given: object, key: str) -> list[Source]:
    sources = []
    for each in given if isinstance(given, list) else [] if given is None else [given]:
        described = each if isinstance(each, dict) else {"path": str(each)}
        names = [field.name for field in fields(Source)]
        for name in sorted(described.keys() - names):
            raise InputError(f"there is no setting {key}.{name}; {nearest(name, names)}")
        try:
            source = OmegaConf.to_object(OmegaConf.merge(Source, described))
        except OmegaConfBaseException as error:
            raise InputError(f"{key}.{error.full_key}: {str(error).splitlines()[0]}") from None
        assert isinstance(source, Source)
        if not source.path:
            raise InputError(f"{key} needs a path")
        _check(source, f"{key}.")
        sources.append(source)
    return sources


def _walk(settings: Any, prefix: str) -> Iterator[tuple[str, Any, Any]]:
    for each in fields(settings):
        value = getattr(settings, each.name)
        yield prefix + each.name, value, each.metadata
        if is_dataclass(value):
            yield from _walk(value, f"{prefix}{each.name}.")


def _check(settings: object, prefix: str) -> None:
    for key, value, rules in _walk(settings, prefix):
        low, high = rules.get("range", (None, None))
        if low is not None and value is not None and not low <= value <= high:
            allowed = f"{low} or more" if high == float("inf") else f"between {low} and {high}"
            raise InputError(f"{key} must be {allowed}, not {value}")
        if "choices" in rules and value not in rules["choices"]:
            raise InputError(f"{key} cannot be {value}; {nearest(str(value), rules['choices'])}")
