"""The exact search."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from treegraft.parser import _kernel
from treegraft.parser.astar.scores import Scores
from treegraft.parser.derivation import Derivation
from treegraft.parser.support.errors import OutOfBudgetError
from treegraft.parser.support.threads import stop_signal

EXACT, NO_PARSE, OUT_OF_BUDGET = STATUSES = "exact", "no-parse", "out-of-budget"
MAX_STEPS = 50_000_000
MAX_MEMORY = 2048
_INT32, _INT64 = 2**31 - 1, 2**63 - 1
_NOTHING = _kernel.Request()  # asks for no more than the derivation


class Result:
    """What the search made of a sentence.

    Attributes:
        status: ``exact``, ``no-parse`` or ``out-of-budget``.
        derivation: The best derivation if the status is ``exact``, and otherwise None.
        hyperarcs: The steps that the search took.
    """

    __slots__ = ("derivation", "hyperarcs", "status")

    def __init__(self, status: str, derivation: Derivation | None, hyperarcs: int) -> None:
        self.status = status
        self.derivation = derivation
        self.hyperarcs = hyperarcs


class AStar:
    """Finds the best derivations among the supertags and heads that pruning leaves.

    Args:
        start: The labels that a derivation's root may have, as a list or separated by spaces.
            By default any.
        max_tags: Keep so many of each word's best supertags.
        max_heads: Keep so many of each word's best heads.
        min_probability: Drop the supertags and heads that are less probable.
        beta: Drop those under this many times their word's best.
        max_steps: Each sentence's budget of hyperarcs, which are uses of an inference rule.
        max_memory: Each sentence's budget of memory, in MB.
        tight_estimate: False searches with Partage's estimate: the same weights, more slowly.

    Raises:
        ValueError: A limit or a threshold is negative.
    """

    def __init__(
        self,
        start: str | Iterable[str] = (),
        *,
        max_tags: int | None = None,
        max_heads: int | None = None,
        min_probability: float = 0.0,
        beta: float = 0.0,
        max_steps: int = MAX_STEPS,
        max_memory: float = MAX_MEMORY,
        tight_estimate: bool = True,
    ) -> None:
        limits = (max_tags or 0, max_heads or 0, min_probability, beta, max_steps, max_memory)
        if not all(limit >= 0 for limit in limits):
            raise ValueError("limits and thresholds cannot be negative")
        options = self.options = _kernel.Options()
        labels = start.split() if isinstance(start, str) else start
        options.start_labels = [
            label.encode(errors="backslashreplace").decode() for label in labels
        ]
        options.max_tags = _INT32 if max_tags is None else min(max_tags, _INT32)
        options.max_heads = _INT32 if max_heads is None else min(max_heads, _INT32)
        options.min_probability = min_probability
        options.beta = beta
        options.max_steps = min(max_steps, _INT64 - 1)
        options.max_bytes = int(min(max_memory * 2**20, _INT64))
        options.tight_estimate = tight_estimate

    def parse(self, scores: Scores, sentences: Sequence[int] | None = None) -> list[Result]:
        """Find the best derivation of each sentence.

        Args:
            scores: The sentences.
            sentences: The indices of those to parse; by default all.

        Returns:
            A result for each, with a ``status``, a ``derivation`` (None unless the status is
            ``exact``) and the number of ``hyperarcs``.
        """
        wanted = range(len(scores)) if sentences is None else sentences
        unpack, words = scores.inventory.derivation, scores.sentences
        return [
            Result(STATUSES[status], unpack(words[sentence], found) if found else None, hyperarcs)
            for sentence, (status, hyperarcs, found) in zip(
                wanted, find_best(self, scores, wanted), strict=True
            )
        ]

    def search(self, scores: Scores, sentence: int = 0) -> Search:
        """Open a search for all of a sentence's derivations.

        Args:
            scores: The sentences.
            sentence: The index of one.

        Returns:
            An iterator over the derivations, best first, which also has ``count(limit)``. Both
            raise ``OutOfBudgetError`` if the budget runs out.
        """
        return Search(scores, sentence, self.options)

    def pieces(self, scores: Scores, sentence: int = 0) -> Derivation:
        """Find the best cover of a sentence by partial derivations.

        Args:
            scores: The sentences.
            sentence: The index of one.

        Returns:
            A derivation in which the top word of each piece has the head 0. A word that no piece
            covers stands alone, with its best supertag.
        """
        found = find_pieces(self, scores, sentence)
        return scores.inventory.derivation(scores.sentences[sentence], found)


def find_best(
    search: AStar, scores: Scores, sentences: Iterable[int], request: _kernel.Request = _NOTHING
) -> list[tuple[int, int, _kernel.Found | None]]:
    """``AStar.parse`` in the kernel's terms: an index into ``STATUSES``, hyperarcs, the find."""
    grammar, wanted = scores.inventory.compiled, list(sentences)
    return _kernel.best(grammar, scores.batch, wanted, search.options, request, stop_signal())


def weigh(
    search: AStar, scores: Scores, sentence: int, request: _kernel.Request, best: _kernel.Found
) -> _kernel.Found:
    """What ``find_best`` found for a sentence, answered again for another request."""
    grammar, options = scores.inventory.compiled, search.options
    return _kernel.weigh(grammar, scores.batch, sentence, options, request, best, stop_signal())


def find_pieces(
    search: AStar, scores: Scores, sentence: int, request: _kernel.Request = _NOTHING
) -> _kernel.Found:
    """``AStar.pieces`` in the kernel's terms."""
    grammar = scores.inventory.compiled
    return _kernel.pieces(grammar, scores.batch, sentence, search.options, request, stop_signal())


class Search(Iterator[Derivation]):
    """A sentence's derivations in order. The chart grows only as far as the next one needs."""

    def __init__(
        self,
        scores: Scores,
        sentence: int,
        options: _kernel.Options,
        request: _kernel.Request = _NOTHING,
    ) -> None:
        self._scores = scores
        self._sentence = sentence
        self._search = _kernel.Search(
            scores.inventory.compiled, scores.batch, sentence, options, request, stop_signal()
        )

    @property
    def hyperarcs(self) -> int:
        """The steps taken so far."""
        return self._search.progress()[1]

    def __next__(self) -> Derivation:
        found = self.find_next()
        if found is None:
            raise StopIteration
        return self._scores.inventory.derivation(self._scores.sentences[self._sentence], found)

    def find_next(self, best: _kernel.Found | None = None) -> _kernel.Found | None:
        """Give the next derivation in the kernel's terms, which ``Inventory.derivation`` reads.

        Args:
            best: An earlier answer, whose probabilities of phrases this one is to share.

        Raises:
            OutOfBudgetError: The budget ran out first.
        """
        found = self._search.next(best)
        self._check_budget()
        return found

    def count(self, limit: int = _INT64) -> int:
        """Count the derivations.

        Args:
            limit: Stop at so many.

        Returns:
            Their number, or ``limit`` if there are more.

        Raises:
            OutOfBudgetError: The budget ran out first.
        """
        found = self._search.count_up_to(max(0, min(limit, _INT64)))
        self._check_budget()
        return found or 0

    def complete(self) -> None:
        """Go on until the chart is complete.

        Raises:
            OutOfBudgetError: The budget ran out first.
        """
        self._search.complete()
        self._check_budget()

    def _check_budget(self) -> None:
        if self._search.progress()[0]:
            raise OutOfBudgetError("the search ran out of its step or memory budget")
