"""Gather the raw text that the bundled model's teacher labels, as shuffled lines of tokens.

It reads the folders under CORPORA that data/models/english/README.md lists.
"""

from __future__ import annotations

import argparse
import json
import random
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from xml.etree import ElementTree

from benchmarks import craft
from benchmarks.gold import read_trees
from treegraft.parser.support.files import read_blocks, read_lines, write_text
from treegraft.pipeline.models.finding import model_folder
from treegraft.pipeline.models.saved import read_model
from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.text.inputs import read_sentences
from treegraft.pipeline.treebank.reader import find_files

SOURCES = (
    *("books", "wordnet", "topical-chat", "go-emotions", "gsm8k", "text/plos", "text/government"),
    *("text/travel_guides", "text/non-fiction", "text/sotu", "text/911report"),
)
SHORTEST, LONGEST = 2, 70
# A sentence that shares so many words in a row with a held-out one is left out.
OVERLAP = 10
# Some users' tokens keep their hyphens, as the first Penn Treebank's did.
WHOLE_HYPHENS = 0.3
_CASES = [Path(__file__).parent.parent / f"tests/data/{name}.tsv" for name in ("everyday", "plain")]
_FRONT_MATTER = ("colophon", "imprint", "titlepage", "halftitlepage", "uncopyright", "endnotes")
_CLAUSE = re.compile(
    r"^(he|she|it|we|they|i|you|there)\b|\b(is|are|was|were|has|have|had|will|can|must|did)\b", re.I
)


def passages(name: str, folder: Path) -> Iterator[str]:
    """A source's paragraphs, examples, turns or documents."""
    if name == "books":
        for file in sorted(folder.glob("*/src/epub/text/*.xhtml")):
            if file.stem not in _FRONT_MATTER:
                paragraphs = ElementTree.parse(file).iterfind(".//{*}p")
                yield from ("".join(each.itertext()).replace("\u2060", "") for each in paragraphs)
    elif name == "wordnet":
        for kind in ("verb", "noun", "adj", "adv"):
            for _, line in read_lines(folder / f"data.{kind}"):
                for example in re.findall(r'"([^"]+)"', line.partition(" | ")[2]):
                    is_sentence = kind == "verb" or _CLAUSE.search(example)
                    yield _punctuated(example) if is_sentence else example
    elif name == "topical-chat":
        for split in ("valid_freq", "valid_rare", "test_freq", "test_rare"):
            chats = json.loads((folder / "conversations" / f"{split}.json").read_bytes())
            yield from (turn["message"] for chat in chats.values() for turn in chat["content"])
    elif name == "go-emotions":
        for file in sorted(folder.glob("*.tsv")):
            comments = (line.partition("\t")[0] for _, line in read_lines(file))
            yield from (comment for comment in comments if "[" not in comment)  # masks: [NAME]
    elif name == "gsm8k":
        for file in sorted(folder.glob("*.jsonl")):
            yield from (json.loads(line)["question"] for _, line in read_lines(file))
    else:
        yield from ("".join(read_blocks(file)) for file in find_files(str(folder)))


def _punctuated(example: str) -> str:
    """WordNet writes most of its sentences with no capital and no full stop."""
    return example[0].upper() + example[1:] + "." * example[-1].isalnum()


def fingerprints(words: Sequence[str]) -> set[str]:
    """A sentence's letters, and those of each run of ``OVERLAP`` words in it."""
    plain = re.findall("[a-z]+", " ".join(words).lower())
    runs = (plain[start : start + OVERLAP] for start in range(len(plain) - OVERLAP + 1))
    return {"".join(plain), *map("".join, runs)}


def held_out(corpora: Path) -> set[str]:
    """The fingerprints of the sentences that the models are scored on."""
    trees = [tree for split in ("dev", "test") for tree in craft.trees(corpora / "craft", split)]
    for folder in ("masc-full/dev", "masc-full/test", "mctb"):
        trees += read_trees(corpora / folder)
    sentences = [tree.leaves() for tree in trees]
    sentences += [
        line.partition("\t")[0].split() for file in _CASES for _, line in read_lines(file)
    ]
    return set().union(*map(fingerprints, sentences))


def sentences_of(name: str, folder: Path, conventions: Conventions, barred: set[str]) -> list[str]:
    """The distinct sentences of a source."""
    generator, unsplit = random.Random(name), replace(conventions, split="")
    lines: dict[str, None] = {}
    total = overlapping = 0
    for text in passages(name, folder):
        style = unsplit if generator.random() < WHOLE_HYPHENS else conventions
        for sentence in chain.from_iterable(read_sentences([text + "\n"], "text", style)):
            words = sentence.words
            if not SHORTEST <= len(words) <= LONGEST or (line := " ".join(words)) in lines:
                continue
            if fingerprints(words) & barred:
                overlapping += 1
                continue
            lines[line] = None
            total += len(words)
    print(f"{name}: {total:,} words; left out {overlapping:,} sentences", file=sys.stderr)
    return list(lines)


def main() -> None:
    """Write the text."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, metavar="CORPORA")
    parser.add_argument("output", metavar="OUTPUT")
    parser.add_argument("--model", default="english-large", help="whose tokenizer to use")
    options = parser.parse_args()
    conventions = read_model(model_folder(options.model)).conventions
    barred = held_out(options.corpora)
    lines = [
        line
        for name in SOURCES
        for line in sentences_of(name, options.corpora / name, conventions, barred)
    ]
    random.Random(0).shuffle(lines)
    with write_text(options.output) as out:
        out.writelines(f"{line}\n" for line in lines)


if __name__ == "__main__":
    main()
