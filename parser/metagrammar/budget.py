"""The budget that stops a search whose results explode."""

from __future__ import annotations

from treegraft.parser.support.errors import InputError

_MOST_MODEL_STEPS = 200_000


class Budget:
    """A number of steps. ``cause`` starts the error's message, and a ``whole`` is charged too."""

    def __init__(self, steps: int, cause: str, whole: Budget | None = None) -> None:
        self._limit = self._left = steps
        self._cause, self._whole = cause, whole

    def spend(self, steps: int = 1) -> None:
        """Take some steps, or raise ``InputError``."""
        self._left -= steps
        if self._left < 0:
            raise InputError(
                f"{self._cause} that the search is over the limit of {self._limit:,} steps"
            )
        if self._whole:
            self._whole.spend(steps)


def description_budget(whole: Budget | None = None) -> Budget:
    """The steps that finding the trees of one description may take."""
    return Budget(_MOST_MODEL_STEPS, "its nodes are tied so loosely", whole)
