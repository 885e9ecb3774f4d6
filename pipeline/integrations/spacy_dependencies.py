"""Put a dependency model's parses into spaCy's own attributes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy
from spacy.parts_of_speech import IDS as UNIVERSAL_TAGS
from spacy.tokens import Doc, Span, Token

from treegraft.pipeline.parsing.parses import Parse

_ROOT, _UNSPECIFIED = "ROOT", "dep"  # as spaCy's own parser labels a root and white space


def set_dependencies(doc: Doc, sentences: Iterable[tuple[Span, Sequence[Token], Parse]]) -> None:
    """Give every token its ``head`` and ``dep_``. White space depends on the word before it."""
    heads, relations = list(range(len(doc))), [_UNSPECIFIED] * len(doc)
    for sentence in doc.sents:  # one of only white space has no parse
        heads[sentence.start : sentence.end] = [sentence.start] * len(sentence)
    for sentence, words, parse in sentences:
        previous = words[0]
        for token in sentence:
            previous = previous if token.is_space else token
            heads[token.i] = previous.i
        for word, head, relation in zip(words, parse.heads, parse.relations or (), strict=True):
            heads[word.i] = words[head - 1].i if head else word.i
            relations[word.i] = relation if head else _ROOT
    # Setting them one by one would move the sentences' boundaries on the way.
    offsets = (numpy.array(heads, "int64") - numpy.arange(len(doc))).view("uint64")
    labels = numpy.array(list(map(doc.vocab.strings.add, relations)), "uint64")
    doc.from_array(["HEAD", "DEP"], numpy.column_stack([offsets, labels]))


def fill_morphology(words: Sequence[Token], parse: Parse) -> None:
    """Fill those of ``pos_``, ``tag_`` and ``morph`` that are empty."""
    for word, upos, xpos, features in zip(
        words, parse.tags, parse.xpos or (), parse.features or (), strict=True
    ):
        word.pos_ = word.pos_ or (upos if upos in UNIVERSAL_TAGS else "X")
        word.tag_ = word.tag_ or (upos if xpos == "_" else xpos)
        if not word.has_morph():
            pairs = [each for each in features.split("|") if each.count("=") == 1]
            word.set_morph("|".join(pairs))
