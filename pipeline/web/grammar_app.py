"""The server of ``treegraft grammar browse``."""

from __future__ import annotations

from threading import Lock
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel, Field

from treegraft.parser.chart.parsing import ChartParser
from treegraft.parser.grammar.anchoring import Anchorer
from treegraft.parser.support.errors import InputError
from treegraft.pipeline.web.grammar_page import describe_parse, picture, trees_of_word
from treegraft.pipeline.web.server import REFUSALS, web_app


class SentenceRequest(BaseModel):
    """Words, with spaces between them."""

    sentence: str = Field(min_length=0)


class WordRequest(BaseModel):
    """One word."""

    word: str


class TreeRequest(BaseModel):
    """A tree's place in the page's list."""

    place: int = Field(ge=0)


def grammar_app(parser: ChartParser, page: str) -> FastAPI:
    """The page, and the routes that its forms call."""
    app, one_at_a_time = web_app("Treegraft grammar browser", page), Lock()

    @app.post("/api/parse", responses=REFUSALS)
    def parse(request: SentenceRequest) -> dict[str, Any]:
        """The best derivation and the trees that it uses, or the reason why there is none."""
        with one_at_a_time:
            return describe_parse(parser, request.sentence)

    anchorer = Anchorer(parser.grammar)

    @app.post("/api/trees", responses=REFUSALS)
    def trees(request: WordRequest) -> list[int]:
        """The places, in the page's list, of the trees that a word anchors."""
        with one_at_a_time:
            return trees_of_word(anchorer, request.word)

    @app.post("/api/picture", responses=REFUSALS)
    def tree(request: TreeRequest) -> dict[str, Any]:
        """A tree's drawing, and the notes on its nodes."""
        if request.place >= len(parser.grammar.trees):
            raise InputError(f"the grammar has {len(parser.grammar.trees):,} trees")
        return picture(parser.grammar.trees[request.place])

    return app
