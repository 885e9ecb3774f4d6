"""The tokens of a ``.mg`` file, with those of the files that it includes spliced in."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import NamedTuple
from unicodedata import normalize

from treegraft.parser.metagrammar.xmg.syntax import Place
from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.files import read_blocks
from treegraft.parser.support.limits import MAX_NESTING
from treegraft.parser.support.nesting import NestingReader

NAME, STRING, DIMENSION, MARK, END = "name", "string", "dimension", "mark", "end"
_MOST_INCLUDES = 1000
_TOKEN = re.compile(
    r"""(?P<blank>(?:\s+|[%#].*)+)
    | include[ \t]+(?P<include>"[^"\n]+"|[^\s%#]+\.\w+(?![^\s%#]))
    | (?P<name>\w(?:[\w\u0300-\u036f]|-(?![LR]?>))*)
    | (?P<string>"(?:[^"\\\n]|\\.)*")
    | (?P<dimension><[ \t]*\w+[ \t]*>)
    | (?P<mark>(?:->|>>)[+*]?|-[LR]>|!>>|\^\^|(?:\.\.\.|,,,)\+?|\.\.|[*+]=|<-|@\{|\{\||\|\}|.)""",
    re.VERBOSE,
)
_OPENING, _CLOSING = ("{", "{|", "@{", "("), ("}", "|}", ")")


class Token(NamedTuple):
    """A string's ``text`` has its quotes, so that it never equals a keyword or a mark."""

    kind: str
    text: str
    place: Place


class Tokens(NestingReader):
    """A cursor over the tokens. ``sources`` has the text of each file that was read."""

    def __init__(self, text: str, name: str, encoding: str | None = None) -> None:
        self.sources = {name: text}
        self.warnings: list[InputError] = []
        self.context, self.position = "", 0
        self._encoding, self._includes = encoding, 0
        self._tokens = list(self._split(name, []))
        self._tokens.append(
            Token(END, "", self._tokens[-1].place if self._tokens else Place(name, 1))
        )
        self.next = self._tokens[0]

    def _split(self, name: str, includers: list[str]) -> Iterator[Token]:
        place = Place(name, 1)
        for found in _TOKEN.finditer(self.sources[name]):
            kind = found.lastgroup or MARK
            if kind == "blank":
                place = Place(name, place.line + found[0].count("\n"))
            elif kind == "include":
                chain = [*includers, name]
                yield from self._split(self._include(found[kind].strip('"'), place, chain), chain)
            else:
                yield Token(kind, normalize("NFC", found[0]), place)

    def _include(self, wanted: str, place: Place, chain: list[str]) -> str:
        """Read a file from the working directory, as XMG does, or else from beside its includer."""
        beside = os.path.join(os.path.dirname(place.file), wanted)
        found = [path for path in (wanted, beside) if os.path.isfile(path)]
        if not found:
            raise place.error(f"there is no file {excerpt(wanted, 200)} to include")
        path = found[0]
        if not os.path.samefile(path, found[-1]):
            cause = f"{path} is taken from the working directory, though there is {beside} too"
            self.warnings.append(place.error(cause))
        for start, includer in enumerate(chain):
            if os.path.realpath(includer) == os.path.realpath(path):
                raise place.error(f"a circle of includes: {' -> '.join([*chain[start:], path])}")
        self._includes += 1
        if self._includes > _MOST_INCLUDES:
            raise place.error(f"this is over the limit of {_MOST_INCLUDES:,} includes")
        if len(chain) > MAX_NESTING:
            raise place.error(f"includes are nested deeper than the limit of {MAX_NESTING} levels")
        if path not in self.sources:
            self.sources[path] = "".join(read_blocks(path, self._encoding))
        elif re.search(r"^[ \t]*class\s", self.sources[path], re.MULTILINE):
            cause = f"{path} is included again, so each of its classes gives its trees twice"
            self.warnings.append(place.error(cause))
        return path

    def ahead(self, count: int) -> Token:
        """The token that comes so many after the next."""
        return self._tokens[min(self.position + count, len(self._tokens) - 1)]

    def take(self) -> Token:
        """Read the next token."""
        token, self.next = self.next, self.ahead(1)
        self.position += 1
        return token

    def rewind(self) -> None:
        """Go back to the first token."""
        self.position, self.next = 0, self._tokens[0]

    def accept(self, *texts: str) -> str:
        """Read one of these, if it comes next."""
        return self.take().text if self.next.text in texts else ""

    def expect(self, text: str) -> None:
        """Read this, which must come next."""
        if not self.accept(text):
            raise self.unexpected(repr(text))

    def name(self, what: str) -> str:
        """Read an identifier or a number, which must come next."""
        if self.next.kind != NAME:
            raise self.unexpected(what)
        return self.take().text

    def atom(self) -> str:
        """Read an identifier, a number, a string, ``+`` or ``-``."""
        if self.next.kind == STRING:
            return re.sub(r"\\(.)", r"\1", self.take().text[1:-1])
        if self.accept("-"):
            is_number = self.next.text.isdecimal() and self.next.place == self.ahead(-1).place
            return "-" + (self.take().text if is_number else "")
        return self.accept("+") or self.name("a value")

    def listed(self, closing: str) -> Iterator[None]:
        """Yield before each item of a list with commas, and read its closing bracket."""
        with self.nested():
            while not self.accept(closing):
                yield
                if self.next.text != closing and not self.accept(","):
                    raise self.unexpected(f"',' or {closing!r}")

    def bracketed(self) -> list[str]:
        """The tokens from the bracket that comes next to its partner, without reading them."""
        depth, texts = 0, list[str]()
        while depth or not texts:
            token = self.ahead(len(texts))
            if token.kind == END:
                raise self.error(f"this {self.next.text!r} is never closed")
            depth += (token.text in _OPENING) - (token.text in _CLOSING)
            texts.append(token.text)
        return texts

    def skip_braces(self) -> list[str]:
        """Read past a block in braces, and give its tokens."""
        if self.next.text != "{":
            raise self.unexpected("'{'")
        return [self.take().text for _ in self.bracketed()]

    def since(self, start: int) -> str:
        """What was read from a position on, for a message."""
        text = " ".join(token.text for token in self._tokens[start : self.position][:30])
        text = re.sub(r"(?<=[?!.(\[{]) | (?=[.,)\[\]}])", "", text)
        return text if len(text) <= 60 else text[:57] + "..."

    def error(self, cause: str) -> InputError:
        """An error at the next token."""
        return self.next.place.error(self.context + cause)

    def unexpected(self, wanted: str) -> InputError:
        """An error that says what should have come next."""
        if self.next.text == '"':
            return self.error("the closing quote is missing")
        found = "the end" if self.next.kind == END else excerpt(self.next.text)
        return self.error(f"expected {wanted}, found {found}")
