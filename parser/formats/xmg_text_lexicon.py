"""The text lexicons of XMG's grammars: lemmas in ``.lex`` files, and forms in ``.mph`` files."""

from __future__ import annotations

import re
from collections.abc import Iterator

from treegraft.parser.formats.xmg_lexicon import form_entry, node_equation
from treegraft.parser.grammar.features import ANY, Term, atoms, structure, variable
from treegraft.parser.grammar.model import Entry
from treegraft.parser.support.errors import InputError, excerpt, nearest

_COMMENT = re.compile(r'("[^"\n]*")|%.*|^[ \t]*(?:#.*|include[ \t]+\S+[ \t]*$)', re.MULTILINE)
_FIELD = re.compile(r"(?<!\S)\*[ \t]*(\w+)[ \t]*:")
_FIELDS = ("ENTRY", "CAT", "SEM", "LAMBDA", "ACC", "FAM", "FILTERS", "EX", "EQUATIONS", "COANCHORS")
_ARROW = re.compile(r"(?<![\w-])([\w-]+?)\s*->")
_WORD = re.compile(r'"[^"]+"|\S+')
_ENTRY_END = re.compile(r"(=[^\[\]=]*\])\s*(?=\S)")
_FEATURE = re.compile(r'\s*([\w.-]+)\s*=\s*((?:"[^"]*"|[^=;,"])+)(?:[;,]|$)')


def _uncommented(text: str) -> str:
    """Without comments, and the lines that include semantic macros."""
    return _COMMENT.sub(lambda found: found[1] or "", text)


def read_lex(text: str, name: str) -> list[Entry]:
    """An entry for each record, with the lemma as its word."""
    before, *pieces = _FIELD.split(_uncommented(text))
    line = before.count("\n") + 1
    if before.strip():
        line -= before.lstrip().count("\n")
        raise InputError(f"expected *ENTRY:, found {excerpt(before.split()[0])}", name, line)
    records: list[dict[str, tuple[str, int]]] = []
    for written, value in zip(pieces[::2], pieces[1::2], strict=True):
        key = written.upper()
        if key not in _FIELDS:
            raise InputError(f"there is no field {written}; {nearest(key, _FIELDS)}", name, line)
        if key == "ENTRY":
            records.append({})
        elif not records or key in records[-1]:
            raise InputError(f"expected *ENTRY: before this *{key}:", name, line)
        records[-1][key] = value.strip(), line
        line += value.count("\n")
    return [_lemma(record, name) for record in records]


def _lemma(record: dict[str, tuple[str, int]], name: str) -> Entry:
    start = line = record["ENTRY"][1]

    def field(key: str) -> str:
        nonlocal line
        value, line = record.get(key, ("", start))
        if key in ("ENTRY", "CAT", "FAM") and (not value or "\n" in value):
            raise InputError(f"an entry needs one value for *{key}:")
        return value

    try:
        lemma, category, family = field("ENTRY").strip('"'), field("CAT"), field("FAM")
        hypertag = _features(field("FILTERS").removeprefix("[").removesuffix("]"))
        equations = [node_equation(n, _features(text)) for n, text in _arrows(field("EQUATIONS"))]
        coanchors: dict[str, tuple[str, ...]] = {}
        for node, text in _arrows(field("COANCHORS")):
            coanchors[node] = (*coanchors.get(node, ()), *_coanchor_words(text))
    except InputError as error:
        raise error.at(name, line) from None
    return Entry(
        lemma,
        lemma,
        category,
        (family,),
        hypertag=hypertag,
        coanchors=tuple(coanchors.items()),
        equations=tuple(equations),
        file=name,
        line=start,
    )


def _arrows(text: str) -> Iterator[tuple[str, str]]:
    """Each ``Node -> text``."""
    before, *pieces = _ARROW.split(text)
    if before.strip():
        raise InputError(f"expected NODE -> ..., found {excerpt(before.strip())}")
    return zip(pieces[::2], (each.strip().rstrip(",;") for each in pieces[1::2]), strict=True)


def _coanchor_words(text: str) -> list[str]:
    """The words of ``word/cat``, or of several with ``|`` between them."""
    words = [each.rsplit("/", 1)[0].strip().strip('"') for each in text.split("|")]
    if not all(words):
        raise InputError(f"expected a co-anchor such as up/prep, found {excerpt(text)}")
    return words


def _features(text: str) -> Term:
    """``f = a; g = b | c``, with commas or semicolons. A feature can be a path, as ``top.f``."""
    term, position = ANY, 0
    while text[position:].strip():
        found = _FEATURE.match(text, position)
        values = [each.strip().strip('"') for each in found[2].split("|")] if found else []
        if not found or not all(values):
            raise InputError(f"expected FEATURE = VALUE, found {excerpt(text[position:].strip())}")
        is_variable = len(values) == 1 and re.fullmatch(r"\?\w+", values[0])
        value = variable(values[0][1:]) if is_variable else atoms(*values)
        for feature in reversed(found[1].split(".")):
            value = structure([(feature, value)])
        term, position = _joined(term, value), found.end()
    return term


def _joined(one: Term, other: Term) -> Term:
    """What both say, with each feature once."""
    features = dict(one.features)
    for name, value in other.features:
        features[name] = _joined(features[name], value) if name in features else value
    return (one & other)._replace(features=tuple(features.items()))


def read_mph(text: str, name: str) -> list[Entry]:
    """The forms of lines such as ``goes go [pos = v; num = sing;]``."""
    forms = []
    for number, line in enumerate(_uncommented(text).split("\n"), 1):
        try:
            # Files that were joined can have two entries on a line.
            for entry in _ENTRY_END.sub("\\1\n", line).split("\n") if line.strip() else ():
                forms += _forms(entry)
        except InputError as error:
            raise error.at(name, number) from None
    return forms


def _forms(line: str) -> list[Entry]:
    words, bracket, written = line.strip().rpartition("[")
    # Tabs allow a form or a lemma to have spaces, and so do quotes.
    columns = [each.strip() for each in words.split("\t") if each.strip()]
    columns = columns if len(columns) == 2 else _WORD.findall(words)
    if not bracket or len(columns) != 2 or not written.endswith("]"):
        raise InputError(
            f"expected FORM LEMMA [pos = CATEGORY; ...], found {excerpt(line.strip())}"
        )
    word, lemma = (each.strip('"') or each for each in columns)
    features = dict(_features(written[:-1]).features)
    categories = features.pop("pos", features.get("cat", ANY)).values
    if not categories:
        raise InputError(f"the form {excerpt(word)} has no pos")
    return [
        form_entry(word, lemma, c, structure(features.items())) for c in sorted(categories.atoms)
    ]
