"""``datasets`` data sets: users' with a column of trees, and our own extracted splits."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_blocks, read_lines
from treegraft.pipeline.config.schema import Source
from treegraft.pipeline.treebank.extract import Supertagging

HUB = "hf://datasets/"
# OWNER/NAME, a revision, and the rest. Only the hub's own revisions have slashes in them.
_HUB_PATH = re.compile(
    r"([^/@]+(?:/[^/@]+)?)(?:@(refs/convert/\w+|refs/pr/\d+|[^/]+))?(?:/(.*))?", re.DOTALL
)
_BUILDERS = {
    ".parquet": "parquet",
    ".arrow": "arrow",
    ".jsonl": "json",
    ".json": "json",
    ".csv": "csv",
}
_LINE_BASED = (".csv", ".jsonl")
_SPLIT_NAMES = {"train": ["train"], "dev": ["validation", "dev", "valid"], "test": ["test"]}


def _library() -> Any:
    import datasets  # takes a second, and most commands do without

    datasets.disable_progress_bars()
    datasets.logging.set_verbosity(datasets.logging.CRITICAL)
    return datasets


def _is_saved(path: Path) -> bool:
    return (path / "state.json").is_file() or (path / "dataset_dict.json").is_file()


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def is_table(name: str) -> bool:
    """Whether a source's path names a data set."""
    path = Path(name).expanduser()
    if name.startswith(HUB) or _is_saved(path) or _suffix(path) in _BUILDERS:
        return True
    return path.is_dir() and any(path.rglob("*.parquet"))


def read_table(source: Source, split: str, encoding: str | None = None) -> Iterator[str]:
    """The trees of a data set, as text. ``encoding`` is that of a CSV or JSON Lines file."""
    with tempfile.TemporaryDirectory() as cache:
        table = _open(source.path, cache, encoding)
        if isinstance(table, Mapping):
            only = list(table) if len(table) == 1 else []
            wanted = [source.split] if source.split else _SPLIT_NAMES[split] + only
            name = next((name for name in wanted if name in table), None)
            if name is None:
                raise InputError(
                    f"no split {wanted[0]!r}; there are {', '.join(table)}", source.path
                )
            table = table[name]
        try:
            yield from _trees(table, source)
        except UnicodeDecodeError:  # Arrow checks a string only when it is read
            raise InputError("this data set's text is not UTF-8", source.path) from None


def _trees(table: Any, source: Source) -> Iterator[str]:
    columns = ", ".join(table.column_names)
    first = table[0] if len(table) else {}
    found = [name for name, value in first.items() if str(value).lstrip().startswith("(")]
    column = source.column or ("tree" if "tree" in first else found[-1] if found else None)
    if first and column not in first:
        raise InputError(
            f"no column of trees{f' {column!r}' if column else ''} among {columns}", source.path
        )
    for number, text in enumerate(table[column] if first else (), 1):
        if isinstance(text, str):
            yield text
        elif len(first) > 1 and all(value is None for value in table[number - 1].values()):
            yield ""  # a spreadsheet's empty row
        else:
            raise InputError(f"the column {column!r} holds no text here", source.path, number)


def _open(name: str, cache: str, encoding: str | None = None) -> Any:
    datasets, path = _library(), Path(name).expanduser()
    try:
        if name.startswith(HUB):
            return _from_hub(name)
        if _is_saved(path):
            return datasets.load_from_disk(str(path))
        if path.is_dir():
            return datasets.load_dataset(str(path.resolve()), cache_dir=cache)
        return _from_file(path, cache, encoding)
    except InputError:
        raise
    except Exception as error:  # the library raises a dozen unrelated types
        cause = str(error.__cause__ or error).strip().partition("\n")[0] or "it has no rows"
        raise InputError(f"cannot load this data set: {cause}", name) from None


def _from_file(path: Path, cache: str, encoding: str | None) -> Any:
    """Load one file. The library knows only UTF-8 and commas, so text is decoded for it."""
    suffix, options = _suffix(path), {}
    if suffix in _LINE_BASED:
        decoded = Path(cache, "decoded" + suffix)
        with decoded.open("w", encoding="utf-8", newline="\n") as out:
            out.writelines(read_blocks(path, encoding))
        path = decoded
    if suffix == ".csv":
        header = next((line for _, line in read_lines(path) if line.strip()), "")
        options["sep"] = max(",;\t", key=header.count)
    load = _library().load_dataset
    return load(_BUILDERS[suffix], data_files=str(path), cache_dir=cache, **options)


def _from_hub(url: str) -> Any:
    """Load ``hf://datasets/OWNER/NAME[@REVISION][/REST]``: files, a config, or else a folder."""
    load = _library().load_dataset
    match = _HUB_PATH.fullmatch(url.removeprefix(HUB).rstrip("/"))
    if not match:
        raise ValueError(f"expected {HUB}OWNER/NAME")
    repository, revision, rest = match.groups()
    if revision == "~parquet":  # the hub's short name for its automatic conversion
        revision = "refs/convert/parquet"
        url = url.replace("@~parquet", f"@{revision}", 1)
    builders = [_BUILDERS[suffix] for suffix in Path(rest or "").suffixes if suffix in _BUILDERS]
    if builders:
        return load(builders[-1], data_files=url)
    options = {"revision": unquote(revision)} if revision else {}
    if Path(repository).is_dir():  # the library would take that folder for the data set
        repository = HUB + repository
    if not rest:
        return load(repository, **options)
    if "*" in rest:
        return load(repository, data_files=rest, **options)
    try:
        return load(repository, name=rest, **options)
    except ValueError as no_such_config:
        try:
            return load(repository, data_dir=rest, **options)
        except (FileNotFoundError, ValueError):  # the second, after it has looked in its cache
            raise no_such_config from None  # it lists the configs that there are


def save_split(
    folder: Path,
    analyses: Sequence[Supertagging],
    trees: Sequence[str],
    weights: Sequence[float],
    functions: Sequence[list[str]] = (),
    conllu: Sequence[str] = (),
) -> None:
    """Write an extracted split. A column of function tags or of CoNLL-U is there only if needed."""
    columns = {
        "words": [each.words for each in analyses],
        "supertags": [each.supertags for each in analyses],
        "heads": [each.heads for each in analyses],
        "tree": trees,
        "weight": weights,
        **({"functions": functions} if any(functions) else {}),
        **({"conllu": conllu} if conllu else {}),
    }
    _library().Dataset.from_dict(columns).save_to_disk(str(folder))


class Split:
    """An extracted split, memory-mapped."""

    def __init__(self, folder: Path) -> None:
        self._table = _open(str(folder), "")

    def has(self, name: str) -> bool:
        """Whether there is a column of that name."""
        return name in self._table.column_names

    def column(self, name: str) -> Iterator[Any]:
        """One value for each sentence."""
        for batch in self._table.select_columns([name]).iter(1000):
            yield from batch[name]

    def analyses(self) -> Iterator[Supertagging]:
        """The gold supertags and heads."""
        shared: dict[str, str] = {}
        for words, tags, heads in zip(
            *map(self.column, ("words", "supertags", "heads")), strict=True
        ):
            words, tags = ([shared.setdefault(each, each) for each in row] for row in (words, tags))
            yield Supertagging(words, tags, heads)
