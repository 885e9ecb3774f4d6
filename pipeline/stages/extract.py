"""extract: treebanks in; supertags and heads out, as one data set a split."""

from __future__ import annotations

import random
from collections import Counter
from pathlib import Path

from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.support.files import write_text
from treegraft.pipeline.config.schema import SPLITS, Settings, Source, recipe
from treegraft.pipeline.evaluation.scoring import percent
from treegraft.pipeline.models.function_set import spine_functions
from treegraft.pipeline.models.morphology import morphology_classes
from treegraft.pipeline.stages.hashes import hash_path, hash_value
from treegraft.pipeline.support.records import write_json
from treegraft.pipeline.treebank.extract import Supertagging, extract
from treegraft.pipeline.treebank.gold import GoldDependencies
from treegraft.pipeline.treebank.learn_rules import LEARN, choose_rules, table_path
from treegraft.pipeline.treebank.normalize import without_functions
from treegraft.pipeline.treebank.plain import plain_sentences
from treegraft.pipeline.treebank.reader import TreebankReader
from treegraft.pipeline.treebank.rules import Rules
from treegraft.pipeline.treebank.sources import Example, read_source, source_files
from treegraft.pipeline.treebank.tables import is_table, read_table, save_split

FOLDER = "extract"
_TABLE = "rules.heads"


def settings_of(settings: Settings) -> dict[str, object]:
    """What the results depend on; the seed matters only where it splits the data."""
    data = {k: v for k, v in recipe(settings.data).items() if k not in ("root", "language")}
    return {"data": data} if settings.data.dev else {"data": data, "seed": settings.seed}


def inputs_of(settings: Settings, run: Path) -> dict[str, str]:
    """The hash of each file that is read."""
    if not settings.data.train:
        raise InputError("there is nothing to train on: give data.train=PATH or experiment=NAME")
    inputs = {}
    for split in SPLITS:
        for source in _sources(settings, split):
            if is_table(source.path):
                trees = list(read_table(source, split, settings.data.encoding))
                inputs[f"{source.path} ({split})"] = hash_value(trees)
            else:
                inputs.update({file: hash_path(file) for file in source_files(source)})
            if source.ids:
                inputs[source.ids] = hash_path(source.ids)
    if table := table_path(settings.data.heads):
        inputs[settings.data.heads] = hash_path(table)
    return inputs


def build(settings: Settings, run: Path, out: Path) -> None:
    """Write the splits, the gold trees of dev and test, the head table, and report.json."""
    reader = TreebankReader(settings.data.encoding, settings.data.lemmas, settings.data.whole_tags)
    splits = {
        split: _read(settings, split, reader) for split in SPLITS if _sources(settings, split)
    }
    _check_one_kind([each for examples in splits.values() for each in examples])
    if "dev" not in splits:
        splits = _divide(splits, settings)
    splits["train"] += _plain(splits["train"])
    rules, origin = Rules(), None
    if any(each.analysis is None for examples in splits.values() for each in examples):
        rules, origin = choose_rules(settings.data.heads, (each.tree for each in splits["train"]))
        with write_text(out / _TABLE) as table:
            table.write(str(rules))
    if origin == LEARN:
        notify(
            f"extract: learned head rules from the trees; to edit them, copy "
            f"{run / FOLDER / _TABLE} and give the copy as data.heads"
        )

    known: Counter[str] = Counter()
    sizes = {}
    for split in [split for split in SPLITS if split in splits]:
        examples = splits[split]
        analyses = [each.analysis or extract(each.tree, rules) for each in examples]
        trees = [
            str(each.tree if each.analysis else without_functions(each.tree)) for each in examples
        ]
        weights = [each.weight for each in examples]
        sources = [each.source for each in analyses if isinstance(each, GoldDependencies)]
        functions = list(map(morphology_classes, sources)) or _functions(examples, analyses)
        conllu = [each.conllu for each in sources]
        save_split(out / split, analyses, trees, weights, functions, conllu)
        if split != "train" and conllu:
            with write_text(out / f"{split}.conllu") as gold:
                gold.writelines(f"{each}\n\n" for each in conllu)
        if split != "train":
            with write_text(out / f"{split}.mrg") as gold:
                gold.writelines(f"{each.tree}\n" for each in examples)
        used = Counter(tag for analysis in analyses for tag in analysis.supertags)
        known = known or used
        coverage = percent(sum(n for tag, n in used.items() if tag in known), used.total())
        sizes[split] = {"sentences": len(examples), "words": used.total(), "coverage": coverage}
    skipped = {"empty_trees": reader.empty_trees, "comment_lines": reader.comment_lines}
    report = {"supertags": len(known), "heads": origin, **sizes, "skipped": skipped}
    write_json(out / "report.json", {**report, "raised_branches": reader.raised_branches})
    notify(
        f"extract: {len(known):,} supertags from {sizes['train']['sentences']:,} trees cover "
        f"{sizes['dev']['coverage']:.2f}% of dev's words; {reader.skipped()}"
    )


def _plain(examples: list[Example]) -> list[Example]:
    """The plain sentences that the sources ask for, each once."""
    generator = random.Random(0)
    made = {
        tuple(tree.leaves()): Example(tree, None, each.plain, each.origin)
        for each in examples
        if each.plain and not each.analysis
        for tree in plain_sentences(each.tree, generator)
    }
    return list(made.values())


def _check_one_kind(examples: list[Example]) -> None:
    origins = {isinstance(each.analysis, GoldDependencies): each.origin for each in examples}
    if len(origins) > 1:
        cause = f"this has dependencies, and {origins[False]} phrases; a model learns one kind"
        raise InputError(cause, origins[True])


def _functions(examples: list[Example], analyses: list[Supertagging]) -> list[list[str]]:
    """Each sentence's ``spine_functions``, or nothing if its whole file has none.

    Such a file may be of a treebank that marks no functions, so it cannot teach their absence.
    """
    found = [
        (each.origin, [] if each.analysis else spine_functions(each.tree, analysis.heads))
        for each, analysis in zip(examples, analyses, strict=True)
    ]
    marked = {origin for origin, words in found if "".join(words).strip()}
    return [words if origin in marked else [] for origin, words in found]


def _sources(settings: Settings, split: str) -> list[Source]:
    return getattr(settings.data, split) or []


def _read(settings: Settings, split: str, reader: TreebankReader) -> list[Example]:
    sources = _sources(settings, split)
    examples = [
        each for source in sources for each in read_source(source, split, settings.data, reader)
    ]
    if not examples:
        name = "training" if split == "train" else split
        raise InputError(f"the {name} set is empty: there are no trees here", sources[0].path)
    return examples


def _divide(splits: dict[str, list[Example]], settings: Settings) -> dict[str, list[Example]]:
    """Take a tenth of the training trees for each split that was not given."""
    examples = splits["train"]
    missing = [split for split in SPLITS if split not in splits]
    if len(examples) <= len(missing):
        cause = f"{len(examples)} tree(s) cannot be split; give more, or give data.dev"
        raise InputError(cause, _sources(settings, "train")[0].path)
    order = random.Random(settings.seed).sample(range(len(examples)), len(examples))
    size = max(1, len(examples) // 10)
    for split in missing:
        splits[split] = [examples[index] for index in sorted(order[:size])]
        order = order[size:]
    splits["train"] = [examples[index] for index in sorted(order)]
    notify(
        f"extract: split data.train with seed {settings.seed}: {len(order):,} trees to train on, "
        + ", ".join(f"{size:,} for {split}" for split in missing)
    )
    return splits
