"""The result of parsing a sentence, built from the kernel's answer only as far as it is read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from treegraft.parser import _kernel
from treegraft.parser.astar.scores import Inventory
from treegraft.parser.derivation import Derivation
from treegraft.parser.trees.tree import Tree, written_words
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
        tree: The phrase-structure tree.
        weight: The sum of -ln p over the supertags and heads, so lower is better.
        status: ``exact``; ``widened`` (found only among more choices); ``fallback`` (joined from
            partial analyses, whose weights are summed); or ``unsatisfied`` (no derivation was
            found that has the given phrases, so this is the parse without them).
        tokens: The words, with their offsets if they came from a text.
        supertags: Each token's elementary tree, in brackets.
        heads: Each token's head, counted from 1; 0 is the root.
        text: The sentence as it was written.
        derivation: The elementary trees, and where each attaches.
        alternatives: The next best parses, if ``k_best`` asked for any.
        constituents: With ``confidence``, the phrases under the root, parents before children.
            Otherwise None.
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

    @property
    def brackets(self) -> str:
        """``str(tree)``, without the cost of building the tree."""
        return str(self.tree) if "tree" in vars(self) else source_of(self).brackets()

    @property
    def tags(self) -> list[str]:
        """Each token's part of speech."""
        if "tree" not in vars(self):
            return source_of(self).tags()
        return [node.label for node in self.tree.subtrees() if node.is_preterminal]

    def draw_arcs(self, format: str = "text") -> str:
        """Draw the words, with an arrow from each one's head.

        Args:
            format: ``text``, ``svg`` or ``latex`` (for the tikz-dependency package).

        Returns:
            The drawing.

        Raises:
            ValueError: The format is none of those.
        """
        from treegraft.parser.drawing import draw_arcs

        return draw_arcs([token.text for token in self.tokens], self.heads, format)

    def _repr_svg_(self) -> str:
        return self.tree.draw("svg")

    def __getstate__(self) -> dict[str, Any]:
        """A copy gets every field, and no part of the kernel."""
        names = [*_FIELDS, *vars(self)]
        return {name: getattr(self, name) for name in names if name != "_source"}

    if not TYPE_CHECKING:  # or a type checker would allow any attribute

        def __getattr__(self, name):
            if name not in _FIELDS or "_source" not in vars(self):
                raise AttributeError(f"'Parse' object has no attribute {name!r}")
            return vars(self).setdefault(name, getattr(self._source, name)())


_FIELDS = [each.name for each in fields(Parse)]

# A node of a plain tree: label, start, end, the word whose supertag holds it, and probability.
# In preorder, the spans say which lies in which, and a word's last node is its part of speech.
Node = tuple[str, int, int, int, float]


class Source:
    """The kernel's answer for a sentence, with a method for each field of a parse that waits."""

    __slots__ = ("_nodes", "found", "inventory", "labels", "rated", "sentence", "words")

    def __init__(
        self,
        found: _kernel.Found,
        words: list[str],
        inventory: Inventory,
        labels: list[str],
        rated: bool,
    ) -> None:
        self.found = found
        self.words = words
        self.inventory = inventory
        self.labels = labels
        self.rated = rated
        self.sentence: Sentence | None = None
        self._nodes: list[Node] | None = None  # if they are not the kernel's

    def parse(self, status: str) -> Parse:
        """A parse that comes here for its fields when they are first read."""
        parse = Parse.__new__(Parse)
        vars(parse).update(_source=self, status=status, weight=self.found.weight, alternatives=[])
        return parse

    def nodes(self) -> list[Node]:
        return self._nodes or self.named(self.found.tree)

    def named(self, nodes: list[tuple[int, int, int, int, float]]) -> list[Node]:
        """The kernel's nodes, with labels for their numbers."""
        labels = self.labels
        return [(labels[label], start, end, word, p) for label, start, end, word, p in nodes]

    def replace_nodes(self, nodes: list[Node]) -> None:
        self._nodes = nodes

    def brackets(self) -> str:
        return str(self.tree()) if self._nodes else self.found.pattern % written_words(self.words)

    def tags(self) -> list[str]:
        return list({start: label for label, start, _, _, _ in self.nodes()}.values())

    def tree(self) -> Tree:
        return tree_of(self.nodes(), self.words)

    def constituents(self) -> list[Constituent] | None:
        return constituents_of(self.nodes()) if self.rated else None

    def tokens(self) -> list[Token]:
        return self.sentence.tokens if self.sentence else list(map(Token, self.words))

    def text(self) -> str:
        return self.sentence.text if self.sentence else " ".join(self.words)

    def supertags(self) -> list[str]:
        return list(map(self.inventory.texts.__getitem__, self.found.supertags))

    def heads(self) -> list[int]:
        return self.found.heads

    def derivation(self) -> Derivation:
        return self.inventory.derivation(self.words, self.found)


def source_of(parse: Parse) -> Source:
    """Where a parse that the decoder made gets its fields."""
    source: Source = vars(parse)["_source"]
    return source


def is_phrase(nodes: Sequence[Node], index: int) -> bool:
    """Whether a node is more than a part of speech: the next one then starts where it does."""
    return index + 1 < len(nodes) and nodes[index + 1][1] == nodes[index][1]


def tree_of(nodes: Sequence[Node], words: Sequence[str]) -> Tree:
    """The tree with these nodes, built from its last node to its first."""
    trees: list[Tree] = []  # still without a parent, the leftmost last
    starts: list[int] = []
    for label, start, end, _, _ in reversed(nodes):
        children: list[Tree | str] = []
        while starts and starts[-1] < end:
            starts.pop()
            children.append(trees.pop())
        trees.append(Tree(label, children or (words[start],)))
        starts.append(start)
    return trees[0]


def constituents_of(nodes: Sequence[Node]) -> list[Constituent]:
    """The phrases under the root."""
    return [
        Constituent(label, start, end, probability)
        for index, (label, start, end, _, probability) in enumerate(nodes)
        if index and is_phrase(nodes, index)
    ]
