"""Score a file of predicted trees against a file of gold trees."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from treegraft.parser.support.errors import InputError, excerpt, notify
from treegraft.parser.support.files import display_name
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.evaluation.dependencies import score_dependencies
from treegraft.pipeline.evaluation.evalb import Evalb, Written
from treegraft.pipeline.evaluation.functions import FunctionTally
from treegraft.pipeline.evaluation.parameters import Parameters
from treegraft.pipeline.evaluation.scoring import Bracketing, Tally, same_words, score, select
from treegraft.pipeline.treebank.formats.detection import read_trees
from treegraft.pipeline.treebank.formats.graph import Notes
from treegraft.pipeline.treebank.normalize import ROOTS, TOP, normalize, without_markup
from treegraft.pipeline.treebank.reader import Files, open_files


@dataclass(frozen=True)
class _Entry:
    """A sentence and where it is; one that the parser failed on has no bracketing."""

    file: str
    line: int
    bracketing: Bracketing | None
    written: Written


def compare_files(
    gold: str,
    predicted: str,
    parameters: Parameters,
    encoding: str | None = None,
    lemmas: bool = False,
    *,
    whole_tags: bool = False,
    spmrl: bool | None = None,
) -> dict[str, Any]:
    """Score every sentence. One with no tree, or with other words, counts as all wrong.

    Args:
        gold: A file, folder or glob of trees, in any treebank format.
        predicted: The same, with the parser's trees.
        parameters: What is ignored, and what is taken as equal.
        encoding: The files' encoding; by default it is detected.
        lemmas: Whether the gold leaves are ``word-lemma``.
        whole_tags: Whether parts of speech such as ``VB-D-1S`` are compared whole.
        spmrl: Whether ``evalb`` follows EVALB_SPMRL; by default, if the gold tags are SPMRL's.

    Returns:
        The scores by name. ``evalb`` has EVALB's own, and ``functions`` those of the function
        tags, if the prediction has any. For CoNLL-U, the scores are `score_dependencies`'s.

    Raises:
        InputError: The files have different numbers of trees, or more sentences with different
            words than the parameters' MAX_ERROR allows.
    """
    is_conllu, gold_files = open_files([gold], encoding)
    if is_conllu:
        return score_dependencies(gold_files, open_files([predicted], encoding)[1])
    pairs = _aligned(
        list(_read(gold, gold_files, parameters, lemmas, whole_tags)),
        list(_read(predicted, open_files([predicted], encoding)[1], parameters, False, whole_tags)),
        parameters,
        display_name(predicted),
    )
    if spmrl is None:
        spmrl = any(right.written.has_features for right, _ in pairs)
    total, functions, evalb = Tally(), FunctionTally(), Evalb(parameters, spmrl)
    differences = []
    for right, given in pairs:
        assert right.bracketing is not None
        difference = _difference(right, given, parameters)
        differences += [difference] if difference else []
        if len(differences) > parameters.max_errors:
            raise differences[0]
        comparable = None if difference else given.bracketing
        total.add(score(right.bracketing, comparable, parameters))
        if comparable:
            functions.add(right.bracketing, comparable, parameters)
        evalb.add(right.written, given.written)
    for difference in differences:
        notify(f"{difference} (counted as all wrong)")
    return {
        **total.figures(),
        "unparsed": sum(given.bracketing is None for _, given in pairs),
        "different_words": len(differences),
        "evalb": evalb.figures(),
        "evalb_variant": "spmrl" if spmrl else "standard",
        **({"functions": functions.figures()} if functions.offered else {}),
    }


def _scored_words(bracketing: Bracketing, parameters: Parameters) -> list[str]:
    return select(bracketing.words, bracketing.kept(parameters))


def _read(
    source: str, files: Files, parameters: Parameters, lemmas: bool, whole_tags: bool
) -> Iterator[list[_Entry]]:
    """For each line where trees start or that is blank: an entry for each, then one for all."""

    def entry(trees: list[Tree], name: str, line: int) -> _Entry:
        tree = trees[0] if len(trees) == 1 else Tree("", trees)
        try:
            normalized = normalize(tree, lemmas=lemmas, whole_tags=whole_tags)
            written = Written.of(filter(None, (without_markup(t, lemmas=lemmas) for t in trees)))
        except InputError as error:
            raise error.at(name, line) from None
        scored = tree.label in ROOTS and not {TOP, tree.label} & parameters.deleted
        bracketing = Bracketing.of(normalized, with_root=scored) if normalized else None
        return _Entry(name, line, bracketing, written)

    notes = Notes()
    for name, lines in files:
        for line, trees in read_trees(lines, name, notes):
            entries = [entry([tree], name, line) for tree in trees]
            if len(trees) != 1:
                entries.append(entry(trees, name, line))
            yield entries
    if notes.unparsed_sentences:
        notify(f"{display_name(source)}: {notes.unparsed()}")
    if notes.raised_branches:
        notify(f"{display_name(source)}: {notes.raised()}")


def _aligned(
    gold: list[list[_Entry]], predicted: list[list[_Entry]], parameters: Parameters, name: str
) -> list[tuple[_Entry, _Entry]]:
    """Pair trees. Blank lines are layout, unless reading them as failed parses fits better."""

    def trees(lines: list[list[_Entry]]) -> list[_Entry]:
        return [entry for line in lines for entry in line[:-1] or line if entry.bracketing]

    def differences(candidate: list[_Entry]) -> int:
        return sum(
            _difference(*pair, parameters) is not None
            for pair in zip(right, candidate, strict=True)
        )

    right, given = trees(gold), trees(predicted)
    by_line = [line[-1] for line in predicted]
    while len(by_line) > len(right) and not by_line[-1].bracketing:
        by_line.pop()
    readings = [given, [entry for entry in by_line if entry.bracketing], by_line]
    if len(gold) == len(predicted):
        readings.append([p[-1] for g, p in zip(gold, predicted, strict=True) if g[-1].bracketing])
    fitting = [reading for reading in readings if len(reading) == len(right)]
    if fitting:
        best = min(fitting, key=differences)
        return list(zip(right, best, strict=True))
    counts = f"there are {len(right):,} gold trees and {len(given):,} predicted"
    for number, (one, other) in enumerate(zip_longest(right, given), 1):
        if one is None:
            raise InputError(
                f"sentence {number} has no gold tree; {counts}", other.file, other.line
            )
        if other is None:
            raise InputError(
                f"sentence {number} is missing from {name}; {counts}", one.file, one.line
            )
        if difference := _difference(one, other, parameters):
            raise InputError(f"{difference.cause}; {counts}", other.file, other.line)
    raise AssertionError("lists of different lengths differ somewhere")


def _difference(gold: _Entry, predicted: _Entry, parameters: Parameters) -> InputError | None:
    right, given = gold.bracketing, predicted.bracketing
    if not right or not given or same_words(right.words, given.words, parameters):
        return None
    if same_words(_scored_words(right, parameters), _scored_words(given, parameters), parameters):
        return None
    number, one, other = next(
        (number, one, other)
        for number, (one, other) in enumerate(
            zip_longest(right.words, given.words, fillvalue=""), 1
        )
        if not parameters.same_word(one, other)
    )
    found, wanted = (excerpt(word) if word else "nothing" for word in (other, one))
    cause = f"word {number} is {found}, where {gold.file}:{gold.line} has {wanted}"
    return InputError(cause, predicted.file, predicted.line)
