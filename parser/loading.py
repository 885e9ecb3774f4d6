"""Load a grammar and its lexicon, choosing each reader by the file's content."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence

from treegraft.parser.formats.sexp import read_sexp
from treegraft.parser.grammar.checks import (
    check_tree,
    drop_unusable_trees,
    idle_parts,
    unknown_names,
    warn_of_some,
)
from treegraft.parser.grammar.lexicon import Lexicon
from treegraft.parser.grammar.model import Entry, Grammar
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import FilePath, display_name, read_blocks
from treegraft.parser.support.garbage import no_collection

_OPENING = re.compile(r"(?:\s+|(?:[;]|//|%%|#(?!include)).*|/\*[\s\S]*?\*/)*")
_CONFLICT = re.compile(r"(?m)^<{7}(?: .*)?$")
_FORMATS = "s-expressions, NLTK's rules, XTAG, tulipac, XMG's XML or .mg, or SMG"
# XMG's comments, and then a declaration, or a class with something that SMG's lack.
_MG = (
    r"(?:[%#].*\s*)*+(?:type\s+[\w-]+\s*[=!]|use\s+\w+\s+with\b|frame-\w+\s*="
    r"|(?:feature|property)\s+[\w-]+\s*:(?!:)|(?:include|mutex|extern|semantics|value)[ ]+[\w./\"]"
    r"|class\s+[*\s]*[\w-]++\s*(?:\[|(?:import|export|declare|class|value)\b|\{[\s{]*[\w-]+\[\]"
    r"|(?:.*\n)*?[^%#\n]*?(?:<\w+>\s*\{|(?m:^|\})[ \t]*value[ \t]+\w)))"
)
_LEX = r"(?:(?:[%#]|include ).*\s*)*+\*\s*[A-Za-z]+\s*:"
_MPH = r"(?:[%#].*\s*)*+[^\n(<\[]+\[\s*pos\s*="
# What a file starts with, after its comments. The first pattern that fits names its format.
_STARTS = {
    "xtag": r"\(defgrammar\b",
    "xtag-trees": r'\("[^"\n]*"\s+:[A-Z]',
    "sexp": r"\(",
    "irtg": r"interpretation\s+\S+\s*:|feature\s+\S+\s*:\s*\w+\.",
    "mg": _MG,
    "smg": r"(?:class|disable)\s++(?!->|→|::=|[\[\\])",
    "cfg": r"%\s*start\b|(?!<[?!]|%)(?:.*\\[ \t]*\n)*.*(?:->|→|::=)",
    "xmg": "<",
    "tulipac": r"(?:tree|family|word|lemma|#include)\s",
}
_REFUSALS = {
    "xtag-trees": "this is one of XTAG's tree files; name the grammar's folder or its .gram file",
    "irtg": "this is Alto's IRTG format, which we do not read; give the tulipac file (.tag) "
    "that it was made from, or write its rules as context-free rules",
}


def load_grammar(
    path: FilePath,
    lexicon: FilePath | None = None,
    morph: FilePath | None = None,
    *,
    encoding: str | None = None,
    values: Sequence[str] = (),
) -> Grammar:
    """Read and check a grammar, or compile a metagrammar. Warnings go to standard error.

    Args:
        path: A file of s-expressions, NLTK's rules, tulipac, XMG's XML or ``.mg``, or SMG; or
            XTAG's folder, or its ``.gram`` file. The content tells the format.
        lexicon: More words, in our format or in Lefff's; or XMG's lemmas, as XML, ``.lex`` or
            ``.mg``.
        morph: XMG's forms of the lexicon's lemmas, as XML, ``.mph`` or ``.mg``.
        encoding: The files' encoding, which is detected by default.
        values: The classes of a ``.mg`` file to compile, in place of those that it values.

    Returns:
        The grammar, for a ``ChartParser``.

    Raises:
        InputError: A file cannot be read, is in no format that we know, or has a tree that no
            derivation could use; in XMG's formats such a tree is only left out. The error names
            the file and the line.
    """
    with no_collection():
        kind, grammar = _read_grammar(
            path, encoding, [values] if isinstance(values, str) else values
        )
        if lexicon is not None:
            grammar.lexicon = Lexicon.of(grammar.lexicon) + _read_lexicon(lexicon, encoding)
        if morph is not None:
            from treegraft.parser.formats.xmg_lexicon import with_forms

            grammar.lexicon = list(with_forms(grammar.lexicon, _read_forms(morph, encoding)))
        _check(grammar, kind, display_name(path), excused=grammar.parents if values else ())
    return grammar


def _read_grammar(
    path: FilePath, encoding: str | None, values: Sequence[str]
) -> tuple[str, Grammar]:
    """A file's format and its grammar. Only the reader that is needed is imported."""
    if os.path.isdir(path):
        path = _gram_file(os.fspath(path))
    name, text, start = _open(path, encoding)
    kinds = (kind for kind, pattern in _STARTS.items() if re.compile(pattern).match(text, start))
    kind, line = next(kinds, ""), text.count("\n", 0, start) + 1
    if kind in ("", "cfg") and name.endswith(".mg") and re.search(r"(?m)^[ \t]*class\b", text):
        kind = "mg"  # with a mistake in its first lines, which its reader will name
    if values and kind != "mg":
        raise InputError("classes can be chosen only from an XMG metagrammar (.mg)", name)
    if start == len(text):
        grammar = Grammar()
    elif kind == "sexp":
        grammar = read_sexp(text, name)
    elif kind == "xtag":
        from treegraft.parser.formats.xtag.distribution import read_xtag

        grammar = read_xtag(text, name, encoding)
    elif kind == "cfg":
        from treegraft.parser.formats.cfg import read_cfg

        grammar = read_cfg(text, name)
    elif kind == "xmg":
        from treegraft.parser.formats.xmg import read_xmg

        grammar = read_xmg(text, name)
    elif kind == "mg":
        from treegraft.parser.metagrammar.xmg.loading import read_mg

        grammar = read_mg(text, name, encoding, values)
    elif kind == "tulipac":
        from treegraft.parser.formats.tulipac import read_tulipac

        grammar = read_tulipac(text, name)
    elif kind == "smg":
        from treegraft.parser.metagrammar.smg.compiler import compile_metagrammar

        grammar = compile_metagrammar(text, name)
    else:
        raise InputError(_REFUSALS.get(kind, f"this is not a grammar in {_FORMATS}"), name, line)
    if not grammar.trees:
        raise InputError("the grammar has no trees", name)
    return kind, grammar


def _gram_file(folder: str) -> str:
    found = sorted(name for name in os.listdir(folder) if name.endswith(".gram"))
    if len(found) != 1:
        has = f"has {', '.join(found)}" if found else "has no XTAG .gram file"
        raise InputError(f"this is a folder, and it {has}; name the grammar's file", folder)
    return os.path.join(folder, found[0])


def _open(path: FilePath, encoding: str | None) -> tuple[str, str, int]:
    """A file's name, its text, and where the comments at its start end."""
    text = "".join(read_blocks(path, encoding))
    if "<<<<<<<" in text and (conflict := _CONFLICT.search(text)):
        line = text.count("\n", 0, conflict.start()) + 1
        raise InputError("a merge conflict starts here; resolve it", display_name(path), line)
    comments = _OPENING.match(text)
    assert comments is not None
    return display_name(path), text, comments.end()


def _read_lexicon(path: FilePath, encoding: str | None) -> Sequence[Entry]:
    name, text, start = _open(path, encoding)
    if start == len(text):
        return []
    if re.compile(_LEX).match(text, start):
        from treegraft.parser.formats.xmg_text_lexicon import read_lex

        return read_lex(text, name)
    if _is_mg_lexicon(name, text, start):
        from treegraft.parser.metagrammar.xmg.loading import read_mg_lemmas

        return read_mg_lemmas(text, name, encoding)
    if re.compile(_MPH).match(text, start):
        raise InputError("this is XMG's file of words, which goes with --morph", name)
    if text[start] not in "<(" or text[start + 1 : start + 2] == "\t":
        from treegraft.parser.formats.lefff import read_lefff

        return read_lefff(text, name)
    if text[start] == "<":
        from treegraft.parser.formats.xmg_lexicon import read_lemmas

        return read_lemmas(text, name)
    found = read_sexp(text, name)
    if found.trees:
        raise InputError("a lexicon has words only, but this is a tree", name, found.trees[0].line)
    return found.lexicon


def _read_forms(path: FilePath, encoding: str | None) -> list[Entry]:
    name, text, start = _open(path, encoding)
    if re.compile(r"<[?!\w]").match(text, start) and not re.compile(_MPH).match(text, start + 1):
        from treegraft.parser.formats.xmg_lexicon import read_forms

        return read_forms(text, name)
    if _is_mg_lexicon(name, text, start):
        from treegraft.parser.metagrammar.xmg.loading import read_mg_forms

        return read_mg_forms(text, name, encoding)
    if re.compile(_LEX).match(text, start):
        raise InputError("this is XMG's file of lemmas, which goes with --lexicon", name)
    from treegraft.parser.formats.xmg_text_lexicon import read_mph

    return read_mph(text, name)


def _is_mg_lexicon(name: str, text: str, start: int) -> bool:
    # A list of words may well start with "class" or "value", so the start is not enough.
    starts_so = re.compile(_MG).match(text, start)
    return name.endswith(".mg") or bool(starts_so and re.search(r"<(?:lemma|morpho)>|\.mg\b", text))


def _check(grammar: Grammar, kind: str, name: str, excused: Iterable[str]) -> None:
    """Grammars written for other tools have loose ends that those tools put up with."""
    faults = []
    if kind in ("xmg", "mg"):
        faults = drop_unusable_trees(grammar)
        if not grammar.trees:
            warn_of_some(faults)
            raise InputError("the grammar has no trees", name)
    else:
        for tree in grammar.trees:
            check_tree(tree)
    unknown = list(unknown_names(grammar, excused))
    if unknown and kind in ("sexp", "cfg"):
        raise unknown[0]
    warn_of_some([*faults, *unknown, *idle_parts(grammar)])
