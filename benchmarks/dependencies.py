"""Score a dependency model on a CoNLL-U file, from its gold words and from its raw text.

The raw text is made as for the CoNLL 2018 shared task: the sentences of a paragraph follow each
other on one line, and a blank line parts paragraphs.
"""

from __future__ import annotations

import argparse
import re
from pathlib import Path

from benchmarks.measure import print_table
from treegraft import Pipeline
from treegraft.parser.support.files import read_lines, write_text
from treegraft.pipeline.evaluation.dependencies import score_dependencies
from treegraft.pipeline.text.conllu import format_conllu
from treegraft.pipeline.text.inputs import read_sentences
from treegraft.pipeline.treebank.dependencies.reader import DependencyTree, read_dependencies

_MEASURES = ("Tokens", "Sentences", "Words", "UPOS", "XPOS", "UFeats", "UAS", "LAS", "CLAS", "MLAS")
_NEW_PARAGRAPH = re.compile(r"^# new(doc|par)\b", re.MULTILINE)


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a model's name or folder, or a run's folder")
    parser.add_argument("gold", help="a CoNLL-U file")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="write the two outputs here")
    options = parser.parse_args()
    pipeline = Pipeline.load(options.model)
    gold = list(read_dependencies(read_lines(options.gold), options.gold))
    chunks = read_sentences([raw_text(gold)], "text", pipeline.conventions, markup=None)
    inputs = {
        "gold words": [tree.unannotated(number) for number, tree in enumerate(gold, 1)],
        "raw text": [sentence for chunk in chunks for sentence in chunk],
    }
    rows = []
    for name, sentences in inputs.items():
        output = "".join(map(format_conllu, pipeline.parse_sentences(sentences), sentences))
        if options.keep:
            options.keep.mkdir(parents=True, exist_ok=True)
            with write_text(options.keep / f"{name.replace(' ', '-')}.conllu") as out:
                out.write(output)
        scores = score_dependencies(
            [(options.gold, read_lines(options.gold))], [(name, enumerate(output.split("\n"), 1))]
        )
        rows.append((name, *(scores["measures"][each]["f1"] for each in _MEASURES)))
    print_table(("from", *_MEASURES), rows)


def raw_text(trees: list[DependencyTree]) -> str:
    """The text that some sentences' tokens spell."""
    parts = []
    for tree in trees:
        parts += ["\n\n"] * bool(_NEW_PARAGRAPH.search(tree.conllu))
        parts += [token.form + ("" if token.is_glued else " ") for token in tree.tokens]
    return "".join(parts)


if __name__ == "__main__":
    main()
