"""Scored sentences, in the form that the kernel takes."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property

from treegraft.parser import _kernel
from treegraft.parser.derivation import Derivation
from treegraft.parser.supertag import Supertag, parse_supertag

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Inventory:
    """Supertags, numbered from 0 and compiled once for any number of sentences.

    Args:
        supertags: Elementary trees in Partage's notation, such as ``(S (NP ) (VP (V <>)))``.

    Raises:
        InputError: One of them is no supertag.
    """

    def __init__(self, supertags: Iterable[str]) -> None:
        self._given = list(supertags)
        try:
            self.compiled = _kernel.Grammar(_lines(self._given), False)
            if len(self.compiled) == len(self._given):
                return
        except ValueError:
            pass
        # The kernel reads only the usual spelling, and cannot say what is wrong with a text.
        self._given = [parse_supertag(text).text for text in self._given]
        self.compiled = _kernel.Grammar(_lines(self._given), True)

    def __len__(self) -> int:
        return len(self._given)

    def supertag(self, number: int) -> Supertag:
        """One of the supertags.

        Args:
            number: Its place in the inventory, from 0.
        """
        return parse_supertag(self._given[number])

    @cached_property
    def supertags(self) -> list[Supertag]:
        """All the supertags. For thousands of them, ``texts`` is much quicker."""
        return list(map(parse_supertag, self._given))

    @cached_property
    def texts(self) -> list[str]:
        """Each supertag in brackets, as ``str`` spells it."""
        return self.compiled.texts()

    @cached_property
    def preterminals(self) -> list[str]:
        """The label over each supertag's anchor."""
        return self.compiled.preterminals()

    def derivation(self, words: Sequence[str], found: _kernel.Found) -> Derivation:
        """Make a derivation of what the kernel found.

        Args:
            words: The sentence.
            found: An answer of ``Search.find_next``.
        """
        trees = list(map(self.supertag, found.supertags))
        return Derivation(words, trees, found.heads, found.sites, found.orders, found.weight)


def _lines(texts: list[str]) -> bytes:
    return "\n".join([*texts, ""]).encode(errors="backslashreplace")


class Scores:
    """One or more sentences, each word with a distribution over supertags and one over heads.

    They come from ``from_arrays`` or ``read_partage``; ``len`` counts the sentences.

    Attributes:
        sentences: The words of each sentence.
        inventory: The supertags that the distributions are over.
        batch: The distributions, as the kernel holds them.
        lines: For sentences from a file, the line on which each starts.
    """

    def __init__(
        self,
        sentences: list[list[str]],
        inventory: Inventory,
        batch: _kernel.Batch,
        lines: Sequence[int] = (),
    ) -> None:
        self.sentences = sentences
        self.inventory = inventory
        self.batch = batch
        self.lines = lines

    def __len__(self) -> int:
        return len(self.sentences)

    @classmethod
    def from_arrays(
        cls,
        words: Sequence[str],
        supertags: Sequence[str] | Inventory,
        tag_probabilities: ArrayLike,
        head_probabilities: ArrayLike | None = None,
    ) -> Scores:
        """Make the scores of one sentence from arrays of probabilities.

        Args:
            words: The sentence's n words.
            supertags: The m supertags, or an ``Inventory`` of them.
            tag_probabilities: An n x m array.
            head_probabilities: An n x (n + 1) array, whose column 0 is the root. Without it, any
                head is allowed at no cost.

        Returns:
            The scores of that one sentence.

        Raises:
            ValueError: An array has another shape, or a value that is no probability.
            InputError: A supertag is malformed.
        """
        import numpy as np

        inventory = supertags if isinstance(supertags, Inventory) else Inventory(supertags)
        count = len(words)

        def sparse(name: str, given: ArrayLike, width: int) -> tuple[ArrayLike, ...]:
            values = np.asarray(given, dtype=np.float64)
            if values.shape != (count, width):
                raise ValueError(f"{name} has the shape {values.shape}, not {(count, width)}")
            kept = values != 0
            kept[:, :1] = True  # a row of zeros must not come to mean "any head"
            starts = np.concatenate([[0], kept.sum(axis=1).cumsum()])
            return starts.astype(np.int32), kept.nonzero()[1].astype(np.int32), values[kept]

        tags = sparse("tag_probabilities", tag_probabilities, len(inventory))
        heads: tuple[ArrayLike, ...] = (array("i", [0] * (count + 1)), array("i"), array("d"))
        if head_probabilities is not None:
            heads = sparse("head_probabilities", head_probabilities, count + 1)
        return cls([list(words)], inventory, _kernel.Batch(array("i", [0, count]), *tags, *heads))

    def supertags(
        self, sentence: int = 0, pruning: _kernel.Options | None = None
    ) -> list[list[tuple[Supertag, float]]]:
        """Each word's supertags with their probabilities, best first.

        Args:
            sentence: The sentence's index.
            pruning: The ``options`` of an ``AStar``, for only what its pruning leaves.
        """
        known = self.inventory.supertag
        rows = self.batch.distributions(sentence, False, pruning or _kernel.Options())
        return [[(known(tag), probability) for tag, probability in row] for row in rows]

    def heads(self, sentence: int = 0) -> list[list[tuple[int, float]]]:
        """Each word's heads with their probabilities, best first; none if any is allowed.

        Args:
            sentence: The sentence's index.
        """
        return self.batch.distributions(sentence, True, _kernel.Options())
