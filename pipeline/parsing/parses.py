"""The result of parsing a sentence, built from the kernel's answer only as far as it is read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from treegraft.parser.derivation import Derivation
from treegraft.parser.trees.binary import binarized
from treegraft.parser.trees.tree import Tree, is_added
from treegraft.pipeline.parsing.clauses import Clause, clauses_of
from treegraft.pipeline.parsing.finishing import finished
from treegraft.pipeline.parsing.matches import Match, matches_in
from treegraft.pipeline.parsing.nodes import is_phrase
from treegraft.pipeline.parsing.phrases import Phrase, Wording, has_label, root_phrase
from treegraft.pipeline.parsing.readings import Reading
from treegraft.pipeline.text.sentence import Sentence
from treegraft.pipeline.text.tokens import Token


class Constituent(NamedTuple):
    """A phrase of a tree, and how sure the parser is of it.

    Attributes:
        label: Its label in the tree.
        start: The index of its first token, from 0.
        end: The index after its last token.
        probability: The share of the derivations' probability that has such a phrase.
    """

    label: str
    start: int
    end: int
    probability: float


@dataclass
class Parse:
    """A sentence's tree, and the derivation that gave it.

    Attributes:
        tree: The phrase-structure tree. From a dependency model, each of its phrases is a word
            with all that depends on it, and has that word's relation as its label.
        weight: The sum of -ln p over the supertags and heads, so lower is better.
        status: ``exact``; ``widened`` (found only among more choices); ``fallback`` (joined from
            partial analyses, whose weights are summed, and which obey no steering but tags); or
            ``unsatisfied`` (no derivation was found that has the given phrases, so this is the
            best one without them).
        tokens: The words, with their offsets if they came from a text.
        supertags: Each token's elementary tree, in brackets.
        heads: Each token's head, counted from 1; 0 is the root.
        text: The sentence as it was written.
        derivation: The elementary trees, and where each attaches.
        alternatives: The next best parses, if ``k_best`` asked for any.
        constituents: With ``confidence``, the phrases under the root, parents before children.
            Otherwise None.
        relations: From a dependency model, each token's relation to its head. Otherwise None.
        xpos: From such a model, each token's XPOS, or ``_``; ``tags`` has its UPOS.
        features: From such a model, each token's FEATS as CoNLL-U writes them, or ``_``.
    """

    tree: Tree
    weight: float
    status: str
    tokens: list[Token]
    supertags: list[str]
    heads: list[int]
    text: str
    derivation: Derivation = field(repr=False, compare=False)
    alternatives: list[Parse] = field(default_factory=list, repr=False)
    # A plain default would be a class attribute, and `__getattr__` would never be asked.
    constituents: list[Constituent] | None = field(
        default_factory=lambda: None, repr=False, compare=False
    )
    relations: list[str] | None = field(default_factory=lambda: None, repr=False)
    xpos: list[str] | None = field(default_factory=lambda: None, repr=False)
    features: list[str] | None = field(default_factory=lambda: None, repr=False)

    @classmethod
    def from_readings(cls, readings: Sequence[Reading], sentence: Sentence | None = None) -> Parse:
        """Make the parse of what the decoder found. Each field is built when it is first read.

        Args:
            readings: The best, and then its alternatives.
            sentence: Where the words came from, if that is known.
        """
        parse = cls.__new__(cls)
        parse._reading = reading = finished(readings[0])
        parse._sentence = sentence or Sentence.from_words(reading.words)
        parse.status = reading.status
        parse.alternatives = [cls.from_readings([each], sentence) for each in readings[1:]]
        return parse

    @property
    def brackets(self) -> str:
        """``str(tree)``, without the cost of building the tree."""
        return str(self.tree) if "tree" in vars(self) else self._reading.brackets()

    @property
    def tags(self) -> list[str]:
        """Each token's part of speech."""
        if "tree" not in vars(self):
            return self._reading.tags()
        return [node.label for node in self.tree.subtrees() if node.is_preterminal]

    @cached_property
    def root(self) -> Phrase:
        """The tree's root as a ``Phrase``, with all the others under it."""
        probabilities = [each.probability for each in self.constituents or ()]
        tree = self.tree.unbinarized() if any(map(is_added, self.tree.subtrees())) else self.tree
        return root_phrase(tree, Wording(self.text, self.tokens), self.heads, probabilities)

    def phrases(self, *labels: str) -> list[Phrase]:
        """List the phrases under the root: parents before children, from left to right.

        Args:
            labels: Keep only the phrases with one of these, such as ``"NP"``. If ``functions``
                was asked for, ``"NP-SBJ"`` keeps the noun phrases with that tag, and ``"-SBJ"``
                every phrase with it.

        Returns:
            The phrases. Single words are not among them, but are among their ``children``.
        """
        found = (each for each in self.root.walk() if each.parent and each.children)
        return [each for each in found if not labels or any(has_label(each, x) for x in labels)]

    def clauses(self) -> list[Clause]:
        """List the main and the dependent clauses: outer ones first, from left to right.

        They are known by the Penn Treebank's labels, so a model with others finds none. With
        ``functions``, subjects are known by their tag, and otherwise by their place.
        """
        return clauses_of(self.root)

    def search(self, pattern: str) -> list[Match]:
        """Find the nodes that match a Tregex pattern, such as ``"NP < PP"``.

        Args:
            pattern: The pattern. It is compiled only the first time.

        Returns:
            Each matching node once: parents before children, from left to right. A word comes as
            the phrase of its part of speech.

        Raises:
            InputError: The pattern cannot be read. The message has a caret under the place.
            OutOfBudgetError: The search takes more than 30 seconds.
        """
        return matches_in(self.root, pattern)

    def binarized(self) -> Tree:
        """The tree with at most two children a node; its ``unbinarized()`` is the tree again.

        A phrase's head takes its siblings one at a time, first those on its right and then those
        on its left. The nodes that this adds have an ``@`` before the phrase's label.
        """
        return binarized(self.tree, self.heads)

    def to_dict(self) -> dict[str, Any]:
        """The parse as plain data: the record that ``--format jsonl`` writes."""
        tokens = [{"text": each.text, "start": each.start, "end": each.end} for each in self.tokens]
        record = {"text": self.text, "tokens": tokens, **_tree_record(self)}
        if self.alternatives:
            record["alternatives"] = list(map(_tree_record, self.alternatives))
        return record

    def draw_arcs(self, format: str = "text") -> str:
        """Draw the words, with an arrow from each one's head, and with any relations.

        Args:
            format: ``text``, ``svg`` or ``latex`` (for the tikz-dependency package).

        Returns:
            The drawing.

        Raises:
            ValueError: The format is none of those.
        """
        from treegraft.parser.drawing import draw_arcs

        return draw_arcs(
            [token.text for token in self.tokens], self.heads, format, self.relations or ()
        )

    def _repr_svg_(self) -> str:
        return self.draw_arcs("svg") if self.relations else self.tree.draw("svg")

    def __getstate__(self) -> dict[str, Any]:
        """A copy gets every field, and no part of the kernel."""
        names = [*(each.name for each in fields(self)), *vars(self)]
        return {name: getattr(self, name) for name in names if name not in _REBUILT}

    if TYPE_CHECKING:  # which would allow any attribute if it saw `__getattr__`
        _reading: Reading = field(init=False)
        _sentence: Sentence = field(init=False)
    else:

        def __getattr__(self, name):
            if name not in _BUILDERS or "_reading" not in vars(self):
                raise AttributeError(f"'Parse' object has no attribute {name!r}")
            return vars(self).setdefault(name, _BUILDERS[name](self._reading, self._sentence))


def _constituents(reading: Reading) -> list[Constituent] | None:
    if not reading.options.confidence:
        return None
    nodes = reading.nodes()
    return [
        Constituent(node.label, node.start, node.end, node.probability)
        for index, node in enumerate(nodes)
        if index and is_phrase(nodes, index)
    ]


def _morphology(reading: Reading, column: int) -> list[str] | None:
    if not reading.has_relations:
        return None
    return [each[column] for each in reading.morphology] or ["_"] * len(reading.words)


_REBUILT = ("_reading", "_sentence", "root")
_BUILDERS: dict[str, Callable[[Reading, Sentence], object]] = {
    "tree": lambda reading, _: reading.tree(),
    "weight": lambda reading, _: reading.weight(),
    "tokens": lambda _, sentence: sentence.tokens,
    "supertags": lambda reading, _: reading.supertags(),
    "heads": lambda reading, _: reading.arcs().heads if reading.has_relations else reading.heads(),
    "text": lambda _, sentence: sentence.text,
    "derivation": lambda reading, _: reading.derivation(),
    "constituents": lambda reading, _: _constituents(reading),
    "relations": lambda reading, _: reading.arcs().relations if reading.has_relations else None,
    "xpos": lambda reading, _: _morphology(reading, 0),
    "features": lambda reading, _: _morphology(reading, 1),
}


def _tree_record(parse: Parse) -> dict[str, Any]:
    record = {
        "tree": parse.brackets,
        "weight": round(parse.weight, 2),  # further digits depend on the device
        "status": parse.status,
        "tags": parse.tags,
        "supertags": list(parse.supertags),
        "heads": list(parse.heads),
    }
    if parse.relations is not None:
        names = ("relations", "xpos", "features")
        record |= {name: list(getattr(parse, name)) for name in names}
    if parse.constituents is not None:
        record["constituents"] = [
            {"label": label, "start": start, "end": end, "probability": round(probability, 4)}
            for label, start, end, probability in parse.constituents
        ]
    return record
