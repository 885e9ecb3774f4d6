"""A grammar, lemmas or words' forms, from the text of a ``.mg`` file."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing

from treegraft.parser.formats.xmg_lexicon import form_entry, node_equation
from treegraft.parser.formats.xmg_nodes import note_ignored
from treegraft.parser.grammar.categories import with_fixed_categories
from treegraft.parser.grammar.checks import warn, warn_of_some
from treegraft.parser.grammar.features import ANY, Describer, Term, structure
from treegraft.parser.grammar.model import Entry, Grammar
from treegraft.parser.metagrammar.xmg.compiler import class_budget, compile_trees, linked, valued
from treegraft.parser.metagrammar.xmg.explanation import why_it_fails
from treegraft.parser.metagrammar.xmg.interpreter import Interpreter
from treegraft.parser.metagrammar.xmg.storage import kept
from treegraft.parser.metagrammar.xmg.syntax import (
    COANCHORS,
    EQUATIONS,
    FILTER,
    LEMMA,
    MORPHO,
    Place,
)
from treegraft.parser.metagrammar.xmg.tokens import Tokens
from treegraft.parser.support.errors import InputError


def read_mg(text: str, name: str, encoding: str | None, values: Sequence[str] = ()) -> Grammar:
    """The trees of the classes in ``values``, or else of those that the file values."""
    tokens = Tokens(text, name, encoding)
    sources = tokens.sources, [str(each) for each in tokens.warnings], list(values)
    compiled = kept(sources, lambda: compile_trees(linked(tokens, name), values))
    for fault in compiled.barren:
        warn(fault.cause, fault.file, fault.line)
    warn_of_some(compiled.warnings)
    if compiled.ignored:
        note_ignored(name, compiled.ignored)
    return Grammar(with_fixed_categories(compiled.trees), parents=compiled.parents)


def read_mg_lemmas(text: str, name: str, encoding: str | None) -> list[Entry]:
    """An entry for each success of a class with ``<lemma>``, with the lemma as its word."""
    return list(_entries(Tokens(text, name, encoding), name, LEMMA, _lemma))


def read_mg_forms(text: str, name: str, encoding: str | None) -> list[Entry]:
    """A form for each success of a class with ``<morpho>``."""
    return list(_entries(Tokens(text, name, encoding), name, MORPHO, _form))


def _entries(
    tokens: Tokens, name: str, dimension: str, make: Callable[[dict[str, Term], Place], list[Entry]]
) -> Iterator[Entry]:
    grammar = linked(tokens, name)
    if (wanted := dimension.strip("()")) not in grammar.dimensions:
        hint = "lemmas go with --lexicon, and words with --morph"
        raise InputError(f"no class here has <{wanted}>; {hint}", name)
    interpreter, barren = Interpreter(grammar), []
    for value in valued(grammar):
        cause, failed, is_fruitful = f"it has no <{wanted}>", None, False
        with class_budget(grammar, value) as budget:
            for branch in interpreter.branches(value, budget):
                if branch.fault:
                    failed = failed or branch.path
                elif cell := branch.shared.find().features.get(dimension):
                    fields = dict(Describer([cell]).term(cell).features)
                    # The class that was entered last is the entry's own, as a rule.
                    definitions = grammar.classes[branch.trace[-1]]
                    own = definitions[branch.path[0] if len(branch.trace) == 1 else 0]
                    yield from make(fields, own.place)
                    is_fruitful = True
            if failed and not is_fruitful:
                with closing(interpreter.replay(value, failed, budget)) as replay:
                    cause = why_it_fails(next(replay), grammar, interpreter.log)
        if not is_fruitful:
            place = grammar.classes[value][0].place
            barren.append(place.error(f"class {value} gives no entry: {cause}"))
    warn_of_some(barren + grammar.warnings)


def _required(fields: dict[str, Term], key: str, place: Place) -> list[str]:
    """Take out a field that must be there, and give its atoms."""
    values = fields.pop(key, ANY).values
    if values is None:
        raise place.error(f"an entry lacks `{key} <- ...`")
    return sorted(values.atoms)


def _lemma(fields: dict[str, Term], place: Place) -> list[Entry]:
    lemmas, categories, families = (_required(fields, k, place) for k in ("entry", "cat", "fam"))
    coanchors = tuple(
        (node, tuple(word for word, _ in words.features))
        for node, words in fields.get(COANCHORS, ANY).features
    )
    equations = tuple(node_equation(*each) for each in fields.get(EQUATIONS, ANY).features)
    return [
        Entry(
            lemma,
            lemma,
            category,
            tuple(families),
            hypertag=fields.get(FILTER, ANY),
            coanchors=coanchors,
            equations=equations,
            file=place.file,
            line=place.line,
        )
        for lemma in lemmas
        for category in categories
    ]


def _form(fields: dict[str, Term], place: Place) -> list[Entry]:
    words, lemmas, categories = (_required(fields, k, place) for k in ("morph", "lemma", "cat"))
    return [
        form_entry(word, lemma, category, structure(fields.items()))
        for word in words
        for lemma in lemmas
        for category in categories
    ]
