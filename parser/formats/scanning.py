"""What the readers of grammar languages share: a cursor over text, and feature structures."""

from __future__ import annotations

import json
import math
import re
from bisect import bisect_left

from treegraft.parser.grammar.features import Term, Values, structure, variable
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.nesting import NestingReader

_ATOM = re.compile(r"""[^\s\[\](){},;=|&~?$:"'<>@#%][^\s\[\](){},;=|&:"<>]*""")
_QUOTED = re.compile(r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'""")
_VARIABLE = re.compile(r"[?$](?:\w+::)*\w+")
# What has the probability 0 is still in the grammar, as in NLTK, and comes last.
_LEAST_PROBABILITY = 1e-300


class Scanner(NestingReader):
    """Skips blanks and comments before each thing that it reads."""

    def __init__(self, text: str, name: str, comment: str) -> None:
        self.text, self.name, self.position = text, name, 0
        self.context = ""
        self._blank = re.compile(rf"(?:\s+|{comment})*")
        self._line_ends = [match.start() for match in re.finditer(r"\n(?!\Z)", text)]

    def _skip(self) -> int:
        blank = self._blank.match(self.text, self.position)
        assert blank is not None
        self.position = blank.end()
        return self.position

    @property
    def line(self) -> int:
        """The line of what comes next."""
        return bisect_left(self._line_ends, self._skip()) + 1

    def error(self, cause: str, line: int | None = None) -> InputError:
        """An error at this place."""
        return InputError(self.context + cause, self.name, line or self.line)

    def unexpected(self, wanted: str) -> InputError:
        """An error that says what should have come next."""
        found = self.text[self._skip() : self.position + 30].split()
        return self.error(f"expected {wanted}, found {excerpt(found[0]) if found else 'the end'}")

    def at_end(self) -> bool:
        """Whether nothing is left."""
        return self._skip() == len(self.text)

    def sees(self, *texts: str) -> bool:
        """Whether one of these comes next."""
        return self.text.startswith(texts, self._skip())

    def accept(self, text: str) -> bool:
        """Read this if it comes next."""
        found = self.sees(text)
        self.position += len(text) * found
        return found

    def expect(self, text: str) -> None:
        """Read this, which must come next."""
        if not self.accept(text):
            raise self.unexpected(repr(text))

    def match(self, pattern: re.Pattern[str]) -> str | None:
        """Read what fits a pattern, if it comes next."""
        found = pattern.match(self.text, self._skip())
        if found:
            self.position = found.end()
        return found[0] if found else None

    def quoted(self) -> str | None:
        """Read a string, if one comes next. Double quotes allow JSON's escapes."""
        text = self.match(_QUOTED)
        if text is None or text[0] == "'":
            return text and text[1:-1]
        try:
            return str(json.loads(text, strict=False))
        except ValueError:
            raise self.error(f"{excerpt(text)} has a bad escape") from None

    def word(self, what: str, pattern: re.Pattern[str] = _ATOM) -> str:
        """Read a name or a string, which must come next."""
        text = self.quoted()
        text = self.match(pattern) if text is None else text
        if text is None:
            raise self.unexpected(what)
        return text

    def weight(self, is_probability: bool) -> float:
        """Read a weight, or a probability as one."""
        try:
            return read_weight(self.word("a number"), is_probability)
        except InputError as error:
            raise self.error(error.cause) from None

    def term(self) -> Term:
        """Read a value: ``a|b``, ``~a``, ``?x`` or ``[f=v, g=w]``, or several joined by ``&``."""
        term = self.term_part()
        while self.accept("&"):
            term &= self.term_part()
        return term

    def term_part(self, alone: bool = False) -> Term:
        """Read a value without ``&``; ``alone``, also without a bare ``|``, which is then "or"."""
        if name := self.match(_VARIABLE):
            return variable(name[1:])
        if self.accept("value("):
            with self.nested():
                term = self.term()
            self.expect(")")
            return term
        if self.accept("["):
            features = []
            with self.nested():
                while not self.accept("]"):
                    feature = self.word("a feature or ']'")
                    if not self.accept(":"):
                        self.expect("=")
                    features.append((feature, self.term()))
                    if not self.sees("]"):
                        self.expect(",")
            return structure(features)
        excluded = self.accept("~")
        atoms = {self.word("a value")}
        while not alone and self.accept("|"):
            if excluded:
                self.accept("~")
            atoms.add(self.word("a value"))
        return Term(values=Values(frozenset(atoms), excluded))


def read_weight(text: str, is_probability: bool) -> float:
    """A weight, which for a probability is its negative logarithm."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"{excerpt(text)} is not a number") from None
    if is_probability and not 0 <= value <= 1:
        raise InputError(f"the probability {text} is not between 0 and 1")
    if not 0 <= value < math.inf:
        raise InputError(f"the weight {text} is not 0 or more")
    return 0.0 - math.log(max(value, _LEAST_PROBABILITY)) if is_probability else value


def quote(text: str, bare: re.Pattern[str] = _ATOM) -> str:
    """A name as the scanner reads it back."""
    return (
        text if bare.fullmatch(text) and text != "value" else json.dumps(text, ensure_ascii=False)
    )


def format_term(term: Term) -> str:
    """A value as the scanner reads it back."""
    parts = [f"?{name}" for name in term.variables]
    if term.values:
        parts.append("~" * term.values.excluded + "|".join(map(quote, sorted(term.values.atoms))))
    if term.features or not parts:
        parts.append(
            "[" + ", ".join(f"{quote(f)}={format_term(v)}" for f, v in term.features) + "]"
        )
    return "&".join(parts)
