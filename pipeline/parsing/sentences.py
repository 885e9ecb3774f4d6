"""From sentences to parses: check the steering, split, score, search, join and finish."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from treegraft.parser.astar.scores import Scores
from treegraft.parser.support.errors import InputError, notify
from treegraft.pipeline.config.schema import ParserSettings, TagSettings
from treegraft.pipeline.parsing.asides import asides_of, with_asides
from treegraft.pipeline.parsing.decoding import Decoder, plain_labels
from treegraft.pipeline.parsing.finishing import with_tags
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.parsing.readings import Reading, has_relations
from treegraft.pipeline.parsing.splitting import SPLIT_AT, join_parts, parts_of
from treegraft.pipeline.parsing.steering import Fixed, Spans, Steering, one_each, steering_of
from treegraft.pipeline.tagger.tagger import Tagger, chunks
from treegraft.pipeline.text.sentence import Sentence


class _Part(NamedTuple):
    """What is parsed in one search: a sentence, or a part of one that is over the limit."""

    words: list[str]
    steering: Steering


class SentenceParser:
    """A tagger with its decoder. One can serve several threads."""

    def __init__(self, tagger: Tagger, settings: ParserSettings) -> None:
        self._tagger = tagger
        self._decoder = Decoder(settings, tagger.start, tagger.temperature)
        self.has_relations = has_relations(tagger.inventory)

    def check(self, options: ParseOptions) -> None:
        """Raise an ``InputError`` if the model cannot give what is asked for."""
        if options.functions and self.has_relations:
            raise InputError("a dependency model has no function tags; it always gives relations")
        if options.functions:
            self._tagger.check_functions()
        if options.consensus and self.has_relations:
            raise InputError("a dependency model has no consensus: its phrases may make no tree")

    def parse(
        self,
        sentences: Sequence[Sentence],
        options: ParseOptions,
        phrases: Iterable[Spans | None] | None = None,
        fixed: Iterable[Fixed | None] | None = None,
    ) -> list[Parse]:
        """A parse for each sentence that has words; see ``Pipeline.parse_sentences``."""
        self.check(options)
        count, tags = len(sentences), self._tagger.parts_of_speech
        spans, choices = one_each(phrases, count, "phrases"), one_each(fixed, count, "choices")
        # Steering counts every token, and may well be about an emoji.
        asides = [
            None if given is not None or chosen else asides_of(sentence, tags)
            for sentence, given, chosen in zip(sentences, spans, choices, strict=True)
        ]
        rests = [a.rest_of(each) if a else each for each, a in zip(sentences, asides, strict=True)]
        batches = _batches(self._parts(rests, spans, choices))
        found = (readings for batch in batches for readings in self._read(batch, options))
        parses = []
        for sentence, rest, aside in zip(sentences, rests, asides, strict=True):
            if not rest.words:
                continue
            if len(rest.words) > SPLIT_AT:
                readings = [join_parts([next(found)[0] for _ in parts_of(len(rest.words))])]
            else:
                readings = next(found)
            if aside:
                readings = [with_asides(each, aside) for each in readings]
            parses.append(Parse.from_readings(readings, sentence))
        return parses

    def score(self, sentences: Sequence[Sentence]) -> Iterator[Scores]:
        """The distributions, in batches. A sentence over the limit comes in parts."""
        return (self._score(batch, TagSettings()) for batch in _batches(self._parts(sentences)))

    def _parts(
        self,
        sentences: Sequence[Sentence],
        phrases: Iterable[Spans | None] | None = None,
        fixed: Iterable[Fixed | None] | None = None,
    ) -> list[_Part]:
        if any(len(sentence.words) > SPLIT_AT for sentence in sentences):
            notify(f"a sentence is over the limit of {SPLIT_AT} words; parsing it in parts")
        count, parts = len(sentences), []
        labels = plain_labels(self._tagger.inventory)[1]
        given = one_each(phrases, count, "phrases"), one_each(fixed, count, "choices")
        for number, (sentence, spans, choices) in enumerate(zip(sentences, *given, strict=True), 1):
            words = sentence.words
            try:
                steering = steering_of(sentence, spans, choices or {}, self._tagger, labels)
                if len(words) > SPLIT_AT and (steering.demands or choices):
                    raise InputError(f"over the limit of {SPLIT_AT} words, only tags can be given")
            except InputError as error:
                raise InputError(f"sentence {number}: {error.cause}") from None
            if len(words) > SPLIT_AT:
                parts += [_Part(words[part], steering.of(part)) for part in parts_of(len(words))]
            elif words:
                parts.append(_Part(words, steering))
        return parts

    def _score(self, parts: list[_Part], settings: TagSettings, functions: bool = False) -> Scores:
        given = [part.steering.given for part in parts]
        words = [part.words for part in parts]
        return self._tagger.score(words, settings, given if any(given) else None, functions)

    def _read(self, parts: list[_Part], options: ParseOptions) -> list[list[Reading]]:
        # A dependency model's XPOS and FEATS come from the layer for function tags.
        functions = bool(self._tagger.functions) if self.has_relations else options.functions

        def rescore(words: list[str], steering: Steering, settings: TagSettings) -> Scores:
            return self._score([_Part(words, steering)], settings, functions)

        steered = {at: part.steering for at, part in enumerate(parts) if part.steering.restricts}
        scores = self._score(parts, TagSettings(), functions)
        readings = self._decoder.read(scores, options, steered, rescore)
        for at, (_, steering) in enumerate(parts):
            if any(steering.respelled):
                readings[at] = [with_tags(each, steering.respelled) for each in readings[at]]
            if given := steering.given:
                fixed = [word for word, each in enumerate(given) if each and each.head is not None]
                readings[at] = [each._replace(given_heads=fixed) for each in readings[at]]
        return readings


def _batches(parts: list[_Part]) -> Iterator[list[_Part]]:
    rest = iter(parts)
    return (list(islice(rest, len(chunk))) for chunk in chunks(part.words for part in parts))
