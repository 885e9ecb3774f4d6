"""Load a grammar and its lexicon, choosing each reader by the file's content."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from treegraft.parser.formats.sexp import read_sexp
from treegraft.parser.grammar.checks import check_tree, idle_parts, unknown_names, warn
from treegraft.parser.grammar.lexicon import Lexicon
from treegraft.parser.grammar.model import Entry, Grammar
from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.support.files import FilePath, display_name, read_blocks
from treegraft.parser.support.garbage import no_collection

_OPENING = re.compile(r"(?:\s+|(?:[;]|//|%%|#(?!include)).*|/\*[\s\S]*?\*/)*")
_FORMATS = "s-expressions, NLTK's rules, XTAG, tulipac, XMG's XML or SMG"
# What a file starts with, after its comments. The first pattern that fits names its format.
_STARTS = {
    "xtag": r"\(defgrammar\b",
    "xtag-trees": r'\("[^"\n]*"\s+:[A-Z]',
    "sexp": r"\(",
    "irtg": r"interpretation\s+\S+\s*:|feature\s+\S+\s*:\s*\w+\.",
    "cfg": r"%\s*start\b|(?!<[?!]|%)(?:.*\\[ \t]*\n)*.*(?:->|→|::=)",
    "xmg": "<",
    "tulipac": r"(?:tree|family|word|lemma|#include)\s",
    "mg": (
        r"(?:%(?!%).*\s*)*(?:(?:type|use|property|include|mutex|extern)\s|feature\s+\w+\s*:"
        r"|class\s+\w+(?:\[[^\]]*\])?\s+(?:import|export|declare)\s|class\s+\w+\s*\{\s*<\w+>)"
    ),
    "smg": r"(?:class|disable)\s",
}
_REFUSALS = {
    "xtag-trees": "this is one of XTAG's tree files; name the grammar's folder or its .gram file",
    "irtg": "this is Alto's IRTG format, which we do not read; give the tulipac file (.tag) "
    "that it was made from, or write its rules as context-free rules",
    "mg": "this is an XMG metagrammar (.mg), not SMG; compile it with XMG "
    "(xmg compile synsem FILE) and give the XML that it writes",
}
_MOST_WARNINGS = 10


def load_grammar(
    path: FilePath,
    lexicon: FilePath | None = None,
    morph: FilePath | None = None,
    *,
    encoding: str | None = None,
) -> Grammar:
    """Read and check a grammar, or compile a metagrammar. Warnings go to standard error.

    Args:
        path: A file of s-expressions, NLTK's rules, tulipac, XMG's XML or SMG; or XTAG's folder,
            or its ``.gram`` file. The content tells the format.
        lexicon: More words, in our format, in Lefff's, or as XMG's ``lemma.xml``.
        morph: XMG's ``morph.xml``, which inflects the lexicon's lemmas.
        encoding: The files' encoding, which is detected by default.

    Returns:
        The grammar, for a ``ChartParser``.

    Raises:
        InputError: A file cannot be read, is in no format that we know, or has a tree that no
            derivation could use. It names the file and the line.
    """
    with no_collection():
        kind, grammar = _read_grammar(path, encoding)
        if lexicon is not None:
            grammar.lexicon = Lexicon.of(grammar.lexicon) + _read_lexicon(lexicon, encoding)
        if morph is not None:
            from treegraft.parser.formats.xmg_lexicon import inflect

            name, text, _ = _open(morph, encoding)
            grammar.lexicon = list(inflect(grammar.lexicon, text, name))
        # Grammars written for other tools have loose ends that those tools put up with.
        _check(grammar, is_strict=kind in ("sexp", "cfg"))
    return grammar


def _read_grammar(path: FilePath, encoding: str | None) -> tuple[str, Grammar]:
    """A file's format and its grammar. Only the reader that is needed is imported."""
    if os.path.isdir(path):
        path = _gram_file(os.fspath(path))
    name, text, start = _open(path, encoding)
    kinds = (kind for kind, pattern in _STARTS.items() if re.compile(pattern).match(text, start))
    kind, line = next(kinds, ""), text.count("\n", 0, start) + 1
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
    comments = _OPENING.match(text)
    assert comments is not None
    return display_name(path), text, comments.end()


def _read_lexicon(path: FilePath, encoding: str | None) -> Sequence[Entry]:
    name, text, start = _open(path, encoding)
    if start == len(text):
        return []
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


def _check(grammar: Grammar, is_strict: bool) -> None:
    for tree in grammar.trees:
        check_tree(tree)
    faults = list(unknown_names(grammar))
    if faults and is_strict:
        raise faults[0]
    faults += idle_parts(grammar)
    for fault in faults[:_MOST_WARNINGS]:
        warn(fault.cause, fault.file, fault.line)
    if len(faults) > _MOST_WARNINGS:
        notify(f"and {len(faults) - _MOST_WARNINGS} more warnings")
