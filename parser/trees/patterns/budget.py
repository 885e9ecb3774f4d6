"""How long a search may take."""

from __future__ import annotations

from time import thread_time

from treegraft.parser.support.errors import OutOfBudgetError

MAX_SECONDS = 30.0  # for one tree
_STEPS = 2000  # between two looks at the clock, which costs as much as several steps


class Budget:
    """Seconds of this thread's CPU time, for one tree or for several.

    Steps would not do as the limit, since a regular expression's cannot be counted. They only say
    when to look at the clock, which most trees never need. The first look starts it.
    """

    __slots__ = ("_deadline", "_seconds", "steps")

    def __init__(self, seconds: float = MAX_SECONDS) -> None:
        self._seconds = seconds
        self._deadline = 0.0
        self.steps = _STEPS

    def spend(self, steps: int) -> None:
        """Count looks at nodes. Raises OutOfBudgetError if the time is up."""
        self.steps -= steps
        if self.steps < 0:
            self.seconds_left()

    def seconds_left(self) -> float:
        """Raises OutOfBudgetError if there are none."""
        now, self.steps = thread_time(), _STEPS
        self._deadline = self._deadline or now + self._seconds
        if now >= self._deadline:
            raise self.exhausted()
        return self._deadline - now

    def exhausted(self) -> OutOfBudgetError:
        return OutOfBudgetError(f"the pattern takes more than {self._seconds:g} s")
