"""Score an English model from gold tokens, with `treegraft parse` and `treegraft evaluate`."""

from __future__ import annotations

import argparse
import json
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks import craft
from benchmarks.gold import read_trees
from benchmarks.measure import TREEGRAFT, print_table
from treegraft.parser import Tree, parse_tree
from treegraft.pipeline.text.pairs import BRACKETS
from treegraft.pipeline.text.spelling import spelling
from treegraft.pipeline.treebank.marks import any_cuts, pairs_among, with_marks_paired

DOMAINS = ("dialogue", "forum", "law", "literature", "review")
CASES = Path(__file__).parent.parent / "tests/data"


def parses(sentences: Iterable[Sequence[str]], flags: Sequence[str]) -> list[Tree]:
    """What ``parse`` makes of some tokens."""
    tokens = "".join(" ".join(words) + "\n" for words in sentences)
    parse = [TREEGRAFT, "parse", "--input-format", "tokens", *flags]
    lines = subprocess.check_output(parse, input=tokens, encoding="utf-8").split("\n")
    return [parse_tree(line) for line in lines if line]


def crossed(trees: Iterable[Tree]) -> dict[str, float]:
    """The percentage of pairs of brackets, and of quotes, of which some phrase has one mark."""
    found: dict[str, list[int]] = {"brackets": [], "quotes": []}
    for tree in trees:
        words, spans = tree.leaves(), list(tree.spans())
        for pair in pairs_among(words, [node.label for node, _, _ in spans if node.is_preterminal]):
            is_cut = any_cuts(((s, e) for node, s, e in spans if not node.is_preterminal), [pair])
            found["brackets" if spelling(words[pair[0]]) in BRACKETS else "quotes"].append(is_cut)
    return {kind: 100 * fmean(each) for kind, each in found.items()}


def wrong_cases(name: str, flags: Sequence[str]) -> int:
    """How many of a file's sentences lack one of the phrases that follow them."""
    cases = [line.split("\t") for line in (CASES / name).read_text("utf-8").splitlines()]
    trees = parses((sentence.split() for sentence, *_ in cases), flags)
    return sum(
        not set(phrases) <= {" ".join([node.label, *node.leaves()]) for node in tree.subtrees()}
        for tree, (_, *phrases) in zip(trees, cases, strict=True)
    )


def scores(trees: Sequence[Tree], found: Sequence[Tree], ignored: str = "") -> dict[str, Any]:
    """What ``evaluate --json`` says of the parses of some trees' words."""
    parsed = "".join(f"{tree}\n" for tree in found).encode()
    with tempfile.TemporaryDirectory() as folder:
        gold = Path(folder, "gold.mrg")
        gold.write_text("".join(f"{tree}\n" for tree in trees), encoding="utf-8")
        evaluate = [TREEGRAFT, "evaluate", str(gold), "-", "--json"]
        evaluate += ["--ignore", ignored] if ignored else []
        result: dict[str, Any] = json.loads(subprocess.check_output(evaluate, input=parsed))
    return result


def rows(corpora: Path, split: str, flags: Sequence[str]) -> Iterator[tuple[str, float]]:
    """Each figure's name and value. MCTB has no dev set."""
    trees = read_trees(corpora / "masc-full" / split)
    found = parses(map(Tree.leaves, trees), [*flags, "--functions"])
    masc = scores(list(map(with_marks_paired, trees)), found)
    yield f"masc-full {split}, pairs mended", masc["f1"]
    yield "its function tags", masc["functions"]["f1"]
    yield "its -SBJ", masc["functions"]["tags"]["-SBJ"]["f1"]
    yield from ((f"its {kind} crossed, %", share) for kind, share in crossed(found).items())
    yield from (
        (f"wrong in {name}", wrong_cases(name, flags)) for name in ("plain.tsv", "everyday.tsv")
    )
    if split == "test":
        domains = []
        for name in DOMAINS:
            trees = read_trees(corpora / f"mctb/{name}.cleaned.txt")
            domains.append(scores(trees, parses(map(Tree.leaves, trees), flags), "NML")["f1"])
            yield f"MCTB {name}", domains[-1]
        yield "MCTB, mean", fmean(domains)
    articles = craft.trees(corpora / "craft", split)
    found = parses(map(Tree.leaves, articles), flags)
    yield f"CRAFT {split}", scores(articles, found, "TITLE,HEADING,CAPTION")["f1"]
    mended = list(map(with_marks_paired, articles))
    yield f"CRAFT {split}, pairs mended", scores(mended, found, "TITLE,HEADING,CAPTION")["f1"]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to `parse`.")
    parser.add_argument("corpora", type=Path, metavar="CORPORA")
    parser.add_argument("split", choices=("dev", "test"))
    options, flags = parser.parse_known_args()
    print_table(("", "F1, or as named"), rows(options.corpora, options.split, flags))


if __name__ == "__main__":
    main()
