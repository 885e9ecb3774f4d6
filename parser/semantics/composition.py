"""The meaning of a derivation: the ``SEM`` feature of its root."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from importlib.util import find_spec
from typing import Any

from treegraft.parser.derivation import Derivation
from treegraft.parser.grammar.features import Cell, ClashError
from treegraft.parser.grammar.meanings import is_meaning, meanings_in
from treegraft.parser.grammar.model import Grammar, GrammarTree
from treegraft.parser.grammar.replay import grammar_trees, replay
from treegraft.parser.support.errors import InputError, OutOfBudgetError
from treegraft.parser.trees.tree import Tree

_FEATURES = ("SEM", "sem", "Sem")
_PATIENCE = 10_000


class MeaningClashError(InputError):
    """A rule wants two meanings to be the same, which the parser took on trust."""


def meaning_of(derivation: Derivation) -> Any:
    """See ``Derivation.semantics``."""
    failures, root, nodes = replay(derivation, Grammar())
    if clashes := [failure for failure in failures if failure.is_clash]:
        raise MeaningClashError(str(clashes[0]))
    wanted = [root.features[name] for name in _FEATURES if name in root.features][:1]
    wanted = [cell for cell in wanted if cell.values or cell.features]
    compared = _compared(cell for cells in nodes for cell in cells)
    if not wanted and not compared:
        return None
    if not find_spec("nltk"):
        raise ImportError("meanings need NLTK: pip install nltk")
    from treegraft.parser.semantics.values import values_of

    check_meanings(grammar_trees(derivation))
    try:
        values = values_of([*wanted, *compared])
    except ClashError as clash:
        raise MeaningClashError(f"meanings clash: {clash}") from None
    except RecursionError:
        raise OutOfBudgetError("the meaning is nested too deeply to be reduced") from None
    return values[wanted[0]] if wanted else None


def computes_meaning(derivation: Derivation) -> bool:
    """Whether a derivation's root has the feature for a meaning. This needs no NLTK."""
    return not replay(derivation, Grammar()).root.features.keys().isdisjoint(_FEATURES)


def readings(
    derivations: Iterable[Derivation],
    note: Callable[[str], None],
    shape: Callable[[Tree], Tree] | None = None,
) -> Iterator[tuple[Derivation, str | None]]:
    """The derivations that NLTK would find, each with its meaning on one line, if it has one.

    Args:
        derivations: A sentence's derivations.
        note: Is told why a derivation is left out, or has no meaning.
        shape: If given, derivations count as one if their meanings and shaped trees are equal.
    """
    from treegraft.parser.semantics.values import format_value

    seen: set[tuple[Tree, str | None]] = set()
    idle, has_clashed = 0, False
    for derivation in derivations:
        if (idle := idle + 1) > _PATIENCE:
            note(f"{_PATIENCE:,} derivations in a row gave nothing new; the rest were not tried")
            return
        try:
            value = meaning_of(derivation)
            if value is None:
                note("there is no meaning: the tree's root has no value for SEM")
        except MeaningClashError as clash:
            if not has_clashed:
                note(f"a parse is left out: {clash}")
            has_clashed = True
            continue
        except (InputError, OutOfBudgetError) as error:
            note(str(error))
            # Each further derivation might take as long, only to print the same tree.
            value, idle = None, idle + _PATIENCE // 10 * isinstance(error, OutOfBudgetError)
        text = None if value is None else format_value(value)
        if shape:
            if (key := (shape(derivation.derived_tree()), text)) in seen:
                continue
            seen.add(key)
        idle = 0
        yield derivation, text


def check_meanings(trees: Iterable[GrammarTree]) -> None:
    """Refuse the first semantic value that cannot be read, with its file and line."""
    from treegraft.parser.semantics.values import read_value

    for tree in trees:
        for text in meanings_in(tree):
            try:
                read_value(text)
            except InputError as error:
                raise error.at(tree.file, tree.line) from None


def _compared(cells: Iterable[Cell]) -> list[Cell]:
    """The cells, among these and below them, in which a meaning has met something else."""
    seen = dict.fromkeys(cells)
    pending = list(seen)
    for cell in pending:
        pending += [part for part in cell.features.values() if part not in seen]
        seen.update(dict.fromkeys(cell.features.values()))
    return [cell for cell in seen if len(cell.features) > 1 and any(map(is_meaning, cell.features))]
