"""Which labels a pattern's descriptions accept. Each label is judged once, when it is first met."""

from __future__ import annotations

from treegraft.parser.trees.patterns.budget import Budget
from treegraft.parser.trees.patterns.heads import basic_category
from treegraft.parser.trees.patterns.syntax import Label

_REMEMBERED = 200_000  # labels, so that a corpus of any size takes bounded memory

Accepted = dict[str, tuple[str | None, ...]]
"""Labels, each with the texts that it gives to the description's variables."""


class Labels:
    """The labels that each description accepts, among those that it has been shown."""

    def __init__(self) -> None:
        self._accepted: dict[Label, Accepted] = {}
        self._met: set[str] = set()

    def accepted_by(self, description: Label) -> Accepted:
        """A table that ``meet`` keeps up to date."""
        wanted = description.wanted
        if isinstance(wanted, frozenset) and not description.basic and not description.negated:
            return dict.fromkeys(wanted, ())
        return self._accepted.setdefault(description, {})

    def meet(self, labels: list[str], budget: Budget) -> None:
        """Judge those of a tree's labels that are new."""
        if not self._accepted or self._met.issuperset(labels):
            return
        if len(self._met) > _REMEMBERED:
            self._met.clear()
            for accepted in self._accepted.values():
                accepted.clear()
        new = set(labels) - self._met
        for description, accepted in self._accepted.items():
            budget.spend(len(new))
            for label in new:
                texts = _texts(description, label, budget)
                if (texts is None) == description.negated:
                    accepted[label] = texts or ()
        self._met |= new


def _texts(description: Label, label: str, budget: Budget) -> tuple[str | None, ...] | None:
    """What a label gives to the variables, or None if it is not one that is described."""
    text = basic_category(label) if description.basic else label
    if isinstance(description.wanted, frozenset):
        return () if text in description.wanted else None
    try:
        found = description.wanted.search(text, timeout=budget.seconds_left())
    except (TimeoutError, MemoryError):
        raise budget.exhausted() from None
    return tuple(found[number] for number, _ in description.groups) if found else None
