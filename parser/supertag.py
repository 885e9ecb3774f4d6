"""Elementary trees, and supertags: those with one anchor, in Partage's notation."""

from __future__ import annotations

from functools import lru_cache

from treegraft.parser.support.errors import InputError, excerpt
from treegraft.parser.trees.brackets import parse_tree
from treegraft.parser.trees.tree import Tree, written_word

ANCHOR = "<>"
EMPTY = "-NONE-"
INITIAL, AUXILIARY, SISTER = "initial", "auxiliary", "sister"


class ElementaryTree:
    """A tree of a grammar, as a derivation uses it.

    Attributes:
        tree: Its nodes. One without children is a substitution node or, when starred, the foot;
            a starred root marks a sister tree.
        kind: ``initial``, ``auxiliary`` or ``sister``.
        label: The root's label, without a sister tree's star.
        text: The tree in brackets.
        name: Its name in the grammar; a supertag's is its text.
    """

    __slots__ = ("kind", "label", "name", "nodes", "text", "tree")

    def __init__(self, tree: Tree, kind: str, name: str = "") -> None:
        self.tree = tree
        self.kind = kind
        self.text = str(tree)
        self.name = name or self.text
        self.label = tree.label[:-1] if kind == SISTER else tree.label
        # Derivations name a node by its place in this list.
        self.nodes = [item for item in tree.walk() if item is not None]

    def anchored(self, word: str) -> str:
        """The tree in brackets, with a word in the anchor's place.

        Args:
            word: What takes the place of ``<>``.
        """
        return self.text.replace(" " + ANCHOR, " " + written_word(word), 1)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.text}>"

    def _repr_svg_(self) -> str:
        return self.tree.draw("svg")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ElementaryTree) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)


class Supertag(ElementaryTree):
    """An elementary tree with exactly one anchor and no other word."""

    __slots__ = ()

    def __init__(self, tree: Tree) -> None:
        super().__init__(tree, SISTER if is_starred(tree) else INITIAL)
        anchors = 0
        feet = []
        for item in self.nodes:
            if isinstance(item, str):
                if item not in (ANCHOR, EMPTY):
                    raise InputError(f"has the co-anchor {excerpt(item)}, which Partage TSV lacks")
                anchors += item == ANCHOR
            elif not item.label:
                raise InputError("has a node with no label")
            elif item is not tree and is_starred(item):
                if item.children:
                    raise InputError("has a star on an inner node")
                feet.append(item.label[:-1])
        if anchors != 1:
            raise InputError(f"has {anchors} anchors" if anchors else f"has no anchor {ANCHOR}")
        if len(feet) > 1:
            raise InputError(f"has {len(feet)} feet")
        if feet and is_starred(tree):
            raise InputError("is a sister tree with a foot")
        if feet and feet[0] != self.label:
            raise InputError("has a foot whose label is not the root's")
        if feet:
            self.kind = AUXILIARY

    def spine(self) -> list[Tree]:
        """The nodes from the root down to the anchor's parent."""
        path: list[Tree] = []
        for item in self.tree.walk():
            if item is None:
                path.pop()
            elif isinstance(item, Tree):
                path.append(item)
            elif item == ANCHOR:
                break
        return path


def is_starred(node: Tree) -> bool:
    """Whether a node is a foot or the root of a sister tree."""
    return len(node.label) > 1 and node.label[-1] == "*"


@lru_cache(maxsize=1 << 15)
def parse_supertag(text: str) -> Supertag:
    """Read a supertag such as ``(S (NP ) (VP (V <>)))``."""
    bare = text.replace(f"({EMPTY})", f" {EMPTY} ").replace(f"({EMPTY} )", f" {EMPTY} ")
    try:
        tree = parse_tree(bare)
    except InputError as error:
        raise InputError(f"supertag {excerpt(text)}: {error.cause}") from None
    try:
        return Supertag(tree)
    except InputError as error:
        raise InputError(f"supertag {excerpt(text)} {error.cause}") from None
