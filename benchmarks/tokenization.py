"""Score sentence splitting and tokenization against a treebank's own sentences and tokens.

The treebanks come without their text, so it is rebuilt from the tokens with ordinary spacing.
"""

from __future__ import annotations

import argparse
import re
from collections import Counter
from functools import cache
from itertools import accumulate, pairwise
from pathlib import Path

from benchmarks.measure import print_table
from treegraft.parser.support.files import read_blocks
from treegraft.pipeline.support.records import read_json
from treegraft.pipeline.text.conventions import Conventions, learn_conventions
from treegraft.pipeline.text.inputs import read_sentences
from treegraft.pipeline.text.multiwords import learn_multiwords, tokens_of_words
from treegraft.pipeline.text.spelling import spelling
from treegraft.pipeline.treebank.reader import find_files
from treegraft.pipeline.treebank.tables import Split

_NO_SPACE_BEFORE = re.compile(r"(?i)[.,;:!?%)\]}]+|n't|'(s|m|d|re|ve|ll)?|-[a-z-]+")
_NO_SPACE_AFTER = re.compile(r"[(\[{$]|\w+'")
_LONG = 150  # words; a longer sentence is suspected of hiding a boundary

Span = tuple[int, int]


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("run", type=Path, help="a run's folder, of which the extract stage is enough")
    add("--split", default="dev")
    add("--model", type=Path, help="default: the run's, or what its training trees teach")
    add("--errors", type=int, default=0, help="list this many of the commonest errors")
    add("--text", metavar="FOLDER", help="instead, list the long sentences of these text files")
    options = parser.parse_args()
    conventions = _conventions(options.run, options.model)
    if options.text:
        _list_long_sentences(options.text, conventions)
    else:
        _score(words_of(options.run, options.split), conventions, options.errors)


def words_of(run: Path, split: str) -> list[list[str]]:
    """The words of each sentence in a split of a run."""
    return list(Split(run / "extract" / split).column("words"))


def _conventions(run: Path, model: Path | None) -> Conventions:
    if model or (run / "model").is_dir():
        return Conventions(**read_json((model or run / "model") / "model.json")["conventions"])
    sentences = words_of(run, "train")
    conventions = learn_conventions(sentences)
    tokens = [tokens_of_words(words, conventions.language) for words in sentences]
    return learn_multiwords(conventions, tokens)


def _score(gold: list[list[str]], conventions: Conventions, errors: int) -> None:
    tokens = (
        [each.form for each in tokens_of_words(words, conventions.language)] for words in gold
    )
    chunks = read_sentences(["".join(map(written, tokens))], "text", conventions)
    found = [sentence.words for chunk in chunks for sentence in chunk]
    letters = "".join(_letters(word) for words in found for word in words)
    rows = []
    for name, right, ours in zip(("tokens", "sentences"), spans(gold), spans(found), strict=True):
        both = len(right & ours)
        rows.append(
            (name, len(right), 100 * both / len(ours), 100 * both / len(right), f1(right, ours))
        )
        for kind, wrong in (("missed", right - ours), ("extra", ours - right)) if errors else ():
            print(
                kind, Counter(letters[start:end][-40:] for start, end in wrong).most_common(errors)
            )
    print_table(("spans", "in the treebank", "precision", "recall", "F1"), rows)


def _list_long_sentences(folder: str, conventions: Conventions) -> None:
    sentences = long = words = 0
    for file in find_files(folder):
        for chunk in read_sentences(read_blocks(file), "text", conventions, file):
            for sentence in chunk:
                sentences, words = sentences + 1, words + len(sentence.words)
                if len(sentence.words) > _LONG:
                    long += 1
                    print(f"{file}: {len(sentence.words)}: {' '.join(sentence.words[:15])} ...")
    header = ("words", "sentences", f"of over {_LONG} words", "one in")
    print_table(header, [(words, sentences, long, sentences // long if long else "-")])


def f1(right: set[Span], found: set[Span]) -> float:
    """F1, in percent."""
    return 200 * len(right & found) / (len(right) + len(found))


@cache
def _letters(word: str) -> str:
    return re.sub(r"[\s_]", "", spelling(word)).replace('"', "''")


def spans(sentences: list[list[str]]) -> tuple[set[Span], ...]:
    """The spans of tokens and of sentences in the text without its spaces."""
    lengths = [[len(_letters(word)) for word in words] for words in sentences]
    return tuple(
        set(pairwise(accumulate(each, initial=0)))
        for each in ((length for words in lengths for length in words), map(sum, lengths))
    )


def written(words: list[str]) -> str:
    """A sentence with ordinary spacing; one with no final mark stands above a blank line."""
    text, glued, quoted = "", True, False
    for word in map(spelling, words):
        joiner, opening = word in ("-", "/"), word == '"' and not quoted
        closing = word == '"' and quoted
        quoted ^= word == '"'
        glued = glued or joiner or closing or bool(_NO_SPACE_BEFORE.fullmatch(word))
        text += ("" if glued else " ") + word.replace("'_", "'").replace("_", " ")
        glued = joiner or opening or bool(_NO_SPACE_AFTER.fullmatch(word.rpartition("_")[2]))
    return text + (" " if text.rstrip('")')[-1:] in ".?!" else "\n\n")


if __name__ == "__main__":
    main()
