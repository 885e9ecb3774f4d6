"""What ``measure`` counts: a file of patterns, and of ratios between their counts."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from treegraft.parser.supertag import EMPTY
from treegraft.parser.support.errors import InputError, excerpt, nearest, notify
from treegraft.parser.support.files import FilePath, display_name, read_lines
from treegraft.parser.trees.patterns.heads import HeadFinder, collins_head
from treegraft.parser.trees.patterns.matching import Pattern
from treegraft.parser.trees.patterns.numbered import NumberedTree, number_tree
from treegraft.parser.trees.patterns.syntax import MAX_LENGTH, PatternError
from treegraft.pipeline.treebank.normalize import TOP, category, normalize, without_functions

DOCUMENT, DEPTH = "document", "depth"  # the first and the last column
_VERSION = "1"
_ROOT = "ROOT"  # as in the patterns that users bring
_RULE = re.compile(r"(let|count|ratio)\s+([^\s=]+)\s*=\s*(.*)", re.DOTALL)
_USE = re.compile(r"(?<!\\[pPx])\{([A-Za-z]\w*)\}")
_DIGITS = 4


@dataclass
class Units:
    """Counts, each the sum of some patterns' matches, and ratios of two counts."""

    counts: dict[str, list[Pattern]] = field(default_factory=dict)
    ratios: dict[str, tuple[str, str]] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        return [DOCUMENT, *self.counts, *self.ratios, DEPTH]

    def __call__(self, tree: NumberedTree, wording: object = None) -> list[int]:
        """A sentence's tally: its counts, its depth and a 1; or nothing, if it has no word."""
        if (plain := _as_parsed(tree)) is None:
            return []
        counts = [sum([len(each.nodes(plain)) for each in unit]) for unit in self.counts.values()]
        return [*counts, _depth(plain), 1]

    def values(self, tallies: Sequence[int]) -> list[float | None]:
        """The columns after the first, from the sum of a document's tallies."""
        *numbers, depths, sentences = tallies or [0] * (len(self.counts) + 2)
        counts = dict(zip(self.counts, numbers, strict=True))
        pairs = [(counts[a], counts[b]) for a, b in self.ratios.values()] + [(depths, sentences)]
        return [*numbers, *(round(a / b, _DIGITS) if b else None for a, b in pairs)]


def _as_parsed(tree: NumberedTree) -> NumberedTree | None:
    """The tree as a parser would give it: without function tags, empty elements or markup."""
    words = set(tree.words)
    labels = {label for node, label in enumerate(tree.labels) if node and node not in words}
    if tree.labels[0] not in (TOP, _ROOT) or not words or not all(map(_is_plain, labels)):
        if (normalized := normalize(tree.tree().unbinarized())) is None:
            return None
        tree = number_tree(without_functions(normalized))
    tree.labels[0] = _ROOT
    return tree


@lru_cache(maxsize=1 << 10)
def _is_plain(label: str) -> bool:
    special = label in ("", EMPTY, TOP, _ROOT, "CODE", "METADATA", "ID") or label.startswith("@")
    return not special and category(label) == label


def _depth(tree: NumberedTree) -> int:
    """The most phrases that lie over one word; the root and a part of speech are none."""
    depths = [0]
    for parent in tree.parents[1:]:
        depths.append(depths[parent] + 1)
    return max(max(depths) - 2, 0)


def read_units(path: FilePath, find_head: HeadFinder = collins_head) -> Units:
    """Read a file of units (docs/measures.md). Raises InputError if it is not one."""
    units, name = Units(), display_name(path)
    texts: dict[str, str] = {}
    for line, rule in _rules(path):
        try:
            for note in _add(units, texts, rule, find_head):
                notify(f"{name}:{line}: {note}")
        except PatternError as error:
            error.file, error.line = name, line
            raise
        except InputError as error:
            raise error.at(name, line) from None
    if not units.counts:
        raise InputError("there is nothing to count; add a line such as `count NP = NP`", name)
    return units


def _rules(path: FilePath) -> Iterator[tuple[int, str]]:
    """An indented line continues the rule before it, unless it is a rule itself."""
    start, rule = 0, ""
    for number, line in read_lines(path):
        text = line.strip()
        if not text or text.startswith("#"):
            continue
        if rule and line[0].isspace() and not _RULE.match(text):
            rule += " " + text
            continue
        if rule:
            yield start, rule
        start, rule = number, text
    if rule:
        yield start, rule


def _add(units: Units, texts: dict[str, str], rule: str, find_head: HeadFinder) -> list[str]:
    """Add a rule, and give its pattern's notes."""
    if rule.split()[0] == "version":
        if rule.split()[1:] != [_VERSION]:
            raise InputError(f"this release reads units of version {_VERSION} only")
        return []
    if not (found := _RULE.fullmatch(rule)):
        raise InputError(f"expected let, count or ratio, then NAME = ...; found {excerpt(rule)}")
    kind, name, body = found.groups()
    if kind == "let":
        texts[name] = _expanded(body, texts)
        return []
    if name in units.columns and (kind == "ratio" or name not in units.counts):
        raise InputError(f"there is already a column {excerpt(name)}")
    if kind == "ratio":
        units.ratios[name] = _ratio(body, units)
        return []
    pattern = Pattern(_expanded(body, texts), find_head)
    units.counts.setdefault(name, []).append(pattern)
    return pattern.notes


def _expanded(text: str, texts: dict[str, str]) -> str:
    if len(text) + sum(len(texts.get(name, "")) for name in _USE.findall(text)) > MAX_LENGTH:
        raise InputError(f"the pattern is over the limit of {MAX_LENGTH:,} characters")
    return _USE.sub(lambda use: texts.get(use[1], use[0]), text)


def _ratio(text: str, units: Units) -> tuple[str, str]:
    names = [each.strip() for each in text.split("/")]
    if len(names) != 2:
        raise InputError(f"expected one count over another, as in W / S; found {excerpt(text)}")
    for name in names:
        if name not in units.counts:
            hint = f"; {nearest(name, units.counts)}" if units.counts else ""
            raise InputError(f"no count named {excerpt(name)} comes before this{hint}")
    return names[0], names[1]
