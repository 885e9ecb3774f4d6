"""The route behind the page's pattern box."""

from __future__ import annotations

from fastapi import FastAPI, HTTPException
from pydantic import BaseModel, ConfigDict, Field

from treegraft.parser.support.errors import InputError, OutOfBudgetError
from treegraft.parser.trees.patterns.budget import Budget
from treegraft.parser.trees.patterns.matching import Pattern
from treegraft.parser.trees.patterns.numbered import NumberedTree, number_brackets
from treegraft.parser.trees.patterns.syntax import PatternError
from treegraft.pipeline.web.server import REFUSALS

MAX_PATTERN, MAX_SECONDS, MAX_NODES = 2000, 1.0, 20_000  # of one request
MAX_TREE = 2000  # nodes; the budget is looked at between steps, which grow with the tree


class SearchRequest(BaseModel):
    """A Tregex pattern, and trees in brackets, such as `/api/parse` gives."""

    model_config = ConfigDict(extra="forbid")
    pattern: str = Field(max_length=MAX_PATTERN, examples=["NP < PP"])
    trees: list[str]


class FoundNode(BaseModel):
    """Nodes and words count from 0 in the order of writing, and so do tokens; `end` is excluded."""

    node: int
    label: str
    start: int
    end: int


class FoundMatch(FoundNode):
    """A node that matches, with the nodes that the pattern names."""

    nodes: dict[str, FoundNode]


class SearchResponse(BaseModel):
    """Each tree's matches; and warnings, where the pattern does not mean what it seems to."""

    matches: list[list[FoundMatch]]
    notes: list[str]


def add_search(app: FastAPI) -> None:
    """A request has one budget for all its trees."""

    @app.post("/api/search", responses=REFUSALS)
    def search(request: SearchRequest) -> SearchResponse:
        """Find the nodes that match a pattern."""
        try:
            pattern = Pattern(_without_surrogates(request.pattern))
        except PatternError as error:
            raise InputError(str(error)) from None  # with its caret
        budget, matches, size = Budget(MAX_SECONDS), [], 0
        for tree in map(_one_tree, request.trees):
            try:
                found = pattern.matches(tree, budget)
            except OutOfBudgetError as error:
                raise HTTPException(413, str(error)) from None
            size += sum(1 + len(named) for _, named in found)
            if size > MAX_NODES:
                raise HTTPException(413, f"the matches are over the limit of {MAX_NODES:,} nodes")
            matches.append([_match(tree, *each) for each in found])
        return SearchResponse(matches=matches, notes=pattern.notes)


def _without_surrogates(text: str) -> str:
    return text.encode(errors="replace").decode()


def _one_tree(text: str) -> NumberedTree:
    trees = number_brackets(_without_surrogates(text))
    if len(trees) != 1:
        raise InputError(f"expected one tree in each string, found {len(trees)}")
    if len(trees[0].labels) > MAX_TREE:
        raise HTTPException(413, f"a tree is over the limit of {MAX_TREE:,} nodes")
    return trees[0]


def _node(tree: NumberedTree, node: int) -> FoundNode:
    start, end = tree.span(node)
    return FoundNode(node=node, label=tree.labels[node], start=start, end=end)


def _match(tree: NumberedTree, node: int, named: dict[str, int]) -> FoundMatch:
    nodes = {name: _node(tree, each) for name, each in named.items()}
    return FoundMatch(**dict(_node(tree, node)), nodes=nodes)
