"""The tagger's distributions as Partage TSV, from which ``decode`` gets the trees of ``parse``."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from treegraft.parser.astar.partage import format_scores, format_sentence
from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.parsing.asides import Asides, asides_of
from treegraft.pipeline.parsing.splitting import SPLIT_AT
from treegraft.pipeline.text.sentence import Sentence


def as_partage(pipeline: Pipeline, sentences: Sequence[Sentence]) -> str:
    """The sentences that have words. One that is over the limit comes in parts."""

    def asides_in(sentence: Sentence) -> Asides | None:
        return asides_of(sentence, ()) if len(sentence.words) <= SPLIT_AT else None

    written: list[str] = []
    for asides, run in groupby(sentences, asides_in):
        if asides:
            written += [_with_asides(pipeline, sentence, asides) for sentence in run]
        else:
            written += map(format_scores, pipeline.score(list(run)))
    return "".join(written)


def _with_asides(pipeline: Pipeline, sentence: Sentence, asides: Asides) -> str:
    """The tagger does not see an aside, so it has one choice: that of the best parse."""
    (parse,) = pipeline.parse_sentences([sentence])
    (scores,) = pipeline.score([asides.rest_of(sentence)])
    heads = [[(head, 1.0)] for head in parse.heads]
    supertags = [[(supertag, 1.0)] for supertag in parse.supertags]
    scored = zip(asides.kept, scores.heads(0), scores.supertags(0), strict=True)
    for at, its_heads, its_supertags in scored:
        heads[at] = [(head and asides.kept[head - 1] + 1, share) for head, share in its_heads]
        supertags[at] = [(supertag.text, share) for supertag, share in its_supertags]
    return format_sentence(sentence.words, heads, supertags)
