"""The model that training starts from: a new one, or an earlier one with more words and tags."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import cycle

import torch

from treegraft.parser.supertag import parse_supertag
from treegraft.parser.support.errors import InputError
from treegraft.pipeline.config.schema import CompactSettings, Settings
from treegraft.pipeline.models.finding import model_folder
from treegraft.pipeline.models.function_set import learn_function_set
from treegraft.pipeline.models.morphology import learn_morphology
from treegraft.pipeline.models.vocabulary import RESERVED, UNKNOWN, build_vocabulary
from treegraft.pipeline.network.encoders import encoder_factory
from treegraft.pipeline.network.network import Network
from treegraft.pipeline.tagger.torch_tagger import TorchTagger, load_torch_model
from treegraft.pipeline.text.conventions import learn_conventions
from treegraft.pipeline.training.examples import Example
from treegraft.pipeline.treebank.dependencies.supertags import is_dependency_supertag
from treegraft.pipeline.treebank.levels import simpler_supertags


def initial_tagger(
    settings: Settings, gold: Sequence[Example], taught: Sequence[Example] = ()
) -> TorchTagger:
    """An untrained tagger for the words and supertags of a training set."""
    sentences = [*gold, *taught]
    counts = Counter(tag for sentence in sentences for tag in sentence.supertags)
    roots = {sentence.supertags[sentence.heads.index(0)] for sentence in sentences}
    vocabulary = {}
    if isinstance(settings.encoder, CompactSettings):
        vocabulary = build_vocabulary((each.words for each in sentences), settings.encoder)
    network = Network(
        encoder_factory(settings.encoder, vocabulary, folder=settings.encoder_dir),
        [tag for tag, _ in counts.most_common()],
        settings.network,
        learn_morphology(each.functions for each in gold)
        if is_dependency_supertag(gold[0].supertags[0])
        else learn_function_set((each, each.functions) for each in gold),
    )
    start = sorted({parse_supertag(tag).label for tag in roots})
    conventions = learn_conventions([each.words for each in gold], settings.data.language)
    simpler = simpler_supertags(network.tags.supertags, gold)
    return TorchTagger(network, start, conventions, simpler=simpler)


@torch.no_grad()
def adopt_weights(network: Network, folder: str, encoder_dir: str | None) -> None:
    """Copy an earlier model's weights; the rows of tables are matched by name.

    Either model may lack a frozen encoder, and their function tags may differ. The members of a
    larger ensemble take the earlier ones in turn.
    """
    earlier = load_torch_model(model_folder(folder, encoder_dir), encoder=encoder_dir).network
    for member, source in zip(network.members(), cycle(earlier.members())):
        _adopt_member(member, source, folder)


def _adopt_member(network: Network, earlier: Network, folder: str) -> None:
    weights, rows, earlier_rows = earlier.state_dict(), network.row_names(), earlier.row_names()
    same_functions = network.function_set == earlier.function_set
    for name, tensor in network.state_dict().items():
        if name.startswith("others."):
            continue
        if ".frozen_" in name and name not in weights:
            continue
        if "functions." in name and not same_functions:
            continue
        skip = int(name in rows)
        if name not in weights or weights[name].shape[skip:] != tensor.shape[skip:]:
            raise InputError("train.init needs a model with the same encoder and sizes", folder)
        if name not in rows:
            tensor.copy_(weights[name])
            continue
        known = {key: index for index, key in enumerate(earlier_rows[name])}
        if (unknown := known.get(RESERVED[UNKNOWN])) is not None:
            tensor[:] = weights[name][unknown]  # what the earlier model took a new word for
        shared = [index for index, key in enumerate(rows[name]) if key in known]
        tensor[shared] = weights[name][[known[rows[name][index]] for index in shared]]
