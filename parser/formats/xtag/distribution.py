"""XTAG's ``.gram`` file, which names all the other files of a grammar."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from treegraft.parser.formats.xtag.equations import Templates, by_node, read_equations
from treegraft.parser.formats.xtag.lisp import Form, options, read_forms, string, with_greek
from treegraft.parser.formats.xtag.syntax import Syntax
from treegraft.parser.formats.xtag.trees import read_trees
from treegraft.parser.grammar.features import ANY, Term, Values
from treegraft.parser.grammar.model import Grammar
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import read_blocks

_START = "S"
_MAPPING = "syntax_morph.mapping"


def read_xtag(text: str, name: str, encoding: str | None = None) -> Grammar:
    """Read the grammar that a ``.gram`` file describes."""
    line, definition = next(read_forms(text, name))
    sections = {
        form[0].lower(): form
        for form in definition
        if isinstance(form, list) and form and isinstance(form[0], str)
    }
    folder = Path(name).parent

    def files(section: str) -> Iterator[tuple[str, str]]:
        for path in _paths(sections.get(section, []), folder):
            yield _text(path, encoding), str(path)

    grammar = Grammar(start=[_START])
    for content, file in files(":tree-files"):
        grammar.trees += read_trees(content, file)
    for content, file in files(":family-files"):
        trees = list(read_trees(content, file))
        family = _family(Path(file).stem, [tree.name for tree in trees])
        grammar.trees += [replace(tree, family=family) for tree in trees]
    templates = Templates()
    syntax = Syntax(templates)
    readers = {
        ":templates-files": templates.read,
        ":lexicon-files": syntax.read,
        ":syntax-default": syntax.read,
        ":morphology-files": syntax.morphology.read,
    }
    for section, read in readers.items():
        for content, file in files(section):
            read(content, file)
    if (folder / _MAPPING).exists():
        syntax.read_mapping(_text(folder / _MAPPING, encoding))
    grammar.lexicon = syntax.lexicon()
    start = string(options(sections.get(":default-pathname", [])).get(":start-feature")) or ""
    try:
        features = by_node(read_equations(start)).get("", (ANY, ANY))[0]
    except InputError as error:
        raise error.at(name, line) from None
    grammar.start_features = {_START: _with_optional_stop(features)}
    return grammar


def _paths(section: list[Form], folder: Path) -> Iterator[Path]:
    """The files of ``(:tree-files "a" "b" (:default-pathname (… "grammar") :type "trees"))``."""
    place = options(next((form for form in section if isinstance(form, list)), []))
    where = place.get(":default-pathname", [])
    folder = folder.joinpath(
        *filter(None, map(string, where if isinstance(where, list) else [where]))
    )
    # The Berkeley DB files that the XTAG system builds are distributed as text.
    suffix = {"db": "flat"}.get(kind := string(place.get(":type")) or "", kind)
    for stem in filter(None, map(string, section)):
        path = folder / f"{stem}.{suffix}"
        # Tnx0VPnx1 and Tnx0Vpnx1 are two families, whose files were renamed to differ in more
        # than case.
        alike = (each for each in folder.glob("*") if each.name.lower() == path.name.lower())
        yield path if path.exists() else next(alike, path)


def _text(path: Path, encoding: str | None) -> str:
    """The distribution is in Latin-1, which is therefore tried without a word to the user."""
    for guess in () if encoding else ("utf-8", "latin-1"):
        with suppress(InputError):
            return with_greek("".join(read_blocks(path, guess)))
    return with_greek("".join(read_blocks(path, encoding)))


def _family(stem: str, trees: list[str]) -> str:
    """A family is named after its declarative tree, whose spelling its file may have lost."""
    names = (f"T{name[1:]}" for name in trees)
    return next((name for name in names if name.lower() == stem.replace("_", "").lower()), stem)


def _with_optional_stop(start: Term) -> Term:
    """The start features, of which ``<punct term>`` also allows a sentence without its stop."""

    def widened(term: Term, path: tuple[str, ...]) -> Term:
        if path == ("punct", "term") and term.values:
            return term._replace(values=Values(term.values.atoms | {"nil"}))
        features = tuple((name, widened(value, (*path, name))) for name, value in term.features)
        return term._replace(features=features)

    return widened(start, ())
