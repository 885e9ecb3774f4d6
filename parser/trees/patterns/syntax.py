"""Read a pattern.

    pattern      = node ("|" node)*
    node         = (description | "(" node ")") [any]
    any          = all ("|" all)*
    all          = condition (["&"] condition)*
    condition    = ["!" | "?"] (RELATION child | "<..." "{" child (";" child)* "}"
                                | "[" any "]" | "(" any ")")
    child        = description | "(" node ")"
    description  = ["!"] ["@"] (labels ["=" NAME] | "~" NAME ["=" NAME] | "=" NAME)
    labels       = WORD ("|" WORD)* | "__" | "_ROOT_" | "/" EXPRESSION "/" ("#" NUMBER "%" NAME)*

The result is made of parts, each of which is true or false of a node.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.trees.patterns.relations import BY_HEADS, CHAINED, NUMBERED, PLAIN

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    import regex

MAX_LENGTH, MAX_NESTING = 100_000, 40
ANY, ROOT = "__", "_ROOT_"
_EXACTLY = "<..."
_SYMBOLS = sorted({*PLAIN, *BY_HEADS, *NUMBERED, *CHAINED, _EXACTLY}, key=len, reverse=True)
_RELATION = re.compile("|".join(map(re.escape, _SYMBOLS)))
_MARKS = r"\s()/|@!#%&=?\[\]><~.,$:"
_WORD, _WORD_IN_BRACES = (rf"[^{_MARKS}0-9_{{}};][^{_MARKS}{more}]*" for more in ("", "{};"))
_EXPRESSION = re.compile(r"/((?:\\.|[^/\\\n])*)/")
_NUMBER = re.compile("[0-9]{1,9}")
_SPACE = re.compile(r"\s*")
_SHOWN = 60  # characters on each side of a fault
_TWO_NEGATIONS = "as in Tregex, a relation that is negated twice stays negated"
_NEGATED_NAME = "as in Tregex, a ! before =name or ~name does nothing; write !== =name or !== ~name"
_BACKWARD_CHAIN = (
    "as in Tregex, A ,+(C) B finds the nodes that start the phrase before A, not those that end it;"
    " for those write A=a : (B .+(C) =a)"
)
_TOP_DISJUNCTION = (
    "as in Tregex, a | before a node divides the whole pattern; for a choice of labels write A|B"
    " or /A|B/, without spaces"
)


class PatternError(InputError):
    """A pattern that cannot be read. It prints with a caret under the place.

    Args:
        cause: What is wrong.
        pattern: The pattern.
        position: The index of the character at fault.
    """

    def __init__(self, cause: str, pattern: str, position: int) -> None:
        super().__init__(cause)
        self.args = cause, pattern, position
        self.pattern = pattern
        self.position = position

    def __str__(self) -> str:
        from treegraft.parser.drawing.layout import cells, visible

        text, at = re.sub(r"\s", " ", self.pattern), self.position
        before = visible("..." * (at > _SHOWN) + text[max(at - _SHOWN, 0) : at])
        after = visible(text[at : at + _SHOWN] + "..." * (len(text) > at + _SHOWN))
        return f"{super().__str__()}\n  {before}{after}\n  {' ' * cells(before)}^"


class Part:
    """A part of a pattern.

    Attributes:
        parts: Those directly inside it.
        gives: The names and variables to which it may give a value. A variable's starts with %.
        reads: Those on whose values it depends.
    """

    def __init__(self, *parts: Part, gives: Iterable[str] = (), reads: Iterable[str] = ()) -> None:
        self.parts = parts
        self.gives: frozenset[str] = frozenset(gives).union(*(part.gives for part in parts))
        self.reads: frozenset[str] = frozenset(reads).union(*(part.reads for part in parts))


class All(Part):
    """Each of the parts holds. With none, it is true of every node."""


class Any(Part):
    """One of the parts holds."""


class Optional(Part):
    """Always true; if the part holds, its first way of holding gives its names."""


class Not(Part):
    """The part does not hold."""

    def __init__(self, part: Part) -> None:
        super().__init__(part)
        self.gives = frozenset()


class Label(Part):
    """The node's label is one of some words, or has a match of an expression.

    ``groups`` pairs the numbers of the expression's groups with variables.
    """

    def __init__(
        self,
        wanted: frozenset[str] | regex.Pattern[str],
        basic: bool,
        negated: bool,
        groups: list[tuple[int, str]],
    ) -> None:
        variables = [variable for _, variable in groups]
        super().__init__(gives=variables, reads=variables)
        self.wanted, self.basic, self.negated, self.groups = wanted, basic, negated, groups


class Name(Part):
    """Always true; it gives the node a name."""

    def __init__(self, name: str) -> None:
        super().__init__(gives=[name])
        self.name = name


class SameNode(Part):
    """The node is the one with this name."""

    def __init__(self, name: str) -> None:
        super().__init__(reads=[name])
        self.name = name


class SameLabel(Part):
    """The node has the label, or the basic category, of the one with this name."""

    def __init__(self, name: str, basic: bool) -> None:
        super().__init__(reads=[name])
        self.name, self.basic = name, basic


class Related(Part):
    """The part holds of some node that is in a relation to this one.

    ``place`` is the 2 of ``<2``, and ``chain`` the ``VP`` of ``<+(VP)``.
    """

    def __init__(self, symbol: str, part: Part, place: int = 0, chain: Label | None = None) -> None:
        super().__init__(part)
        self.symbol, self.place, self.chain = symbol, place, chain


class PatternReader:
    """Reads one pattern.

    Attributes:
        names: The nodes' names, in the order in which they are written.
        notes: Where Tregex does not do what the pattern seems to say, and so neither do we.
    """

    def __init__(self, text: str) -> None:
        self._text = text
        self._at = self._depth = self._negations = self._braces = 0
        self._named: set[str] = set()  # in this branch of each disjunction
        self.names: dict[str, None] = {}
        self.notes: dict[str, None] = {}

    def read(self) -> Part:
        """Raises PatternError if the text is no pattern."""
        if len(self._text) > MAX_LENGTH:
            raise self._fault(f"the pattern is over the limit of {MAX_LENGTH:,} characters")
        branches = [self._node()]
        while self._take("|"):
            if self._text[: self._at - 1].rstrip()[-1] not in ")]" and _relates(branches[-1]):
                self.notes[_TOP_DISJUNCTION] = None
            self._named = set()
            branches.append(self._node())
        if self._peek():
            closes = self._peek() in ")]}"
            raise self._fault("this bracket closes nothing") if closes else self._no_relation()
        return _joined(Any, branches)

    def _node(self) -> Part:
        first = self._child()
        return All(first, self._any()) if self._starts_condition() else first

    def _child(self) -> Part:
        if self._peek() != "(":
            return self._description()
        opening = self._open()
        node = self._node()
        self._close(opening, ")")
        return node

    def _any(self) -> Part:
        before, after = set(self._named), set()
        branches = []
        while True:
            branches.append(self._all())
            after |= self._named
            bar = self._at
            # Outside all brackets, `|` before a node starts another whole pattern.
            if not self._take("|") or not (self._depth or self._starts_condition()):
                self._at, self._named = bar, after
                return _joined(Any, branches)
            self._named = set(before)

    def _all(self) -> Part:
        parts = [self._condition()]
        while self._take("&") or self._starts_condition():
            parts.append(self._condition())
        return _joined(All, parts)

    def _starts_condition(self) -> bool:
        start = self._at
        while self._take("!") or self._take("("):
            pass
        found = self._peek() in ("?", "[") or _RELATION.match(self._text, self._at)
        self._at = start
        return bool(found)

    def _condition(self) -> Part:
        if self._take("?"):
            return Optional(self._plain_condition())
        if self._peek() != "!":
            return self._plain_condition()
        self._negations += 1
        marks = 0
        while self._take("!"):
            marks += 1
        part = self._plain_condition()
        self._negations -= 1
        if marks > 1 or isinstance(part, Not):
            self.notes[_TWO_NEGATIONS] = None
        return part if isinstance(part, Not) else Not(part)

    def _plain_condition(self) -> Part:
        if closing := {"[": "]", "(": ")"}.get(self._peek()):
            opening = self._open()
            part = self._any()
            self._close(opening, closing)
            return part
        if not (symbol := self._match(_RELATION)):
            raise self._no_relation()
        if symbol == _EXACTLY:
            return self._exact_children()
        if symbol == ",+":
            self.notes[_BACKWARD_CHAIN] = None
        chain = self._chain() if symbol in CHAINED else None
        place = self._place(symbol) if symbol in NUMBERED else 0
        return Related(symbol, self._child(), place, chain)

    def _place(self, symbol: str) -> int:
        start = self._at
        digits = self._match(_NUMBER)
        spaced = self._text[start : start + 1].isspace()
        if digits and spaced and (self._peek() in ")]|&" or self._starts_relation()):
            self._at = start  # it was meant as a word, and is refused as one
            return 0
        if (digits and not int(digits)) or (not digits and symbol not in PLAIN):
            raise self._fault("expected a place here; places count from 1", start)
        return int(digits or 0)

    def _starts_relation(self) -> bool:
        return bool(_RELATION.match(self._text, self._at))

    def _chain(self) -> Label:
        if self._peek() != "(":
            raise self._fault("expected the chain's labels in brackets, as in <+(VP)")
        opening = self._open()
        chain = Label(frozenset(), False, True, []) if self._take(ANY) else self._description()
        if not isinstance(chain, Label) or chain.groups:
            raise self._fault("a chain takes labels only, without names or variables", opening + 1)
        if not self._take(")"):
            raise self._fault("expected ), since a chain takes labels only")
        self._depth -= 1
        return chain

    def _exact_children(self) -> Part:
        if self._peek() != "{":
            raise self._fault("expected the children in braces, as in <... { DT ; NN }")
        opening = self._open()
        self._braces += 1
        listed = [self._child()]
        while self._take(";"):
            listed.append(self._child())
        self._braces -= 1
        self._close(opening, "}")
        places = [Related("<", child, place) for place, child in enumerate(listed, 1)]
        return All(Not(Related("<", All(), len(listed) + 1)), *places)

    def _description(self) -> Part:
        negated, basic = self._take("!"), self._take("@")
        if negated and self._peek() in ("=", "~"):
            self.notes[_NEGATED_NAME] = None
        if self._take("="):
            return SameNode(self._known_name())
        part = (
            SameLabel(self._known_name(), basic)
            if self._take("~")
            else self._labels(basic, negated)
        )
        if self._peek() != "=" or self._starts_relation():
            return part
        self._take("=")
        return All(part, Name(self._new_name()))

    def _labels(self, basic: bool, negated: bool) -> Part:
        if self._take(ANY):
            return Not(All()) if negated else All()
        if self._take(ROOT):
            return Related(">", All()) if negated else Not(Related(">", All()))
        if self._peek() == "/":
            expression = self._expression()
            return Label(expression, basic, negated, self._groups(expression.groups, negated))
        word = _WORD_IN_BRACES if self._braces else _WORD
        more = word.replace("0-9_", "")
        words = self._match(re.compile(rf"{word}(?:\|{more})*"))
        if not words:
            raise self._no_node()
        if self._text.startswith("|", self._at):
            cause = "expected a word after |; an /expression/ cannot be one of a choice of words"
            raise self._fault(cause, self._at + 1)
        return Label(frozenset(words.split("|")), basic, negated, [])

    def _expression(self) -> regex.Pattern[str]:
        from treegraft.parser.trees.patterns.expressions import compile_expression

        start = self._at
        if not (text := self._match(_EXPRESSION)):
            raise self._fault("this regular expression has no closing /")
        try:
            return compile_expression(text[1:-1])
        except InputError as error:
            raise self._fault(f"bad regular expression: {error.cause}", start) from None

    def _groups(self, count: int, negated: bool) -> list[tuple[int, str]]:
        groups = []
        while self._take("#"):
            start = self._at
            if negated:
                raise self._fault("a negated expression has no groups for a variable", start - 1)
            if not (digits := self._match(_NUMBER)) or not self._take("%"):
                raise self._fault("expected a group's number and a variable, as in #1%index")
            if int(digits) > count:
                raise self._fault(f"the regular expression has no group {digits}", start)
            groups.append((int(digits), "%" + self._name()))
        return groups

    def _name(self) -> str:
        if name := self._match(re.compile(_WORD_IN_BRACES if self._braces else _WORD)):
            return name
        raise self._fault("expected a name, which starts with a letter")

    def _known_name(self) -> str:
        if (name := self._name()) not in self.names:
            raise self._fault(f"no earlier node is named {excerpt(name)}", self._at - len(name))
        return name

    def _new_name(self) -> str:
        name = self._name()
        if self._negations:
            raise self._fault("a node under a negation cannot have a name", self._at - len(name))
        if name in self._named:
            cause = f"a node is already named {excerpt(name)}; to refer to it, write only ={name}"
            raise self._fault(cause, self._at - len(name))
        self._named.add(name)
        self.names[name] = None
        return name

    def _open(self) -> int:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self._fault(f"the brackets are nested over the limit of {MAX_NESTING} levels")
        self._at += 1
        return self._at - 1

    def _close(self, opening: int, closing: str) -> None:
        if not self._peek():
            raise self._fault("this bracket is never closed", opening)
        if not self._take(closing):
            raise self._fault(f"expected a relation or {closing}, found {self._found()}")
        self._depth -= 1

    def _peek(self) -> str:
        """The next character after any spaces, or nothing at the end."""
        self._at += len(_SPACE.match(self._text, self._at)[0])  # type: ignore[index]
        return self._text[self._at : self._at + 1]

    def _take(self, mark: str) -> bool:
        found = bool(self._peek()) and self._text.startswith(mark, self._at)
        self._at += found * len(mark)
        return found

    def _match(self, token: re.Pattern[str]) -> str:
        self._peek()
        found = token.match(self._text, self._at)
        self._at = found.end() if found else self._at
        return found[0] if found else ""

    def _found(self) -> str:
        return excerpt(self._text[self._at :].split()[0], 20) if self._peek() else "the end"

    def _no_relation(self) -> PatternError:
        return self._fault(f"expected a relation such as < or $, found {self._found()}")

    def _no_node(self) -> PatternError:
        cause = f"expected a label, an /expression/ or __, found {self._found()}"
        before, after = self._text[: self._at].split(), self._text[self._at :].split()
        if before and re.fullmatch(r"[(!@]*\w+\$", before[-1]):
            cause += f"; a label with $ is written /^{before[-1].lstrip('(!@')[:-1]}\\$$/"
        elif after and (word := re.match(r"[0-9]+|[.,:$?#%&](?=[)\]]*$)", after[0])):
            cause += f"; such a label is written /^{re.escape(word[0])}$/"
        return self._fault(cause)

    def _fault(self, cause: str, position: int | None = None) -> PatternError:
        return PatternError(cause, self._text, self._at if position is None else position)


def _joined(kind: type[Part], parts: list[Part]) -> Part:
    return parts[0] if len(parts) == 1 else kind(*parts)


def _relates(part: Part) -> bool:
    return isinstance(part, Related) or any(map(_relates, part.parts))
