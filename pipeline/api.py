"""Text in, trees out."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from functools import partial
from itertools import chain, islice
from typing import Any

from treegraft.parser.astar.scores import Scores
from treegraft.parser.support.errors import InputError
from treegraft.parser.support.files import FilePath
from treegraft.parser.support.threads import ordered_map
from treegraft.pipeline.config.schema import ParserSettings
from treegraft.pipeline.models.finding import model_folder
from treegraft.pipeline.parsing.options import ParseOptions, takes_options
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.parsing.sentences import SentenceParser
from treegraft.pipeline.parsing.steering import Fixed, Spans, check_tag, given_sentences
from treegraft.pipeline.parsing.texts import batches_of_texts, check_texts
from treegraft.pipeline.tagger.loading import load_model
from treegraft.pipeline.tagger.tagger import Tagger
from treegraft.pipeline.text.conventions import Conventions, read_abbreviations
from treegraft.pipeline.text.inputs import Sentence, read_sentences


class Pipeline:
    """A tokenizer, a tagger and the A* parser. ``Pipeline.load`` makes one.

    One can serve several threads. It can also be copied, and sent to another process, which loads
    the model from the same folder.
    """

    def __init__(self, tagger: Tagger, settings: ParserSettings | None = None) -> None:
        self._tagger = tagger
        self._conventions = tagger.conventions
        self._parser = SentenceParser(tagger, settings or ParserSettings())
        self._load_again: Callable[[], Pipeline] | None = None

    @classmethod
    def load(
        cls,
        model: FilePath | None = None,
        *,
        device: str = "auto",
        max_steps: int = ParserSettings.max_steps,
        encoder: FilePath | None = None,
        abbreviations: Iterable[str] | FilePath = (),
    ) -> Pipeline:
        """Load a model.

        Args:
            model: ``english`` (the default), ``english-large``, or a model's or a run's folder.
            device: ``auto``, ``cpu``, ``cuda``, ``cuda:N`` or ``mps``.
            max_steps: The budget of each search, in hyperarcs.
            encoder: A folder with the model's pretrained encoder, in place of the hub.
            abbreviations: More words whose full stop ends no sentence, or a file with one a line.

        Returns:
            The pipeline.

        Raises:
            InputError: The model is missing or damaged, its encoder or the device is not to be
                had, or an abbreviation is not a word.
        """
        if isinstance(abbreviations, str | os.PathLike):
            abbreviations = read_abbreviations(abbreviations)
        abbreviations, folder = list(abbreviations), model_folder(model, encoder)
        pipeline = cls(load_model(folder, device, encoder), ParserSettings(max_steps=max_steps))
        if abbreviations:
            pipeline._conventions = pipeline.conventions.with_abbreviations(abbreviations)
        pipeline._load_again = partial(
            cls.load,
            folder.absolute(),
            device=device,
            max_steps=max_steps,
            encoder=os.path.abspath(os.path.expanduser(encoder)) if encoder else None,
            abbreviations=abbreviations,
        )
        return pipeline

    @property
    def conventions(self) -> Conventions:
        """How this model's text is split into tokens."""
        return self._conventions

    @property
    def has_relations(self) -> bool:
        """Whether this is a dependency model, whose parses have ``relations``."""
        return self._parser.has_relations

    @takes_options
    def parse(self, text: str, **options: Any) -> list[Parse]:
        """Split raw text into sentences and tokens, and parse it.

        Args:
            text: Any number of sentences.
            **options: Any of ``ParseOptions``, such as ``k_best=3`` or ``functions=True``.

        Returns:
            A parse for each sentence.

        Raises:
            InputError: ``text`` is not one string, an option has a wrong value, or the model has
                no function tags to give.
        """
        if not isinstance(text, str):
            raise InputError(
                f"parse takes one string, not {type(text).__name__}: give many texts to"
                " parse_many, or lists of words to parse_tokens"
            )
        return self.parse_sentences(self._split(text), **options)

    @takes_options
    def parse_many(
        self, texts: Iterable[str | None], *, jobs: int = 1, progress: bool = False, **options: Any
    ) -> Iterator[list[Parse]]:
        """Parse many texts, in batches that span them, reading only a little ahead.

        Args:
            texts: Any iterable of strings, such as a column of a data frame. A missing value
                (None, NaN or NA) counts as an empty text.
            jobs: The number of threads.
            progress: Show a progress bar on standard error.
            **options: Any of ``ParseOptions``.

        Returns:
            An iterator over what ``parse`` gives for each text, in their order.

        Raises:
            InputError: As in ``parse``. The texts before one that is no string are still given.
        """
        check_texts(texts)
        self.parse_sentences([], **options)  # a wrong option is refused now, not at the first text

        def parse_batch(batch: list[list[Sentence]]) -> list[list[Parse]]:
            parses = iter(self.parse_sentences(list(chain.from_iterable(batch)), **options))
            return [list(islice(parses, len(sentences))) for sentences in batch]

        batches = ordered_map(parse_batch, batches_of_texts(texts, self._split), jobs)
        parsed = (parses for batch in batches for parses in batch)
        if not progress:
            return parsed
        from treegraft.pipeline.support.progress import counted

        return counted(parsed, "parse", "texts", len(texts) if isinstance(texts, Sized) else None)

    @takes_options
    def parse_tokens(
        self,
        sentences: Iterable[Sequence[str]],
        *,
        tags: Iterable[Sequence[str | None] | None] | None = None,
        phrases: Iterable[Spans | None] | None = None,
        **options: Any,
    ) -> list[Parse]:
        """Parse sentences that are already split into words, and perhaps steer the parse.

        Args:
            sentences: A list of words for each.
            tags: For each sentence, its words' parts of speech. ``None`` or ``"_"`` leaves a word
                free, and ``None`` a sentence.
            phrases: For each sentence, the spans that must be constituents: ``(start, end)`` or
                ``(start, end, label)``, in tokens from 0, the end excluded.
            **options: Any of ``ParseOptions``.

        Returns:
            For each sentence, the best parse among those that obey. If none has the phrases, the
            parse without them, with the status ``unsatisfied``, or ``fallback`` if it is pieces.

        Raises:
            InputError: A sentence is not a list of words; the tags or phrases do not fit it; a
                tag or a label is unknown; or two phrases cross.
        """
        return self.parse_sentences(given_sentences(sentences, tags), phrases=phrases, **options)

    @takes_options
    def parse_sentences(
        self,
        sentences: Sequence[Sentence],
        *,
        phrases: Iterable[Spans | None] | None = None,
        fixed: Iterable[Fixed | None] | None = None,
        **options: Any,
    ) -> list[Parse]:
        """Parse what the commands' readers give; the other methods come down to this one.

        Args:
            sentences: Each as from ``Sentence.from_words(words, tags)``, a class of
                ``treegraft.pipeline.text.sentence``. The tags may be left out.
            phrases: As in ``parse_tokens``.
            fixed: For each sentence, the tags, supertags and heads that some words must have, by
                those words' indices.
            **options: Any of ``ParseOptions``.

        Returns:
            A parse for each sentence that has words.

        Raises:
            InputError: As in ``parse_tokens``.
        """
        return self._parser.parse(sentences, ParseOptions(**options), phrases, fixed)

    def score(self, sentences: Sequence[Sentence]) -> Iterator[Scores]:
        """Score supertags and heads, without parsing.

        Args:
            sentences: Each with its words, and perhaps their tags.

        Returns:
            The distributions, in batches. A sentence over the limit comes in parts.
        """
        return self._parser.score(sentences)

    def check_tag(self, tag: str) -> None:
        """Make sure that the model knows a part of speech.

        Args:
            tag: The part of speech.

        Raises:
            InputError: It does not. The message lists the nearest.
        """
        check_tag(tag, self._tagger)

    def check_functions(self) -> None:
        """Make sure that the model can give function tags.

        Raises:
            InputError: It cannot.
        """
        self._parser.check(ParseOptions(functions=True))

    def __reduce__(self) -> tuple[Callable[[], Pipeline], tuple[()]]:
        if self._load_again is None:
            raise TypeError("only a pipeline from Pipeline.load can go to another process")
        return self._load_again, ()

    def __copy__(self) -> Pipeline:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __deepcopy__(self, memo: object) -> Pipeline:
        return copy.copy(self)  # nothing in it changes

    def _split(self, text: str) -> list[Sentence]:
        chunks = read_sentences([text], "text", self.conventions)
        return [sentence for chunk in chunks for sentence in chunk if sentence.words]
