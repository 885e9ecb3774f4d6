"""A network with its supertags: words in, distributions out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from parser import _kernel
from parser.astar.scores import Inventory, Scores
from pipeline.settings import TagSettings
from pipeline.tagger.batching import batches
from pipeline.tagger.layers import linear
from pipeline.tagger.network import Network
from pipeline.text.conventions import Conventions

_CHUNK_TOKENS = 50_000
_BATCH_TOKENS = 1500
# Arrays and TSV carry the same decimals, so that both lead to the same trees.
_DECIMALS = 8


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


class Tagger:
    """Predicts in single precision: in half, a sentence's tree would depend on its batch."""

    def __init__(self, network: Network, start: Sequence[str], conventions: Conventions) -> None:
        self.network = network
        self.start = list(start)
        self.inventory = Inventory(network.tags.supertags)
        self.conventions = conventions

    @torch.inference_mode()
    def score(self, sentences: Sequence[Sequence[str]], settings: TagSettings) -> Scores:
        """The best supertags and heads of each word."""
        self.network.eval()
        listed = [list(words) for words in sentences]
        lengths = np.array([len(words) for words in listed], dtype=np.int64)
        starts = np.concatenate([[0], lengths.cumsum()])
        members = self.network.members()
        tables = [member.tags.table() for member in members]
        # One product gives the mean of the members' scores.
        vectors = torch.cat([vectors for vectors, _ in tables], dim=1) / len(members)
        bias = torch.stack([bias for _, bias in tables]).mean(dim=0)
        tags, heads = _Likely(settings.min_probability), _Likely(settings.min_probability)
        for indices, width in batches(lengths.tolist(), _BATCH_TOKENS):
            outputs = [member([listed[index] for index in indices], width) for member in members]
            real = np.arange(width - 1) < lengths[indices, None]
            tokens = (starts[indices, None] + np.arange(width - 1))[real]
            mask = torch.from_numpy(real).to(bias.device)
            features = torch.cat([each.tag_features[:, 1:][mask] for each in outputs], dim=1)
            arcs = torch.stack([each.heads[:, 1:][mask] for each in outputs]).mean(dim=0)
            tags.add(tokens, linear(features, vectors, bias))
            heads.add(tokens, arcs * settings.head_weight)
        batch = _kernel.Batch(
            starts.astype(np.int32),
            *tags.sparse(settings.max_tags),
            *heads.sparse(settings.max_heads),
        )
        return Scores(listed, self.inventory, batch)


class _Likely:
    """Collects the likely entries of one distribution a token."""

    def __init__(self, least: float) -> None:
        self._least = least
        self._tokens = [np.zeros(0, dtype=np.int64)]
        self._ids = [np.zeros(0, dtype=np.int64)]
        self._scores = [np.zeros(0, dtype=np.float32)]

    def add(self, tokens: NDArray[np.int64], scores: Tensor) -> None:
        # A threshold is several times faster than a softmax and a top-k over every supertag.
        values = scores.sub_(scores.amax(dim=1, keepdim=True)).cpu().numpy()
        found = np.flatnonzero(values >= math.log(self._least))
        self._tokens.append(tokens[found // values.shape[1]])
        self._ids.append(found % values.shape[1])
        self._scores.append(values.ravel()[found])

    def sparse(self, most: int) -> tuple[NDArray[np.generic], ...]:
        """Starts, ids and probabilities, best first; each token's sum to 1."""
        tokens, ids = np.concatenate(self._tokens), np.concatenate(self._ids)
        scores = np.concatenate(self._scores)
        order = np.argsort(tokens * 64.0 - scores, kind="stable")
        tokens = tokens[order]
        counts = np.bincount(tokens)
        kept = np.arange(len(tokens)) - (counts.cumsum() - counts)[tokens] < most
        tokens, order = tokens[kept], order[kept]
        values = np.exp(scores[order].astype(np.float64))
        values /= np.bincount(tokens, values)[tokens]
        starts = np.concatenate([[0], counts.clip(max=most).cumsum()])
        return starts.astype(np.int32), ids[order].astype(np.int32), values.round(_DECIMALS)
