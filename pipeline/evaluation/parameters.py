"""EVALB's parameter files."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.support.files import FilePath, display_name, read_lines
from treegraft.parser.trees.tree import escape_brackets

_ARGUMENTS = {
    "DEBUG": 1,
    "MAX_ERROR": 1,
    "CUTOFF_LEN": 1,
    "LABELED": 1,
    "DELETE_LABEL": 1,
    "DELETE_LABEL_FOR_LENGTH": 1,
    "QUOTE_LABEL": 1,
    "EQ_LABEL": 2,
    "EQ_WORD": 2,
}


@dataclass
class Parameters:
    """What the scorer ignores, and what it takes as equal.

    ``equal_labels`` gives each label its class. ``label_pairs`` has the ``EQ_LABEL`` lines
    themselves, for EVALB, which does not chain them.
    """

    labelled: bool = True
    cutoff: int = 40
    max_errors: int = 0
    deleted: set[str] = field(default_factory=set)
    deleted_for_length: set[str] = field(default_factory=set)
    equal_labels: dict[str, str] = field(default_factory=dict)
    equal_words: dict[str, str] = field(default_factory=dict)
    label_pairs: set[frozenset[str]] = field(default_factory=set)
    quote_labels: set[str] = field(default_factory=set)

    def label(self, label: str) -> str:
        """The label under which a bracket is matched."""
        return self.equal_labels.get(label, label) if self.labelled else ""

    def same_label(self, one: str, other: str) -> bool:
        """Whether two labels count as equal."""
        return self.equal_labels.get(one, one) == self.equal_labels.get(other, other)

    def same_word(self, one: str, other: str) -> bool:
        """Whether two words count as equal. A tree in brackets has ``_`` for a word's spaces."""
        one, other = (unicodedata.normalize("NFC", each).replace(" ", "_") for each in (one, other))
        return self.equal_words.get(one, one) == self.equal_words.get(other, other)


def read_parameters(path: FilePath | None, ignore: Iterable[str] = ()) -> Parameters:
    """Read an EVALB parameter file.

    Args:
        path: The file. Without one, the settings are those of COLLINS.prm, but for MAX_ERROR 0.
        ignore: More labels to leave out of the scores, as with ``DELETE_LABEL``.

    Raises:
        InputError: A line is not a parameter with its values.
    """
    parameters = Parameters(deleted=set(map(escape_brackets, ignore)))
    if path is None:
        parameters.deleted |= {"TOP", "-NONE-", ",", ":", "``", "''", "."}
        _set(parameters, "DELETE_LABEL_FOR_LENGTH", "-NONE-")
        _set(parameters, "EQ_LABEL", "ADVP", "PRT")
        return parameters
    for number, line in read_lines(path):
        if line.strip() and not line.lstrip().startswith("#"):
            try:
                _set(parameters, *escape_brackets(line).split())
            except InputError as error:
                raise error.at(display_name(path), number) from None
    return parameters


def _set(parameters: Parameters, key: str, *values: str) -> None:
    if key not in _ARGUMENTS:
        raise InputError(f"{excerpt(key)} is not an EVALB parameter")
    if len(values) < _ARGUMENTS[key]:
        raise InputError(f"{key} takes {_ARGUMENTS[key]} value(s)")
    value = values[0]
    if key in ("MAX_ERROR", "CUTOFF_LEN", "LABELED"):
        if not (value.isascii() and value.isdigit() and len(value) < 10):
            raise InputError(f"{key} takes a whole number, not {excerpt(value)}")
        if key == "LABELED":
            parameters.labelled = int(value) != 0
        else:
            setattr(parameters, "cutoff" if key == "CUTOFF_LEN" else "max_errors", int(value))
    elif key == "DELETE_LABEL":
        parameters.deleted.add(value)
    elif key == "DELETE_LABEL_FOR_LENGTH":
        parameters.deleted_for_length.add(value)
    elif key == "QUOTE_LABEL":
        parameters.quote_labels.add(value)
    elif key in ("EQ_LABEL", "EQ_WORD"):
        if key == "EQ_LABEL":
            parameters.label_pairs.add(frozenset(values[:2]))
        equal = parameters.equal_labels if key == "EQ_LABEL" else parameters.equal_words
        first, second = (equal.get(each, each) for each in values[:2])
        equal.update({name: first for name in [second, *equal] if equal.get(name, name) == second})
