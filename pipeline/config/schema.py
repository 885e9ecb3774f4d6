"""The typed schema of a run's config, with the defaults. docs/training.md explains the keys."""

from __future__ import annotations

from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from typing import Any, TypeVar

STAGES = ("extract", "label", "train", "tag", "parse", "evaluate")
SPLITS = ("train", "dev", "test")

_Value = TypeVar("_Value")

# Of `--input-format` and `distill.input_format`
INPUT_FORMATS = (
    *("auto", "text", "lines", "tokens", "tagged", "conllu"),
    *("html", "markdown", "subtitles", "docx", "csv", "tsv", "json", "jsonl", "parquet"),
)


def _within(default: _Value, low: float, high: float = float("inf")) -> _Value:
    return field(default=default, metadata={"range": (low, high)})


def _one_of(default: str, *others: str) -> str:
    return field(default=default, metadata={"choices": (default, *others)})


def _optional(default: _Value, **rules: object) -> _Value:
    """A setting that ``recipe`` leaves out while it has its default."""
    return field(default=default, metadata={"optional": True, **rules})


def _pieces() -> str:
    """How words are joined for a tokenizer; the first releases knew only ``spaced``."""
    return _optional("spaced", choices=("spaced", "natural"))


def recipe(settings: Any) -> Any:
    """Settings as JSON, for a stage's key.

    A setting that an earlier release lacked is left out while it has its default, so that the
    keys in that release's run folders still match.
    """
    if isinstance(settings, list):
        return list(map(recipe, settings))
    if not is_dataclass(settings):
        return settings
    values = {}
    for each in fields(settings):
        value = getattr(settings, each.name)
        default = each.default if each.default_factory is MISSING else each.default_factory()
        if not (each.metadata.get("optional") and value == default):
            values[each.name] = recipe(value)
    return values


@dataclass
class Source:
    """Some trees of a split. A bare string stands for its ``path``."""

    path: str = ""
    ids: str | None = None
    period: int = _within(1, 1)
    keep: list[int] = field(default_factory=lambda: [0])
    unit: str = _one_of("trees", "files")
    split: str | None = None
    column: str | None = None
    relabel: dict[str, str] = field(default_factory=dict)
    weight: float = _within(1.0, 0.001, 100)
    pair_quotes: bool = _optional(False)
    pair_marks: bool = _optional(False)
    plain: float = _optional(0.0, range=(0, 100))


@dataclass
class DataSettings:
    """Each split is a source or a list of sources."""

    root: str = "corpora"
    train: Any = None
    dev: Any = None
    test: Any = None
    heads: str = "auto"
    language: str = "auto"
    encoding: str | None = None
    lemmas: bool = False
    whole_tags: bool = _optional(False)


@dataclass
class CompactSettings:
    """The encoder that is trained from scratch."""

    kind: str = _one_of("compact")
    word_size: int = _within(80, 1)
    letter_size: int = _within(80, 1)
    size: int = _within(144, 1)
    layers: int = _within(2, 1)
    min_count: int = _within(2, 1)
    word_dropout: float = _within(0.17, 0, 0.4)
    dropout: float = _within(0.2, 0, 0.99)


@dataclass
class FrozenSettings(CompactSettings):
    """The compact encoder, fed by some layers of a pretrained one that is not trained."""

    kind: str = _one_of("frozen")
    name: str = "roberta-base"
    revision: str | None = None
    sha256: str | None = None
    vocabulary_sha256: str | None = _optional(None)
    layers_read: list[int] = field(default_factory=lambda: [2, 4, 6, 8])
    window: int = _within(512, 8)
    pieces: str = _pieces()


@dataclass
class AdapterSettings:
    """A pretrained encoder, cut after the last layer that is read, with low-rank adapters."""

    kind: str = _one_of("adapters")
    name: str = "FacebookAI/roberta-base"
    revision: str | None = None
    sha256: str | None = None
    vocabulary_sha256: str | None = None
    layers_read: list[int] = field(default_factory=lambda: [4, 8])
    window: int = _within(512, 8)
    pieces: str = _one_of("natural", "spaced")
    rank: int = _within(32, 1, 1024)
    learning_rate: float = _within(1e-3, 0, 1)
    masking: float = _within(0.04, 0, 0.5)
    dropout: float = _within(0.1, 0, 0.99)


@dataclass
class TransformerSettings:
    """A pretrained encoder, by hub name or folder."""

    kind: str = _one_of("transformer")
    name: str = "roberta-base"
    revision: str | None = _optional(None)
    learning_rate: float = _within(3e-5, 0, 1)
    window: int = _within(512, 8)
    pieces: str = _pieces()


@dataclass
class NetworkSettings:
    """The layers above the encoder."""

    size: int = _within(144, 1)
    arc_size: int = _within(80, 1)
    context_size: int = _within(32, 1)
    tag_size: int = _within(112, 1)
    dropout: float = _within(0.2, 0, 0.99)
    members: int = _within(1, 1, 32)


@dataclass
class TrainSettings:
    """The optimizer and its schedule."""

    epochs: int = _within(30, 1)
    patience: int = _within(10, 1)
    batch_tokens: int = _within(900, 1)
    learning_rate: float = _within(3.5e-3, 0, 1)
    warmup: float = _within(0.03, 0, 1)
    weight_decay: float = _within(0.07, 0, 1)
    average: float = _within(0.1, 0, 1)
    graft: float = _within(0.3, 0, 1)
    init: str | None = None
    dev_sentences: int = _within(500, 1)
    precision: str = _one_of("auto", "fp32", "bf16")
    accumulation: int = _within(1, 1, 1024)
    processes: int = _within(1, 1, 1024)
    optimizer: str = _optional("adamw", choices=("adamw", "muon"))


@dataclass
class DistillSettings:
    """A teacher, the raw text that it labels, and what the student takes from the labels."""

    teacher: str | None = None
    text: Any = None
    input_format: str = _one_of(*INPUT_FORMATS)
    text_field: str | None = None
    max_words: int | None = _within(None, 1)
    max_length: int = _within(80, 1, 500)
    shard_words: int = _within(50_000, 1)
    weight: float = _within(1.0, 0.001, 100)
    soft: float = _within(0.7, 0, 1)
    states: float = _within(4.0, 0, 1000)
    gold_epochs: int = _within(0, 0)
    plain: float = _within(0.0, 0, 1)


@dataclass
class TagSettings:
    """How much of each distribution is written."""

    max_tags: int = _within(24, 1, 10_000)
    max_heads: int = _within(12, 1)
    head_weight: float = _within(0.6, 0.05, 20)
    min_probability: float = _within(1e-6, 1e-8, 1)


@dataclass
class ParserSettings:
    """The pruning of the first search, and each sentence's budget."""

    max_tags: int = _within(12, 1)
    max_heads: int = _within(8, 1)
    beta: float = _within(1e-5, 0, 1)
    max_steps: int = _within(3_000_000, 1)
    max_memory: int = _within(256, 1)


@dataclass
class EvaluateSettings:
    """The scorer's EVALB parameter file."""

    params: str | None = None
    ignore: list[str] = field(default_factory=list, metadata={"optional": True})


@dataclass
class Settings:
    """A whole run."""

    run_dir: str = "runs/default"
    encoder_dir: str | None = None
    cache_dir: str | None = None
    stages: list[str] = field(default_factory=lambda: list(STAGES))
    force: list[str] = field(default_factory=list)  # stages to do even if they are up to date
    seed: int = _within(1, 0, 2**31 - 1)
    device: str = "auto"
    threads: int | None = _within(None, 1, 1024)
    data: DataSettings = field(default_factory=DataSettings)
    encoder: Any = field(default_factory=CompactSettings)
    network: NetworkSettings = field(default_factory=NetworkSettings)
    train: TrainSettings = field(default_factory=TrainSettings)
    distill: DistillSettings = field(default_factory=DistillSettings)
    tag: TagSettings = field(default_factory=TagSettings)
    parser: ParserSettings = field(default_factory=ParserSettings)
    evaluate: EvaluateSettings = field(default_factory=EvaluateSettings)


EncoderSettings = CompactSettings | AdapterSettings | TransformerSettings
ENCODERS: dict[str, type[EncoderSettings]] = {
    "adapters": AdapterSettings,
    "compact": CompactSettings,
    "frozen": FrozenSettings,
    "transformer": TransformerSettings,
}
