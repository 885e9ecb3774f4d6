"""The Lisp data in XTAG's files."""

from __future__ import annotations

import re
from collections.abc import Iterator

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_NESTING

_TOKEN = re.compile(r"""[()]|"[^"\\]*(?:\\[\s\S][^"\\]*)*"|;.*|[^\s()";]+|\"""")
_GREEK = str.maketrans("\x02\x03\x06", "αβε")  # the font of the XTAG system has them there

Form = str | list["Form"]  # a string keeps its quotes, which tell it from a symbol


def with_greek(text: str) -> str:
    """Text with the letters that XTAG's control characters stand for."""
    for code, letter in _GREEK.items():
        text = text.replace(chr(code), chr(letter))
    return text


def read_forms(text: str, name: str) -> Iterator[tuple[int, list[Form]]]:
    """The lists at the top level, each with its line."""
    stack: list[list[Form]] = []
    line, counted = 1, 0
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token == "(":
            if not stack:
                line, counted = line + text.count("\n", counted, found.start()), found.start()
            stack.append([])
            if len(stack) > MAX_NESTING:
                cause = f"this is nested deeper than the limit of {MAX_NESTING} levels"
                raise InputError(cause, name, line)
        elif token == '"' or (token == ")" and not stack):
            cause = "a closing quote is missing" if token == '"' else "a bracket closes nothing"
            raise InputError(cause, name, text.count("\n", 0, found.start()) + 1)
        elif token == ")":
            closed = stack.pop()
            if stack:
                stack[-1].append(closed)
            else:
                yield line, closed
        elif stack and token[0] != ";":
            stack[-1].append(token)
    if stack:
        raise InputError("a closing bracket is missing", name, line)


def string(form: Form | None) -> str | None:
    """The text of a form that is a string."""
    if not isinstance(form, str) or form[0] != '"':
        return None
    return re.sub(r"\\([\s\S])", r"\1", form[1:-1]) if "\\" in form else form[1:-1]


def options(forms: list[Form]) -> dict[str, Form]:
    """What follows each ``:keyword``, by the keyword in lower case."""
    found: dict[str, Form] = {}
    rest = iter(forms)
    for form in rest:
        if isinstance(form, str) and form[0] == ":":
            found[form.lower()] = next(rest, "NIL")
    return found
