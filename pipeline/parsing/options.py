"""What can be asked of a parse. The API, the commands and the server all pass on this one type."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TypeVar

from treegraft.parser.support.errors import InputError, excerpt

Method = TypeVar("Method", bound=Callable[..., object])


@dataclass(frozen=True)
class ParseOptions:
    """The keyword arguments that every ``parse`` method of a ``Pipeline`` takes.

    Attributes:
        k_best: Give each parse up to ``k_best - 1`` alternatives, each with another tree.
        functions: Put function tags on the labels, as in ``NP-SBJ``.
        confidence: Give each phrase its probability.
        consensus: Give the tree of the phrases that are more likely than not, in place of the best
            derivation's. The weight, supertags and heads are still that one's.
        root: The label of the tree's root, in place of the model's ``TOP``.
        binarize: Give the tree as ``Parse.binarized`` does. The nodes that this adds are not
            among a parse's phrases or constituents.

    Raises:
        InputError: An option has a value that it cannot have.
    """

    k_best: int = 1
    functions: bool = False
    confidence: bool = False
    consensus: bool = False
    root: str | None = None
    binarize: bool = False

    def __post_init__(self) -> None:
        if self.k_best < 1:
            raise InputError("k_best must be 1 or more")
        if self.root is not None and re.search(r"[\s()]", self.root):
            raise InputError(f"a root's label has no spaces or brackets: {excerpt(self.root)}")


def options_in(source: object) -> ParseOptions:
    """The options that a command's flags or a request's fields give, by the same names."""
    names = (each.name for each in fields(ParseOptions))
    return ParseOptions(**{name: getattr(source, name) for name in names if hasattr(source, name)})


def takes_options(method: Method) -> Method:
    """Spell out a method's ``**options`` in its signature, for ``help`` and for completion."""
    signature = inspect.signature(method)
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    options = inspect.signature(ParseOptions).parameters.values()
    keywords = [each.replace(kind=each.KEYWORD_ONLY) for each in options]
    vars(method)["__signature__"] = signature.replace(parameters=own + keywords)
    return method
