"""The entries of a grammar's file, which are read only when a sentence needs them."""

from __future__ import annotations

import re

from treegraft.parser.formats.scanning import Scanner
from treegraft.parser.formats.sexp.notation import NUMBER, TOKEN
from treegraft.parser.grammar.lexicon import Lexicon, headword
from treegraft.parser.grammar.model import Entry

_PLAIN_WORD = re.compile(rf"\(word ({TOKEN}) :trees \((\w+)\) :weight ({NUMBER})\)\n")
_WordLine = tuple[str, str, str, int]  # word, tree, weight and line number


class Words:
    """A file's entries, of which the plain ones stay unread until a sentence needs them."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._records: dict[str, list[Entry | _WordLine]] = {}
        self._samples: list[Entry] = []
        self._trees: set[str] = set()

    def add(self, entry: Entry) -> None:
        self._records.setdefault(headword(entry.word), []).append(entry)
        self._samples.append(entry)

    def skim(self, scanner: Scanner) -> bool:
        """Take the plain lines that come next, and say whether there were any."""
        records, trees, text = self._records, self._trees, scanner.text
        line = first = scanner.line
        at = scanner.position
        while found := _PLAIN_WORD.match(text, at):
            word, tree, weight = found.groups()
            word = word.strip('"')
            record = word, tree, weight, line
            records.setdefault(word if word.isascii() else headword(word), []).append(record)
            if tree not in trees:
                trees.add(tree)
                self._samples.append(self._entry(record))
            at, line = found.end(), line + 1
        scanner.position = at
        return line > first

    def _entry(self, record: Entry | _WordLine) -> Entry:
        if isinstance(record, Entry):
            return record
        word, tree, weight, line = record
        return Entry(word, trees=(tree,), weight=float(weight), file=self._file, line=line)

    def lexicon(self) -> Lexicon:
        return Lexicon.of_records(self._records, self._entry, self._samples)
