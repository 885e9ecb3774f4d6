"""Read the statements of a class.

An expression becomes a term. A call, a choice or a dot in it becomes a statement of its own, which
comes first and leaves its value in a new variable.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from treegraft.parser.grammar.features import ANY, Term, atoms, structure, variable
from treegraft.parser.metagrammar.xmg.syntax import (
    ABOVE,
    ABOVE_OR_SAME,
    BEFORE,
    BEFORE_OR_SAME,
    COANCHORS,
    DOMINANCE,
    EQUATIONS,
    FEATURES,
    FILTER,
    INTERFACE,
    LEMMA,
    MORPHO,
    NEXT,
    PARENT,
    PRECEDENCE,
    PROPERTIES,
    SHARED,
    Call,
    Choice,
    Class,
    Equation,
    Metagrammar,
    Place,
    Relation,
    Statement,
    Use,
)
from treegraft.parser.metagrammar.xmg.tokens import DIMENSION, NAME, Tokens

READ_DIMENSIONS = ("syn", "iface", "lemma", "morpho")
_BRACKETS = {"{": "}", "(": ")", "{|": "|}"}
_CHILD_MARKS = {"": PARENT, "...+": ABOVE, "...": ABOVE_OR_SAME}
_SIBLING_MARKS = {"": NEXT, ",,,+": BEFORE, ",,,": BEFORE_OR_SAME}


def _at(path: tuple[str, ...], value: Term) -> Term:
    """A structure that has a value at the end of a path."""
    for feature in reversed(path):
        value = structure([(feature, value)])
    return value


class BodyReader:
    """Reads the imports and the body of one class, and notes in it what linking will check."""

    def __init__(self, tokens: Tokens, grammar: Metagrammar, own: Class) -> None:
        self._tokens, self._grammar, self._class = tokens, grammar, own
        self._statements: list[Statement] = []
        self._shown: dict[str, str] = {}  # the new variables, as messages name them

    def body(self) -> tuple[Statement, ...]:
        """The imports that were read, and then the block that follows, if any."""
        if self._tokens.next.text in ("{", "{|"):
            self._block("")
        return tuple(self._statements)

    def call(self) -> Call:
        """Read a class's name and its arguments."""
        tokens, place = self._tokens, self._tokens.next.place
        name, arguments = tokens.name("a class's name"), []
        for _ in tokens.listed("]") if tokens.accept("[") else ():
            start, value = tokens.position, self._expression()
            arguments.append(self._named(value, f"the argument {tokens.since(start)}", place))
        call = Call(name, tuple(arguments), place)
        self._class.calls.append(call)
        self._statements.append(call)
        return call

    def _new(self, shown: str) -> str:
        name = f"({len(self._shown)})"
        self._shown[name] = shown
        return name

    def _named(self, value: Term, text: str, place: Place) -> str:
        """A variable for a value."""
        if len(value.variables) == 1 and not value.values and not value.features:
            return value.variables[0]
        name = self._new(text)
        self._statements.append(Equation(variable(name), value, text, place))
        return name

    @contextmanager
    def _apart(self) -> Iterator[list[Statement]]:
        """Gather the statements that are read meanwhile in a list of their own."""
        outer, self._statements = self._statements, []
        yield self._statements
        self._statements = outer

    def _choose(self, options: list[list[Statement]]) -> Choice:
        self._class.has_choice = True
        return Choice(tuple(map(tuple, options)))

    def _block(self, dimension: str) -> None:
        """Units in brackets. ``;`` and ``|`` bind equally, and group to the left."""
        tokens, place = self._tokens, self._tokens.next.place
        closing, options = _BRACKETS[tokens.take().text], [list[Statement]()]
        operators, operator = set[str](), ""
        with tokens.nested():
            while operator == "|" or not tokens.accept(closing):
                with self._apart() as unit:
                    self._unit(dimension)
                if operator == "|":
                    options.append(unit)
                elif len(options) > 1:
                    options = [[self._choose(options), *unit]]
                else:
                    options[0] += unit
                operators.add(operator)
                if not (operator := tokens.accept(";", "|")) and tokens.next.text != closing:
                    raise tokens.unexpected(f"';', '|' or {closing!r}")
        if operators >= {";", "|"}:
            cause = "; and | are mixed without brackets, so a | b ; c means {a | b} ; c"
            self._grammar.warnings.append(place.error(tokens.context + cause))
        options += [[]] * (closing == "|}")
        self._statements += [self._choose(options)] if len(options) > 1 else options[0]

    def _unit(self, dimension: str) -> None:
        tokens = self._tokens
        if tokens.next.kind == DIMENSION:
            self._dimension()
        elif tokens.next.text in _BRACKETS and not self._sees_choice_of_values():
            self._block(dimension)
        elif dimension == "syn" and tokens.next.text == "node":
            self._relations(self._tree())
        elif dimension in ("lemma", "morpho") and self._sees_field():
            self._field(LEMMA if dimension == "lemma" else MORPHO)
        else:
            self._equation(dimension)
        while tokens.next.text == "*=":
            start, place = tokens.position, tokens.take().place
            self._share((INTERFACE,), self._expression(), start, place)

    def _sees_choice_of_values(self) -> bool:
        return self._tokens.ahead(len(self._tokens.bracketed())).text == "="

    def _share(self, path: tuple[str, ...], value: Term, start: int, place: Place) -> None:
        text = self._tokens.since(start)
        self._statements.append(Equation(variable(SHARED), _at(path, value), text, place))

    def _dimension(self) -> None:
        tokens, place = self._tokens, self._tokens.next.place
        name = tokens.take().text.strip("<> \t")
        self._grammar.dimensions.add(name)
        if name in READ_DIMENSIONS:
            if tokens.next.text not in ("{", "{|"):
                raise tokens.unexpected("'{'")
            self._block(name)
            return
        self._class.has_ignored = True
        if "|" in tokens.skip_braces():
            cause = f"the choices in <{name}> are ignored, so XMG gives more entries"
            self._grammar.warnings.append(place.error(tokens.context + cause))

    def _equation(self, dimension: str) -> None:
        """An equation, a call, an interface's features, or a relation between variables."""
        tokens, start, place = self._tokens, self._tokens.position, self._tokens.next.place
        if tokens.next.text == "node" and tokens.ahead(1).text != "=":
            raise tokens.error("a node must stand inside <syn>{...}")
        left = self._expression()
        last = self._statements[-1] if self._statements else None
        if tokens.accept("="):
            right = self._expression()
            self._statements.append(Equation(left, right, tokens.since(start), place))
            self._note_instances(left, right)
        elif isinstance(last, Call) and left.variables == (last.result,):
            last.result = ""
        elif dimension == "iface":
            self._share((INTERFACE,), left, start, place)
        elif dimension == "syn" and left.variables and tokens.next.text in DOMINANCE + PRECEDENCE:
            self._relations(self._as_node(left, place))
        elif tokens.next.text in ("!>>", "^^"):
            raise tokens.error(f"the operator {tokens.next.text} is not supported")
        else:
            wanted = {"syn": "'=' or a relation such as ->", "lemma": "'<-'", "morpho": "'<-'"}
            raise tokens.unexpected(wanted.get(dimension, "'='"))

    def _note_instances(self, left: Term, right: Term) -> None:
        instances = self._class.instances
        for one, other in zip(left.variables, right.variables, strict=False):
            # An empty name stands for a value that may be any instance.
            instances.setdefault(one, []).extend(instances.get(other, [""]))

    def _expression(self) -> Term:
        tokens, start, place = self._tokens, self._tokens.position, self._tokens.next.place
        value = self._simple_expression()
        while tokens.accept("."):
            tokens.accept("?", "!")
            holder = self._named(value, tokens.since(start), place)
            feature = tokens.name("a name after the dot")
            self._class.selections.append((holder, feature, place))
            value = variable(self._new(text := tokens.since(start)))
            self._statements.append(Equation(variable(holder), _at((feature,), value), text, place))
        return value

    def _simple_expression(self) -> Term:
        tokens = self._tokens
        if tokens.accept("["):
            return self._attributes("feature", "]")
        if tokens.accept("@{"):
            if tokens.next.text == "}":
                raise tokens.unexpected("a value")
            return atoms(*(tokens.atom() for _ in tokens.listed("}")))
        if tokens.next.text in ("{", "("):
            return self._choice_of_values()
        if tokens.next.text in ("?", "!"):
            return variable(self._variable())
        if tokens.next.kind != NAME or tokens.next.text.isdecimal():
            return atoms(tokens.atom())
        if tokens.ahead(1).text == "[":
            call = self.call()
            call.result = self._new(f"{call.name}[]")
            self._class.instances[call.result] = [call.name]
            return variable(call.result)
        # Linking tells whether the name is a variable or an atom.
        self._class.names.add(tokens.next.text)
        return variable(tokens.take().text)

    def _variable(self) -> str:
        self._tokens.accept("?", "!")
        place, name = self._tokens.next.place, self._tokens.name("a variable")
        self._class.marked.setdefault(name, place)
        return name

    def _choice_of_values(self) -> Term:
        tokens, result, options = self._tokens, variable(self._new("a choice")), []
        closing = _BRACKETS[tokens.take().text]
        with tokens.nested():
            while True:
                start, place = tokens.position, tokens.next.place
                with self._apart() as option:
                    value = self._expression()
                    option.append(Equation(result, value, tokens.since(start), place))
                self._note_instances(result, value)
                options.append(option)
                if not tokens.accept("|"):
                    break
        tokens.expect(closing)
        self._statements += [self._choose(options)] if len(options) > 1 else options[0]
        return result

    def _attributes(self, kind: str, closing: str) -> Term:
        """Features or properties, after their opening bracket."""
        tokens, pairs = self._tokens, []
        for _ in tokens.listed(closing):
            place, name = tokens.next.place, tokens.name(f"a {kind} or {closing!r}")
            if kind == "property" and tokens.next.text != "=":
                name, atom = self._grammar.abbreviations.get(name, (name, "+"))
                value = atoms(atom)
            else:
                tokens.expect("=")
                value = self._expression()
            written = tuple(sorted(value.values.atoms)) if value.values else value.variables
            self._class.uses.append(Use(kind, name, written, place))
            pairs.append((name, value))
        return structure(pairs)

    def _as_node(self, value: Term, place: Place) -> str:
        name = self._named(value, "a node", place)
        if name not in self._shown:
            self._class.marked.setdefault(name, place)
        return name

    def _tree(self) -> str:
        """Read a node with the nodes in its braces, and give its variable."""
        tokens = self._tokens
        node, previous = self._node(), ""
        if not tokens.accept("{"):
            return node
        with tokens.nested():
            while not tokens.accept("}"):
                order = _SIBLING_MARKS[tokens.accept(*_SIBLING_MARKS) if previous else ""]
                dominance = _CHILD_MARKS[tokens.accept(*_CHILD_MARKS)]
                place = tokens.next.place
                if tokens.next.text != "node":
                    raise tokens.unexpected("a node or '}'")
                child = self._tree()
                self._relate(dominance, node, child, place)
                if previous:
                    self._relate(order, previous, child, place)
                previous = child
        return node

    def _node(self) -> str:
        tokens, place = self._tokens, self._tokens.take().place
        is_bare = tokens.next.kind == NAME and tokens.next.text not in ("node", "props", "feats")
        if is_bare or tokens.next.text in ("?", "!"):
            name = self._variable()
            text = f"node ?{name}"
        else:
            name, text = self._new("node"), "node"
        properties = features = ANY
        while opening := tokens.accept("(", "[", "props", "feats"):
            if opening == "(":
                properties &= self._attributes("property", ")")
            elif opening == "[":
                features &= self._attributes("feature", "]")
            elif opening == "props":
                properties &= variable(self._variable())
            else:
                features &= variable(self._variable())
        value = structure([(PROPERTIES, properties), (FEATURES, features)])
        self._statements.append(Equation(variable(name), value, text, place, name))
        return name

    def _relations(self, left: str) -> None:
        tokens = self._tokens
        while tokens.next.text in DOMINANCE + PRECEDENCE:
            _, operator, place = tokens.take()
            is_node = tokens.next.text == "node"
            right = self._tree() if is_node else self._as_node(self._expression(), place)
            self._relate(operator, left, right, place)
            left = right

    def _relate(self, operator: str, left: str, right: str, place: Place) -> None:
        one, other = (self._shown.get(name, f"?{name}") for name in (left, right))
        self._statements.append(Relation(operator, left, right, f"{one} {operator} {other}", place))

    def _sees_field(self) -> bool:
        tokens = self._tokens
        is_keyword = tokens.next.text in ("filter", "equation", "coanchor")
        return tokens.ahead(1).text == "<-" or (is_keyword and tokens.ahead(1).kind == NAME)

    def _field(self, dimension: str) -> None:
        """A line of a lemma or of a word's form."""
        tokens, start, place = self._tokens, self._tokens.position, self._tokens.next.place
        key = tokens.name("a field")
        path: tuple[str, ...]
        if tokens.accept("<-"):
            if key == "sem" and dimension == LEMMA:
                tokens.atom()
                if tokens.accept("["):
                    self._attributes("feature", "]")
                return
            path, value = (key,), self._expression()
        elif key == "coanchor":
            node = tokens.name("a node's name")
            tokens.expect("->")
            path, value = (COANCHORS, node, tokens.atom()), atoms("+")
            if tokens.accept("/"):
                tokens.atom()
        else:
            path = (FILTER,)
            if key == "equation":
                path = (EQUATIONS, tokens.name("a node's name"))
                tokens.expect("->")
            path += (tokens.name("a feature"),)
            while tokens.accept("."):
                path += (tokens.name("a feature"),)
            tokens.expect("=")
            value = self._expression()
        self._share((dimension, *path), value, start, place)
