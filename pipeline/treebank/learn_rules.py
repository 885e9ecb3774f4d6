"""Head and argument rules for a treebank that has no table."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.support.resources import DATA
from treegraft.pipeline.text.spelling import spelling
from treegraft.pipeline.treebank.normalize import category
from treegraft.pipeline.treebank.rules import Rules, read_rules

LEARN, AUTO = "learn", "auto"
_TABLES = DATA / "heads"
_FITS = 0.55  # the share of phrases with words in them, in which a table must know a word

Expansions = dict[str, Counter[tuple[str, ...]]]  # parent -> its children's labels -> how often


def table_path(name: str) -> Path | None:
    """The file behind a head table's name or path; ``auto`` and ``learn`` have none."""
    if name in (LEARN, AUTO):
        return None
    shipped = {path.stem: path for path in _TABLES.glob("*.heads")}
    path = shipped.get(name, Path(name).expanduser())
    if not path.exists():
        known = ", ".join([*sorted(shipped), LEARN, AUTO])
        raise InputError(f"no such head table; give a file or one of {known}", name)
    return path


def choose_rules(name: str, trees: Iterable[Tree]) -> tuple[Rules, str]:
    """The named table, or for ``auto`` a shipped one that fits, or learned rules; and which."""
    if path := table_path(name):
        return read_rules(path), name
    expansions, punctuation = _count(trees)
    for path in sorted(_TABLES.glob("*.heads")) if name == AUTO else ():
        rules = read_rules(path)
        if _fit(rules, expansions) >= _FITS:
            notify(f"using the {path.stem} head table, which fits these trees")
            return rules, path.stem
    return _learn(expansions, punctuation), LEARN


def _count(trees: Iterable[Tree]) -> tuple[Expansions, set[str]]:
    expansions: Expansions = defaultdict(Counter)
    marks: Counter[str] = Counter()
    for tree in trees:
        for node in tree.subtrees():
            if node.is_preterminal:
                wordlike = any(letter.isalnum() for letter in spelling(str(node.children[0])))
                marks[category(node.label)] += -1 if wordlike else 1
            else:
                labels = (
                    category(child.label) for child in node.children if isinstance(child, Tree)
                )
                expansions[category(node.label)][tuple(labels)] += 1
    return expansions, set(+marks)


def _fit(rules: Rules, expansions: Expansions) -> float:
    named: Counter[bool] = Counter()
    for parent, counts in expansions.items():
        wanted = {label for _, labels in rules.heads.get(parent, ()) for label in labels}
        for children, count in counts.items():
            # Phrase labels are much alike across treebanks; parts of speech tell them apart.
            if not expansions.keys() >= set(children):
                named[not wanted.isdisjoint(set(children) - expansions.keys())] += count
    return named[True] / named.total() if named else 1.0


def _learn(expansions: Expansions, punctuation: set[str]) -> Rules:
    rules = Rules(punctuation=punctuation)
    anywhere: Counter[str] = Counter()
    for counts in expansions.values():
        anywhere.update(_presence(counts))
    for parent, counts in expansions.items():
        rules.heads[parent] = _head_searches(counts, anywhere, punctuation)
        beside: Counter[tuple[str, str]] = Counter()
        for children, count in counts.items():
            head = rules.head(parent, children)
            for side, labels in (("left", children[:head]), ("right", children[head + 1 :])):
                beside.update(dict.fromkeys([(side, label) for label in labels], count))
        # An argument is a phrase that the head is rarely without.
        for (side, label), count in beside.items():
            if label in expansions and count > 0.5 * counts.total():
                rules.arguments.setdefault((parent, side), set()).add(label)
    return rules


def _presence(counts: Counter[tuple[str, ...]]) -> Counter[str]:
    present: Counter[str] = Counter()
    for children, count in counts.items():
        present.update(dict.fromkeys(children, count))
    return present


def _head_searches(
    counts: Counter[tuple[str, ...]], anywhere: Counter[str], punctuation: set[str]
) -> list[tuple[str, frozenset[str]]]:
    """A head is a child that the phrase seldom lacks, and that other phrases seldom have."""
    here = _presence(counts)
    searches = []
    while present := {k: n for k, n in _presence(counts).items() if k not in punctuation}:
        best = max(sorted(present), key=lambda k: present[k] * (here[k] / anywhere[k]) ** 0.5)
        leaning = sum(n * _leaning(children, best) for children, n in counts.items())
        searches.append(("right" if leaning > 0 else "left", frozenset([best])))
        counts = Counter({children: n for children, n in counts.items() if best not in children})
    return searches


def _leaning(children: Sequence[str], label: str) -> int:
    """Positive if a label comes late among the children, negative if early."""
    return sum(2 * at + 1 - len(children) for at, child in enumerate(children) if child == label)
