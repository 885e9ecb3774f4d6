"""Text in, trees out."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from treegraft.parser.astar.scores import Scores
from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.support.files import FilePath
from treegraft.parser.trees.tree import escape_brackets
from treegraft.pipeline.config.schema import ParserSettings, TagSettings
from treegraft.pipeline.models.saved import model_folder
from treegraft.pipeline.parsing.decoding import (
    FALLBACK,
    UNSATISFIED,
    WIDENED,
    Decoder,
    Wanted,
    add_functions,
    join_parses,
    plain_labels,
    respell_tags,
)
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.parsing.steering import Phrase, checked_phrases, searched_tag
from treegraft.pipeline.tagger.loading import load_model
from treegraft.pipeline.tagger.tagger import Given, Tagged, Tagger, chunks
from treegraft.pipeline.text.conventions import Conventions, read_abbreviations
from treegraft.pipeline.text.inputs import SPLIT_AT, Sentence, read_sentences

# Steering can rule out all that the tagger lists at first. It is then asked for this much.
_WIDE = TagSettings(max_tags=200, max_heads=50, min_probability=1e-8)

GivenSpan = tuple[int, int] | tuple[int, int, str | None]


class _Part(NamedTuple):
    """What is parsed in one search: a sentence, or a part of one that is over the limit."""

    words: list[str]
    given: list[Given | None] | None = None
    phrases: Sequence[Phrase] = ()
    respelled: Sequence[str | None] = ()  # the given tags that the model knows by other names


class Pipeline:
    """A tokenizer, a tagger and the A* parser. ``Pipeline.load`` makes one.

    One can serve several threads. It can also be copied, and sent to another process, which loads
    the model from the same folder.
    """

    def __init__(self, tagger: Tagger, settings: ParserSettings | None = None) -> None:
        self._tagger = tagger
        self._tags = frozenset(tagger.parts_of_speech)
        self._conventions = tagger.conventions
        self._decoder = Decoder(settings or ParserSettings(), tagger.start, tagger.temperature)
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
        abbreviations, folder = list(abbreviations), model_folder(model)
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

    def parse(
        self,
        text: str,
        *,
        k_best: int = 1,
        functions: bool = False,
        confidence: bool = False,
        consensus: bool = False,
    ) -> list[Parse]:
        """Split raw text into sentences and tokens, and parse it.

        Args:
            text: Any number of sentences.
            k_best: Give each parse up to ``k_best - 1`` alternatives, each with another tree.
            functions: Put function tags on the labels, as in ``NP-SBJ``.
            confidence: Fill each parse's ``constituents`` with its phrases' probabilities.
            consensus: Give the tree of the phrases that are more likely than not, in place of
                the best derivation's. The weight, supertags and heads are still that one's.

        Returns:
            A parse for each sentence.

        Raises:
            InputError: ``text`` is not one string, or the model has no function tags to give.
            ValueError: ``k_best`` is under 1.
        """
        if not isinstance(text, str):
            raise InputError(
                f"parse takes one string, not {type(text).__name__}: call it for each text,"
                " or give lists of words to parse_tokens"
            )
        found = read_sentences([text], "text", self.conventions)
        return self.parse_sentences(
            [each for chunk in found for each in chunk],
            k_best=k_best,
            functions=functions,
            confidence=confidence,
            consensus=consensus,
        )

    def parse_tokens(
        self,
        sentences: Iterable[Sequence[str]],
        *,
        k_best: int = 1,
        functions: bool = False,
        confidence: bool = False,
        consensus: bool = False,
        tags: Iterable[Sequence[str | None] | None] | None = None,
        phrases: Iterable[Iterable[GivenSpan] | None] | None = None,
    ) -> list[Parse]:
        """Parse sentences that are already split into words, and perhaps steer the parse.

        Args:
            sentences: A list of words for each.
            k_best: As in ``parse``.
            functions: As in ``parse``.
            confidence: As in ``parse``.
            consensus: As in ``parse``.
            tags: For each sentence, its words' parts of speech. ``None`` or ``"_"`` leaves a word
                free, and ``None`` a sentence.
            phrases: For each sentence, the spans that must be constituents: ``(start, end)`` or
                ``(start, end, label)``, in tokens from 0, the end excluded.

        Returns:
            For each sentence, the best parse among those that obey. If none has the phrases, the
            parse without them, with the status ``unsatisfied``.

        Raises:
            InputError: A sentence is not a list of words; the tags or phrases do not fit it; a
                tag or a label is unknown; or two phrases cross.
        """
        listed, given = list(sentences), []
        rows = zip(listed, _one_each(tags, len(listed), "tags"), strict=True)
        for number, (words, row) in enumerate(rows, 1):
            if isinstance(words, str) or not len(words) or not all(map(_is_word, words)):
                raise InputError(f"sentence {number} is not a list of one or more words")
            given.append(Sentence.from_words(words, _read_tags(row, len(words), number)))
        return self.parse_sentences(
            given,
            k_best=k_best,
            functions=functions,
            confidence=confidence,
            consensus=consensus,
            phrases=phrases,
        )

    def parse_sentences(
        self,
        sentences: Sequence[Sentence],
        *,
        k_best: int = 1,
        functions: bool = False,
        confidence: bool = False,
        consensus: bool = False,
        phrases: Iterable[Iterable[GivenSpan] | None] | None = None,
        fixed: Iterable[Mapping[int, Given] | None] | None = None,
    ) -> list[Parse]:
        """Parse what the commands' readers give; the other two methods come down to this one.

        Args:
            sentences: Each with its words, and perhaps their tags.
            k_best: As in ``parse``.
            functions: As in ``parse``.
            confidence: As in ``parse``.
            consensus: As in ``parse``.
            phrases: As in ``parse_tokens``.
            fixed: For each sentence, the tags, supertags and heads that some words must have, by
                those words' indices.

        Returns:
            A parse for each sentence that has words.

        Raises:
            InputError: As in ``parse_tokens``.
        """
        wanted = Wanted(k_best, functions, confidence, consensus)
        if functions:
            self.check_functions()
        parts = self._parts(sentences, phrases, fixed)
        parses = (parse for batch in _batches(parts) for parse in self._parse(batch, wanted))
        return [
            join_parses([next(parses) for _ in range(0, len(sentence.words), SPLIT_AT)], sentence)
            for sentence in sentences
            if sentence.words
        ]

    def score(self, sentences: Sequence[Sentence]) -> Iterator[Scores]:
        """Score supertags and heads, without parsing.

        Args:
            sentences: Each with its words, and perhaps their tags.

        Returns:
            The distributions, in batches. A sentence over the limit comes in parts.
        """
        return (self._score(batch, TagSettings()) for batch in _batches(self._parts(sentences)))

    def check_tag(self, tag: str) -> None:
        """Make sure that the model knows a part of speech.

        Args:
            tag: The part of speech.

        Raises:
            InputError: It does not. The message lists the nearest.
        """
        if searched := searched_tag(tag, self._tags):
            self._tagger.check_tag(searched)

    def check_functions(self) -> None:
        """Make sure that the model can give function tags.

        Raises:
            InputError: It cannot.
        """
        self._tagger.check_functions()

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

    def _parts(
        self,
        sentences: Sequence[Sentence],
        phrases: Iterable[Iterable[GivenSpan] | None] | None = None,
        fixed: Iterable[Mapping[int, Given] | None] | None = None,
    ) -> list[_Part]:
        if any(len(sentence.words) > SPLIT_AT for sentence in sentences):
            notify(f"a sentence is over the limit of {SPLIT_AT} words; parsing it in parts")
        count, parts = len(sentences), []
        steering = _one_each(phrases, count, "phrases"), _one_each(fixed, count, "choices")
        for number, (sentence, spans, choices) in enumerate(
            zip(sentences, *steering, strict=True), 1
        ):
            try:
                words, given, checked, tags = self._steered(sentence, spans, choices or {})
            except InputError as error:
                raise InputError(f"sentence {number}: {error.cause}") from None
            for first in range(0, len(words), SPLIT_AT):
                part = slice(first, first + SPLIT_AT)
                parts.append(_Part(words[part], given and given[part], checked, tags[part]))
        return parts

    def _steered(
        self, sentence: Sentence, phrases: Iterable[GivenSpan] | None, fixed: Mapping[int, Given]
    ) -> _Part:
        words, tags = sentence.words, sentence.tags
        if phrases is None and not fixed and not tags:
            return _Part(words)
        given = [Given(tag) if tag else None for tag in tags or [None] * len(words)]
        for index, choice in fixed.items():
            if not 0 <= index < len(words):
                raise InputError(f"there is no token {index}; tokens count from 0")
            tag = _read_tag(choice.tag) or (tags[index] if tags else None)
            given[index] = choice._replace(tag=tag)
        for tag in dict.fromkeys(each.tag for each in given if each and each.tag):
            self.check_tag(tag)
        respelled: list[str | None] = [None] * len(words)
        for index, each in enumerate(given):
            if each and (searched := searched_tag(each.tag, self._tags, words[index])) != each.tag:
                given[index], respelled[index] = each._replace(tag=searched), each.tag
        labels = plain_labels(self._tagger.inventory)[1]
        checked = checked_phrases(() if phrases is None else phrases, len(words), labels)
        if len(words) > SPLIT_AT and (checked or fixed):
            raise InputError(f"over the limit of {SPLIT_AT} words, only tags can be given")
        return _Part(words, given if any(given) else None, checked, respelled)

    def _score(self, parts: list[_Part], settings: TagSettings, functions: bool = False) -> Tagged:
        given = [part.given for part in parts]
        words = [part.words for part in parts]
        return self._tagger.score(words, settings, given if any(given) else None, functions)

    def _decode(self, parts: list[_Part], wanted: Wanted, settings: TagSettings) -> list[Parse]:
        scores = self._score(parts, settings, wanted.functions)
        steered = {at: part.phrases for at, part in enumerate(parts) if part.given or part.phrases}
        parses = self._decoder.decode(scores, wanted, steered)
        if wanted.functions:
            for index, parse in enumerate(parses):
                for each in (parse, *parse.alternatives):
                    add_functions(each, scores.functions(index, each.supertags, each.heads))
        return parses

    def _parse(self, parts: list[_Part], wanted: Wanted) -> Iterator[Parse]:
        for part, parse in zip(parts, self._decode(parts, wanted, TagSettings()), strict=True):
            failed = parse.status == FALLBACK and (part.given or part.phrases)
            best = self._parse_again(part, wanted, parse) if failed else parse
            if any(part.respelled):
                for each in (best, *best.alternatives):
                    respell_tags(each, part.respelled)
            yield best

    def _parse_again(self, part: _Part, wanted: Wanted, fallback: Parse) -> Parse:
        """Look among more choices; and then give up all the steering but the tags."""
        (parse,) = self._decode([part], wanted, _WIDE)
        status = WIDENED
        if parse.status == FALLBACK:
            tags = part.given and [e and Given(e.tag) for e in part.given]
            if tags == part.given and not part.phrases:
                return fallback
            (parse,) = self._parse(
                [_Part(part.words, tags if any(e and e.tag for e in tags or ()) else None)], wanted
            )
            status = UNSATISFIED
        for each in (parse, *parse.alternatives):
            each.status = status
        return parse


def _batches(parts: list[_Part]) -> Iterator[list[_Part]]:
    rest = iter(parts)
    return (list(islice(rest, len(chunk))) for chunk in chunks(part.words for part in parts))


def _one_each(rows: Iterable[Any] | None, count: int, name: str) -> list[Any]:
    listed = [None] * count if rows is None else list(rows)
    if len(listed) != count:
        raise InputError(
            f"give a list of {name} for each of the {count} sentence(s), not {len(listed)} item(s)"
        )
    return listed


def _is_word(word: object) -> bool:
    return isinstance(word, str) and bool(word.strip())


def _read_tags(tags: Any, length: int, number: int) -> list[str | None] | None:
    if tags is None:
        return None
    if isinstance(tags, str) or len(tags) != length:
        raise InputError(
            f"sentence {number} has {length} word(s), and needs a list of as many tags"
        )
    return list(map(_read_tag, tags))


def _read_tag(tag: object) -> str | None:
    return None if tag in (None, "_", "") else escape_brackets(str(tag))
