"""``nlp.add_pipe("treegraft")``. spaCy imports this at start-up, so it loads nothing heavy."""

# No `from __future__ import annotations`: spaCy 3.7 checks settings against `create`'s real types.
import os
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy
from spacy.language import Language
from spacy.tokens import Doc

from treegraft.parser.support.errors import InputError

if TYPE_CHECKING:
    from treegraft.pipeline.api import Pipeline
    from treegraft.pipeline.integrations.spacy_saving import ModelSource

_DEFAULTS: dict[str, object] = {
    "model": None,
    "device": "auto",
    "encoder": None,
    "functions": False,
    "abbreviations": [],
    "list_words": None,
    "disable_tagger": False,
    "subbatch_max_tokens": None,
}


class Treegraft:
    """Parses each sentence over spaCy's own tokens; ``spacy_spans`` has the attributes.

    With no ``pipeline`` it loads ``source`` when it must, since ``from_disk`` may have a copy.
    """

    def __init__(
        self,
        pipeline: "Pipeline | None",
        functions: bool = False,
        list_words: bool = False,
        fill_tags: bool = True,
        source: "ModelSource | None" = None,
    ) -> None:
        self._loaded = pipeline
        self._source = source
        self._functions = functions
        self._list_words = list_words
        self._fill_tags = fill_tags

    def __call__(self, doc: Doc) -> Doc:
        self._parse([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], batch_size: int = 128) -> Iterator[Doc]:
        """Parse the sentences of many documents together."""
        rest = iter(docs)
        while batch := list(islice(rest, batch_size)):
            self._parse(batch)
            yield from batch

    def to_disk(self, path: str | Path, exclude: Iterable[str] = ()) -> None:
        """Save the user's own model and abbreviations with the spaCy pipeline."""
        if self._source:
            self._source.save(Path(path))

    def from_disk(self, path: str | Path, exclude: Iterable[str] = ()) -> "Treegraft":
        """Load what ``to_disk`` saved, unless the config has named another model since."""
        if self._loaded is None and self._source:
            self._source = self._source.saved_in(Path(path).absolute())
            self._loaded = self._source.load()
        return self

    @property
    def _pipeline(self) -> "Pipeline":
        if self._loaded is None:
            assert self._source is not None
            self._loaded = self._source.load()
        return self._loaded

    def _parse(self, docs: list[Doc]) -> None:
        from treegraft.pipeline.integrations.spacy_dependencies import (
            fill_morphology,
            set_dependencies,
        )
        from treegraft.pipeline.integrations.spacy_spans import forget_trees, store_tree

        for doc in docs:
            forget_trees(doc)
            if not doc.has_annotation("SENT_START"):
                self._mark_sentences(doc)
        sentences = [each for doc in docs for each in doc.sents if each.text.strip()]
        tokens = [[token for token in each if not token.is_space] for each in sentences]
        words = [[token.text for token in each] for each in tokens]
        parses = self._pipeline.parse_tokens(words, functions=self._functions)
        parsed = list(zip(sentences, tokens, parses, strict=True))
        if self._pipeline.has_relations:
            for doc, its_sentences in groupby(parsed, lambda each: each[0].doc):
                set_dependencies(doc, its_sentences)
        for sentence, its_tokens, parse in parsed:
            store_tree(sentence, parse.brackets, self._list_words, parse.heads)
            if self._fill_tags and parse.relations:
                fill_morphology(its_tokens, parse)
            elif self._fill_tags:
                for token, tag in zip(its_tokens, parse.tags, strict=True):
                    token.tag_ = token.tag_ or tag

    def _mark_sentences(self, doc: Doc) -> None:
        from treegraft.pipeline.text.inputs import read_sentences

        chunks = read_sentences([doc.text], "text", self._pipeline.conventions)
        starts = [each.tokens[0].start for chunk in chunks for each in chunk if each.tokens]
        later = set(starts[1:])
        marks = [1 if token.i == 0 or token.idx in later else -1 for token in doc]
        # Setting them one by one takes time that grows with the square of the length.
        doc.from_array(["SENT_START"], numpy.array(marks, "int64").reshape(-1, 1).view("uint64"))


def create(
    nlp: Language,
    name: str,
    model: str | None,
    device: str = "auto",
    encoder: str | None = None,
    functions: bool = False,
    abbreviations: list[str] | str | None = None,
    list_words: bool | None = None,
    disable_tagger: bool = False,
    subbatch_max_tokens: int | None = None,
) -> Treegraft:
    """Make the component.

    Args:
        nlp: The pipeline that it joins.
        name: Its name there.
        model: As in ``Pipeline.load``. The name of an English benepar model means the default.
        device: As in ``Pipeline.load``.
        encoder: As in ``Pipeline.load``.
        functions: Put function tags on the labels.
        abbreviations: As in ``Pipeline.load``.
        list_words: Whether ``constituents`` has each span once, single words included, as in
            benepar; or else a labelled span for each phrase. By default only for its models' names.
        disable_tagger: Leave an empty ``tag_``, ``pos_`` or ``morph`` empty.
        subbatch_max_tokens: A setting of benepar's, without effect here.

    Returns:
        The component.

    Raises:
        InputError: The model cannot be loaded, or has no function tags to give.
    """
    from treegraft.pipeline.integrations.spacy_saving import ModelSource
    from treegraft.pipeline.integrations.spacy_spans import install_attributes

    benepars = bool(model and model.startswith("benepar_") and not os.path.exists(model))
    if benepars and not str(model).startswith("benepar_en"):
        raise InputError("only English models are bundled; train one, and give its folder", model)
    source = ModelSource(None if benepars else model, device, encoder, abbreviations or [])
    # spacy.load makes the component first and gives it its files later. But it has read the meta
    # data by then, so this note there says that the files in the config may be gone.
    noted, pipeline = {"model": model, "abbreviations": abbreviations}, None
    if nlp.meta.get("treegraft", {}).get(name) != noted:
        pipeline = source.load()
        if functions:
            pipeline.check_functions()
        nlp.meta["treegraft"] = {**nlp.meta.get("treegraft", {}), name: noted}
    install_attributes()
    list_words = benepars if list_words is None else list_words
    return Treegraft(pipeline, functions, list_words, not disable_tagger, source.absolute())


Language.factory("treegraft", default_config=_DEFAULTS, func=create)
