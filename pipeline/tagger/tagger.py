"""What every tagger does: words in, distributions over supertags and heads out."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from treegraft.parser import _kernel
from treegraft.parser.astar.scores import Inventory, Scores
from treegraft.parser.support.errors import InputError
from treegraft.pipeline.config.schema import TagSettings
from treegraft.pipeline.models.function_set import FunctionSet
from treegraft.pipeline.tagger import _scorer
from treegraft.pipeline.tagger.given import Given as Given
from treegraft.pipeline.tagger.given import GivenPacker, GivenRows
from treegraft.pipeline.text.contractions import with_apostrophes
from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.treebank.extract import plain_label

_CHUNK_TOKENS = 6000
_INSTRUCTIONS = "TREEGRAFT_INSTRUCTIONS"


def chunks(sentences: Iterable[Sequence[str]]) -> Iterator[list[Sequence[str]]]:
    """Runs of sentences: enough to batch by length, and few enough to keep memory flat."""
    chunk: list[Sequence[str]] = []
    tokens = 0
    for words in sentences:
        chunk.append(words)
        tokens += len(words)
        if tokens >= _CHUNK_TOKENS:
            yield chunk
            chunk, tokens = [], 0
    if chunk:
        yield chunk


def instruction_set() -> str:
    """The fastest vector instructions of this CPU, or those that the environment asks for."""
    present = _scorer.instruction_sets()
    name = os.environ.get(_INSTRUCTIONS) or present[0]
    if name not in present:
        raise InputError(f"on this CPU it is one of {', '.join(present)}", _INSTRUCTIONS)
    return name


def _arrays(starts: bytes, ids: bytes, probabilities: bytes) -> tuple[memoryview[Any], ...]:
    return (
        memoryview(starts).cast("i"),
        memoryview(ids).cast("i"),
        memoryview(probabilities).cast("d"),
    )


class FunctionLayer(NamedTuple):
    """A model's function tags, and the bias that each context of a phrase gives each of them."""

    known: FunctionSet
    table: Sequence[Sequence[float]]


class RawBeliefs(NamedTuple):
    """The network's own distributions, each as starts, ids and probabilities, and its states."""

    tags: tuple[memoryview[Any], ...]
    heads: tuple[memoryview[Any], ...]
    states: bytes  # for each token, a row of floats from the first member's encoder


class Tagged(Scores):
    """Scores from a tagger, which can also choose function tags if it was asked to score them."""

    function_layer: FunctionLayer | None = None
    function_scores: Sequence[float] = ()  # for each token, of each class
    beliefs: RawBeliefs | None = None

    def functions(
        self, sentence: int, supertags: Sequence[str], heads: Sequence[int]
    ) -> list[list[str]]:
        """Choose the function tags of a derivation.

        Args:
            sentence: Its index here.
            supertags: Each word's supertag in the derivation.
            heads: Each word's head, counting from 1; 0 is the root.

        Returns:
            For each word, the function (such as ``-SBJ``, or the empty string) of each phrase that
            it heads, from the lowest up.
        """
        if self.function_layer is None:
            raise ValueError("function tags were not scored")
        known, table = self.function_layer
        width, first = len(known.classes), self._starts[sentence]
        tokens = range(first, first + len(supertags))
        rows = [self.function_scores[token * width : (token + 1) * width] for token in tokens]
        return known.choose(rows, table, supertags, heads)

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate(map(len, self.sentences), initial=0))


class Tagger(ABC):
    """A model that is ready to predict. One can serve several threads.

    Attributes:
        inventory: Its supertags.
        parts_of_speech: Those of its supertags, in sorted order.
        functions: Its classes of function tags, the first of which is none; empty if it has none.
        start: The labels that a whole tree may have.
        conventions: How its text is split into tokens.
        temperature: What calibrates the probabilities of phrases; ``score`` does not use it.
        simpler: The table of supertags that differ only by levels (see treebank/levels.py).
    """

    def __init__(
        self,
        supertags: Sequence[str],
        start: Sequence[str],
        conventions: Conventions,
        temperature: float,
        function_set: FunctionSet | None = None,
        simpler: bytes = b"",
    ) -> None:
        self.inventory = Inventory(supertags)
        self.start = list(start)
        self.conventions = conventions
        self.temperature = temperature
        self.function_set = function_set
        self.functions = list(function_set.classes) if function_set else []
        if not all(isinstance(label, str) for label in self.start + self.functions):
            raise ValueError("a label is not text")
        labels = list(map(plain_label, self.inventory.preterminals))
        self.parts_of_speech = sorted(set(labels))
        self._given = GivenPacker(self.parts_of_speech, self.inventory)
        tag_ids = array("i", map(self._given.tag_id, labels)).tobytes()
        self._instructions = instruction_set()
        self.simpler = simpler
        self._supertags = _scorer.Inventory(tag_ids, simpler)

    def check_tag(self, tag: str) -> None:
        """Raise an ``InputError``, which lists the nearest, if a part of speech is unknown."""
        self._given.tag_id(tag)

    def check_functions(self) -> None:
        """Raise an ``InputError`` if the model has no function tags."""
        if not self.functions:
            raise InputError("this model has no function tags; train one on a treebank that has")

    def score(
        self,
        sentences: Sequence[Sequence[str]],
        settings: TagSettings,
        given: GivenRows | None = None,
        functions: bool = False,
        beliefs: bool = False,
    ) -> Tagged:
        """Find the best supertags and heads of each word.

        Args:
            sentences: Lists of at most 1,000 words.
            settings: How much of each distribution to keep.
            given: For each sentence ``None``, or for each of its words a ``Given`` or ``None``.
                Whatever disagrees is dropped first, so an unlikely choice is still found.
            functions: Whether to score function tags too.
            beliefs: Whether to keep what a student learns from, as ``Tagged.beliefs``.

        Raises:
            InputError: What is given does not fit the model or the sentence, or the model has no
                function tags.
        """
        if functions:
            self.check_functions()
        listed = [list(words) for words in sentences]
        starts = array("i", accumulate(map(len, listed), initial=0))
        choices = _scorer.Choices(
            self._instructions,
            self._supertags,
            starts[-1],
            self._given.pack(listed, given),
            settings.max_tags,
            min(settings.max_heads, 1 + starts[-1]),
            settings.min_probability,
            settings.head_weight,
            beliefs,
        )
        is_english = self.conventions.language == "en"
        read = list(map(with_apostrophes, listed)) if is_english else listed
        function_scores = self._predict(read, choices, functions)
        batch = _kernel.Batch(starts, *_arrays(*choices.tags()), *_arrays(*choices.heads()))
        tagged = Tagged(listed, self.inventory, batch)
        if functions and self.function_set:
            tagged.function_layer = FunctionLayer(self.function_set, self._function_table())
            tagged.function_scores = function_scores
        if beliefs:
            tags, heads, states = choices.beliefs()
            tagged.beliefs = RawBeliefs(_arrays(*tags), _arrays(*heads), states)
        return tagged

    def _function_table(self) -> Sequence[Sequence[float]]:
        """The mean of the members' ``functions.contexts``."""
        raise NotImplementedError

    @abstractmethod
    def _predict(
        self, sentences: list[list[str]], choices: _scorer.Choices, functions: bool
    ) -> Sequence[float]:
        """Give ``choices`` each word's scores. Return those of function tags, if wanted."""
