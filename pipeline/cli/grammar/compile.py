"""Write a metagrammar's trees, or any grammar's, as XML, LaTeX or s-expressions."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.support.files import write_text
from treegraft.parser.support.garbage import no_collection
from treegraft.pipeline.cli.arguments import at_least, command, write_all
from treegraft.pipeline.cli.grammar import add_grammar, named_grammar

_SUFFIXES = {".tex": "latex", ".tag": "sexp"}


def main(arguments: list[str]) -> None:
    """Run the command."""
    parser = command(
        "grammar compile",
        __doc__,
        "treegraft grammar compile data/grammars/english.smg -o english.xml",
    )
    add_grammar(parser)
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", help="default: standard output")
    add(
        "--format",
        choices=("xml", "latex", "sexp", "tagset", "lemmas", "morphs"),
        help="default: xml, but latex for .tex and sexp for .tag; "
        "lemmas and morphs are the lexicon, as XMG's lemma.xml and morph.xml",
    )
    add("--tagset", metavar="FILE", help="write the tagset there too")
    add("--features", metavar="FILE", help="declared features, which extend the tagset")
    add(
        "--unfactor",
        type=at_least(1),
        nargs="?",
        const=100_000,
        metavar="LIMIT",
        help="write plain trees, up to a limit; a repeated node occurs at most once",
    )
    options = parser.parse_args(arguments)

    from treegraft.parser.drawing.grammars import latex_document
    from treegraft.parser.formats.sexp import format_sexp
    from treegraft.parser.formats.tagset import derive_tagset, format_tagset, read_tagset
    from treegraft.parser.formats.xmg_writer import format_forms, format_lemmas, format_xmg
    from treegraft.parser.grammar.model import Grammar
    from treegraft.parser.grammar.unfactoring import unfactor

    grammar = named_grammar(options)
    kind = options.format or _SUFFIXES.get(Path(options.output or "").suffix, "xml")
    if kind in ("lemmas", "morphs") and not grammar.lexicon:
        raise InputError(
            "there are no words to write; --lexicon and --morph add them", options.grammar
        )
    declared = read_tagset(options.features, options.encoding) if options.features else {}
    tagset = derive_tagset(grammar) if options.tagset or kind == "tagset" else {}
    for feature, values in declared.items():
        tagset.setdefault(feature, set()).update(values)
    if options.unfactor:
        grammar = unfactor(grammar, options.unfactor)
    writers: dict[str, Callable[[Grammar], str]] = {
        "xml": format_xmg,
        "latex": lambda grammar: "".join(latex_document(grammar)),
        "sexp": lambda grammar: "".join(format_sexp(grammar)),
        "tagset": lambda _: format_tagset(tagset),
        "lemmas": format_lemmas,
        "morphs": format_forms,
    }
    with no_collection():
        text = writers[kind](grammar)
    for path, content in ((options.output, text), (options.tagset, format_tagset(tagset))):
        if path:
            with write_text(path) as out:
                out.write(content)
    write_all([] if options.output else [text])
    notify(f"{len(grammar.trees):,} trees")
