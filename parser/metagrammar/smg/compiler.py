"""Compile a metagrammar: inheritance, then crossing, then minimal trees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from treegraft.parser.grammar.features import ClashError
from treegraft.parser.grammar.model import Grammar, GrammarTree
from treegraft.parser.metagrammar.smg.classes import Class, Statement, terminal_classes
from treegraft.parser.metagrammar.smg.crossing import Crossing, Member
from treegraft.parser.metagrammar.smg.reader import read_smg
from treegraft.parser.metagrammar.smg.trees import factorized_trees
from treegraft.parser.support.errors import InputError, notify

_MOST_NAMED = 3
_MOST_EXPLAINED = 20


def compile_metagrammar(text: str, name: str) -> Grammar:
    """The grammar of factorized trees. A warning says why a class gives no tree."""
    classes = read_smg(text, name)
    terminals = terminal_classes(classes, name)
    crossing = Crossing(terminals)
    trees: dict[object, GrammarTree] = {}
    fruitful: set[int] = set()
    barren: dict[int, list[Member] | str] = {}
    try:
        for members in crossing.neutral_classes():
            involved = [terminals[index] for index, _ in members]
            try:
                found = list(factorized_trees(crossing.statements(members)))
            except ClashError:
                for index, _ in members:
                    barren.setdefault(index, members)
                continue
            except InputError as error:
                raise InputError(
                    f"class {involved[0].name}: {error.cause}", line=involved[0].line
                ) from None
            fruitful.update(index for index, _ in members)
            for tree in found:
                trees.setdefault(
                    (tree.root, tree.hypertag), _named(tree, involved, len(trees) + 1, name)
                )
    except InputError as error:
        raise error.at(name) from None
    unused = [index for index in range(len(terminals)) if index not in fruitful]
    for number, index in enumerate(unused):
        own, reason = terminals[index], barren.get(index) or crossing.dead_ends.get(index)
        if isinstance(reason, list):
            reason = (
                _clash(crossing.statements(reason))
                if number < _MOST_EXPLAINED
                else "its constraints clash"
            )
        reason = reason or f"no class that gives a tree requires {' and '.join(own.provides)}"
        notify(
            str(InputError(f"warning: class {own.name} gives no tree: {reason}", name, own.line))
        )
    parents = {each.name: list(each.parents) for each in classes.values()}
    return Grammar(list(trees.values()), parents=parents)


def _named(tree: GrammarTree, involved: list[Class], number: int, file: str) -> GrammarTree:
    names = list(dict.fromkeys(each.name for each in involved))
    return replace(
        tree,
        name=f"{'+'.join(names[:_MOST_NAMED])}-{number}",
        family=names[0],
        classes=tuple(dict.fromkeys(name for each in involved for name in reversed(each.lineage))),
        file=file,
        line=involved[0].line,
    )


def _failure(statements: Sequence[Statement]) -> str | None:
    try:
        next(factorized_trees(statements))
    except ClashError as clash:
        return str(clash)
    except InputError:
        return None
    return None


def _clash(statements: list[Statement]) -> str:
    """Name some statements that fail together, in the same way, and that are all needed for it."""
    if not any(statement.named() for statement in statements):
        return "it names no node"
    reason = _failure(statements)
    for statement in list(statements):
        fewer = [each for each in statements if each is not statement]
        if any(each.named() for each in fewer) and _failure(fewer) == reason:
            statements = fewer
    return f"{reason}, in {' and '.join(dict.fromkeys(map(str, statements)))}"
