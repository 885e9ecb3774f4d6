"""Read the declarations and the classes of a ``.mg`` file (docs/xmg.md)."""

from __future__ import annotations

from collections.abc import Iterator

from treegraft.parser.metagrammar.xmg.bodies import BodyReader
from treegraft.parser.metagrammar.xmg.syntax import Class, Metagrammar, Place, Principle
from treegraft.parser.metagrammar.xmg.tokens import END, NAME, Tokens
from treegraft.parser.support.errors import nearest

_FRAME_DECLARATIONS = ("frame-types", "frame-constraints", "frame-relations", "frame-attributes")
_KEYWORDS = (
    *("class", "value", "mutex", "use", "type", "feature", "property", "semantics", "extern"),
    *("import", "export", "declare", "include", *_FRAME_DECLARATIONS),
)
# With the numbers of arguments that each can take.
_PRINCIPLES = {
    "color": range(1),
    "rank": range(1),
    "unicity": range(1, 1000),
    "requires": range(2, 3),
    "excludes": range(2, 3),
    "precedes": range(2, 3),
}


def read_metagrammar(tokens: Tokens, name: str) -> Metagrammar:
    """All that the tokens say. Declarations, classes and values may come in any order."""
    grammar = Metagrammar(name, warnings=list(tokens.warnings))
    grammar.abbreviations = _abbreviations(tokens)
    while tokens.next.kind != END:
        place, tokens.context = tokens.next.place, ""
        if tokens.accept("class"):
            _class(tokens, grammar, place)
        elif tokens.accept("value"):
            grammar.values.append((tokens.name("a class's name"), place))
        elif tokens.accept("mutex"):
            members = grammar.mutexes.setdefault(tokens.name("a mutex's name"), {})
            if tokens.accept("+="):
                members[tokens.name("a class's name")] = place
        elif tokens.accept("use"):
            _principle(tokens, grammar, place)
        elif tokens.accept("type"):
            _type(tokens, grammar)
        elif kind := tokens.accept("feature", "property"):
            declared = tokens.name(f"a {kind}'s name")
            tokens.expect(":")
            grammar.declarations[kind, declared] = _type_of_value(tokens, grammar)
            if tokens.next.text == "{":
                tokens.skip_braces()
        elif tokens.accept(*_FRAME_DECLARATIONS):
            tokens.expect("=")
            tokens.skip_braces()
        elif tokens.accept("semantics", "extern"):
            while _sees_name(tokens):
                tokens.take()
        elif tokens.accept("include"):
            raise place.error("expected a file's name after include, such as header.mg")
        else:
            raise tokens.unexpected("a class, a value or a declaration")
    return grammar


def _sees_name(tokens: Tokens) -> bool:
    return tokens.next.kind == NAME and tokens.next.text not in _KEYWORDS


def _abbreviations(tokens: Tokens) -> dict[str, tuple[str, str]]:
    """Those of ``property P : T {short = value}``, which a class may use before that line."""
    found = {}
    while tokens.next.kind != END:
        if tokens.take().text == "property" and tokens.ahead(3).text == "{":
            name = tokens.name("a property's name")
            tokens.expect(":")
            tokens.name("a type")
            tokens.expect("{")
            for _ in tokens.listed("}"):
                short = tokens.name("an abbreviation")
                tokens.expect("=")
                found[short] = name, tokens.atom()
    tokens.rewind()
    return found


def _principle(tokens: Tokens, grammar: Metagrammar, place: Place) -> None:
    name, arguments = tokens.name("a principle"), []
    tokens.expect("with")
    tokens.expect("(")
    for _ in tokens.listed(")"):
        key = tokens.name("an attribute")
        bare = grammar.abbreviations.get(key, (key, "+"))
        arguments.append((key, tokens.atom()) if tokens.accept("=") else bare)
    tokens.expect("dims")
    tokens.expect("(")
    dimensions = []
    while not tokens.accept(")"):
        dimensions.append(tokens.accept(",") or tokens.name("a dimension or ')'"))
    if "syn" not in dimensions or name == "dimtype":  # which only declares types
        return
    if name not in _PRINCIPLES:
        cause = f"there is no principle {name}, so it is ignored; {nearest(name, _PRINCIPLES)}"
        grammar.warnings.append(place.error(cause))
    elif len(arguments) not in _PRINCIPLES[name]:
        wanted = ("no argument", "an argument", "two arguments")[_PRINCIPLES[name].start]
        raise place.error(f"the principle {name} takes {wanted}")
    elif name == "unicity":
        grammar.principles += [Principle(name, (each,), place) for each in arguments]
    else:
        grammar.principles.append(Principle(name, tuple(arguments), place))


def _type(tokens: Tokens, grammar: Metagrammar) -> None:
    name = tokens.name("a type's name")
    if tokens.accept("!"):
        return
    tokens.expect("=")
    if tokens.accept("{"):
        grammar.types[name] = {tokens.atom() for _ in tokens.listed("}")}
        return
    if tokens.ahead(2).text == ":" or tokens.ahead(1).text == "]":
        _type_of_value(tokens, grammar)
        return
    tokens.expect("[")
    least = _integer(tokens)
    tokens.expect("..")
    grammar.types[name] = range(least, _integer(tokens) + 1)
    tokens.expect("]")


def _type_of_value(tokens: Tokens, grammar: Metagrammar) -> str:
    """Read a type's name; or a structure's type, which declares its features, and has no name."""
    if tokens.accept("<"):  # one of XMG's own, such as <syn:node>
        while not tokens.accept(">"):
            tokens.accept(":") or tokens.name("'>'")
        return ""
    if not tokens.accept("["):
        return tokens.name("a type")
    for _ in tokens.listed("]"):
        feature = tokens.name("a feature")
        tokens.expect(":")
        grammar.declarations.setdefault(("feature", feature), _type_of_value(tokens, grammar))
    return ""


def _integer(tokens: Tokens) -> int:
    sign = tokens.accept("-")
    if not tokens.next.text.isdecimal() or len(tokens.next.text) > 18:
        raise tokens.unexpected("a number")
    return int(sign + tokens.take().text)


def _variables(tokens: Tokens) -> Iterator[tuple[str, str, Place]]:
    """The marks, names and places in a list without commas."""
    while (mark := tokens.accept("?", "!")) or _sees_name(tokens):
        place = tokens.next.place
        yield mark, tokens.name("a variable"), place
        tokens.accept(",")


def _class(tokens: Tokens, grammar: Metagrammar, place: Place) -> None:
    while tokens.accept("*"):
        pass
    own = Class(tokens.name("a class's name"), place)
    tokens.context = f"class {own.name}: "
    reader, exports_all = BodyReader(tokens, grammar, own), False
    if tokens.accept("["):
        own.parameters = [name for _, name, _ in _variables(tokens)]
        tokens.expect("]")
    while keyword := tokens.accept("import", "export", "declare"):
        if keyword == "import":
            while _sees_name(tokens):
                own.imports.append(call := reader.call())
                call.imported = _renaming(tokens) if tokens.accept("as") else None
        elif keyword == "export" and tokens.accept("*"):
            exports_all = True
        elif keyword == "export":
            own.exports += [name for _, name, _ in _variables(tokens)]
        else:
            for mark, name, where in _variables(tokens):
                own.declared.append((name, where))
                own.constants += [name] * (mark == "!")
    own.exports += [name for name, _ in own.declared if exports_all]
    own.body = reader.body()
    grammar.classes.setdefault(own.name, []).append(own)


def _renaming(tokens: Tokens) -> dict[str, str]:
    tokens.expect("[")
    names = {}
    while not tokens.accept("]"):
        tokens.accept("?", "!")
        exported = own = tokens.name("a variable or ']'")
        if tokens.accept("="):
            tokens.accept("?", "!")
            own = tokens.name("a variable")
        names[exported] = own
        tokens.accept(",")
    return names
