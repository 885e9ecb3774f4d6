"""The page and the JSON API of ``treegraft serve``."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any, Literal

from fastapi import FastAPI, HTTPException
from pydantic import BaseModel, ConfigDict, Field

from treegraft.parser.astar.partage import format_scores
from treegraft.parser.support.errors import InputError
from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.parsing.options import options_in
from treegraft.pipeline.parsing.parses import Parse
from treegraft.pipeline.parsing.steering import GivenSpan
from treegraft.pipeline.tagger.tagger import Given
from treegraft.pipeline.text.inputs import Sentence, read_sentences
from treegraft.pipeline.views.outputs import DOUBTFUL, as_arcs_svg, as_svg
from treegraft.pipeline.views.pages import fill
from treegraft.pipeline.web import TEMPLATES
from treegraft.pipeline.web.search_route import add_search
from treegraft.pipeline.web.server import REFUSALS, web_app

MAX_WORDS, MAX_SENTENCE_WORDS, MAX_K = 5000, 250, 20


class GivenPhrase(BaseModel):
    """Tokens that must be a constituent. Sentences and tokens count from 0; `end` is excluded."""

    model_config = ConfigDict(extra="forbid")
    sentence: int = Field(0, ge=0)
    start: int
    end: int
    label: str | None = None


class FixedWord(BaseModel):
    """What a token must have. Sentences and tokens count from 0, but heads as in the answer."""

    model_config = ConfigDict(extra="forbid")
    sentence: int = Field(0, ge=0)
    token: int
    tag: str | None = None
    supertag: str | None = None
    head: int | None = None


class ParseRequest(BaseModel):
    """Text to parse."""

    model_config = ConfigDict(extra="forbid")
    text: str = Field(min_length=0, examples=["Acid rains in Ghana are equally grim."])
    input_format: Literal["text", "lines", "tokens", "tagged"] = "text"
    k_best: int = Field(1, ge=1, le=MAX_K)
    details: bool = Field(False, description="Add distributions, TSV and drawings.")
    functions: bool = Field(False, description="Put function tags on the labels.")
    confidence: bool = Field(False, description="Add the phrases with their probabilities.")
    consensus: bool = Field(False, description="Give the phrases that are more likely than not.")
    root: str | None = Field(None, max_length=40, description="The root's label, in place of TOP.")
    binarize: bool = Field(False, description="Give binary trees; added nodes start with @.")
    phrases: list[GivenPhrase] = []
    fixed: list[FixedWord] = []


class Word(BaseModel):
    """A token, with its offsets in the text, in code points."""

    text: str
    start: int
    end: int


class Choice(BaseModel):
    """A supertag or a head, with its probability."""

    value: str | int
    probability: float


class Distributions(BaseModel):
    """What the tagger says of one word, best first."""

    supertags: list[Choice]
    heads: list[Choice]


class Drawings(BaseModel):
    """SVG; ``supertags`` has each word's elementary tree."""

    tree: str
    derivation: str
    arcs: str
    supertags: list[str]


class RatedPhrase(BaseModel):
    """A phrase of the tree. Tokens count from 0, and `end` is excluded."""

    label: str
    start: int
    end: int
    probability: float


class TreeAnswer(BaseModel):
    """One tree of a sentence. Heads count from 1, and 0 is the root.

    Only a dependency model gives `relations`, `xpos` and `features`.
    """

    tree: str
    weight: float
    status: Literal["exact", "widened", "fallback", "unsatisfied"]
    tags: list[str]
    supertags: list[str]
    heads: list[int]
    relations: list[str] | None = None
    xpos: list[str] | None = None
    features: list[str] | None = None
    constituents: list[RatedPhrase] | None = None
    drawings: Drawings | None = None


class ParsedSentence(TreeAnswer):
    """A sentence with its best tree."""

    text: str
    tokens: list[Word]
    alternatives: list[TreeAnswer] | None = None
    distributions: list[Distributions] | None = None
    tsv: str | None = None


class ParseResponse(BaseModel):
    """The sentences of the text, in order."""

    sentences: list[ParsedSentence]


def parse_app(pipeline: Pipeline) -> FastAPI:
    """Each request runs on a thread of its own; the network and the search release the GIL."""
    app = web_app(
        "Treegraft",
        fill(
            TEMPLATES / "parse.html",
            title="Treegraft",
            doubtful=DOUBTFUL,
            functions=_has_functions(pipeline),
            relations=pipeline.has_relations,
        ),
    )

    @app.post("/api/parse", responses=REFUSALS, response_model_exclude_none=True)
    def parse(request: ParseRequest) -> ParseResponse:
        """Split text into sentences and parse them."""
        chunks = read_sentences(
            [request.text], request.input_format, pipeline.conventions, check_tag=pipeline.check_tag
        )
        sentences = [each for chunk in chunks for each in chunk if each.words]
        _check_size([len(each.words) for each in sentences], request.k_best)
        options = asdict(options_in(request))
        parses = pipeline.parse_sentences(
            sentences, **options, **_steering(request, len(sentences))
        )
        records = [each.to_dict() for each in parses]
        for sentence, found, record in zip(sentences, parses, records, strict=True):
            if request.details:
                _add_details(record, found, pipeline, sentence)
        return ParseResponse.model_validate({"sentences": records})

    add_search(app)
    return app


def _has_functions(pipeline: Pipeline) -> bool:
    try:
        pipeline.check_functions()
    except InputError:
        return False
    return True


def _steering(request: ParseRequest, count: int) -> dict[str, Any]:
    """The arguments of ``parse_sentences`` that steer ``count`` sentences."""
    named = [each.sentence for each in request.phrases] + [each.sentence for each in request.fixed]
    if not named:
        return {}
    if max(named) >= count:
        raise InputError(f"there is no sentence {max(named)} among {count}; they count from 0")
    phrases: list[list[GivenSpan]] = [[] for _ in range(count)]
    fixed: list[dict[int, Given]] = [{} for _ in range(count)]
    for phrase in request.phrases:
        phrases[phrase.sentence].append((phrase.start, phrase.end, phrase.label))
    for word in request.fixed:
        choices = word.model_dump(include={"tag", "supertag", "head"}, exclude_none=True)
        fixed[word.sentence][word.token] = (
            fixed[word.sentence].get(word.token, Given())._replace(**choices)
        )
    return {"phrases": phrases, "fixed": fixed}


def _check_size(lengths: list[int], k_best: int) -> None:
    if max(lengths, default=0) > MAX_SENTENCE_WORDS:
        raise HTTPException(413, f"a sentence is over the limit of {MAX_SENTENCE_WORDS} words")
    if sum(lengths) > MAX_WORDS // k_best:
        limit = f"{MAX_WORDS // k_best:,} words for {k_best} tree(s) a sentence"
        raise HTTPException(413, f"the text is over the limit of {limit}")


def _add_details(
    record: dict[str, Any], parse: Parse, pipeline: Pipeline, sentence: Sentence
) -> None:
    # Whatever is fixed, all choices are listed, so that another can be taken.
    (scores,) = pipeline.score([sentence])
    record["tsv"] = format_scores(scores)
    record["distributions"] = [
        {
            "supertags": [{"value": tag.text, "probability": share} for tag, share in tags],
            "heads": [{"value": head, "probability": share} for head, share in heads],
        }
        for tags, heads in zip(scores.supertags(), scores.heads(), strict=True)
    ]
    analyses = [record, *record.get("alternatives", [])]
    for analysis, each in zip(analyses, [parse, *parse.alternatives], strict=True):
        analysis["drawings"] = {
            "tree": as_svg(each),
            "derivation": each.derivation.derivation_tree().draw("svg"),
            "arcs": as_arcs_svg(each),
            "supertags": [tree.tree.draw("svg") for tree in each.derivation.trees],
        }
