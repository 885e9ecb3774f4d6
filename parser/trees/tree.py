"""The tree type. Nothing here recurses, so depth is no danger."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    import nltk

ADDED = "@"  # starts the label of a node that binarizing added
_WRITTEN = str.maketrans({"(": "-LRB-", ")": "-RRB-", **dict.fromkeys(" \t\n\r\f\v", "_")})


class Tree:
    """A labelled node whose children are trees and words. ``str`` gives it in brackets.

    Args:
        label: A phrase's category, or a word's part of speech.
        children: Trees and words, from left to right.
    """

    __slots__ = ("children", "label")

    def __init__(self, label: str, children: Iterable[Tree | str] = ()) -> None:
        self.label = label
        self.children = tuple(children)

    @property
    def is_preterminal(self) -> bool:
        """Whether the only child is a word."""
        return len(self.children) == 1 and isinstance(self.children[0], str)

    def walk(self) -> Iterator[Tree | str | None]:
        """Nodes and words in the order they are written, with ``None`` where a node closes."""
        stack: list[Tree | str | None] = [self]
        while stack:
            item = stack.pop()
            yield item
            if isinstance(item, Tree):
                stack.append(None)
                stack += item.children[::-1]

    def subtrees(self) -> list[Tree]:
        """All nodes, parents before children, from left to right."""
        return [item for item in self.walk() if isinstance(item, Tree)]

    def leaves(self) -> list[str]:
        """The words, from left to right."""
        return [item for item in self.walk() if isinstance(item, str)]

    def spans(self) -> Iterator[tuple[Tree, int, int]]:
        """Each node with the range of words under it, children before parents."""
        opened: list[tuple[Tree, int]] = []
        position = 0
        for item in self.walk():
            if item is None:
                yield *opened.pop(), position
            elif isinstance(item, str):
                position += 1
            else:
                opened.append((item, position))

    def rebuild(
        self, replace: Callable[[Tree, list[Tree | str]], Iterable[Tree | str]]
    ) -> list[Tree | str]:
        """Bottom-up, put ``replace(node, its rebuilt children)`` in each node's place.

        Args:
            replace: Gives the trees and words that take a node's place; none removes the node.

        Returns:
            What takes the place of this tree, which is itself left as it is.
        """
        top: list[Tree | str] = []
        stack: list[tuple[Tree, Iterator[Tree | str], list[Tree | str]]]
        stack = [(self, iter(self.children), [])]
        while stack:
            node, rest, rebuilt = stack[-1]
            for child in rest:
                if isinstance(child, Tree):
                    stack.append((child, iter(child.children), []))
                    break
                rebuilt.append(child)
            else:
                stack.pop()
                (stack[-1][2] if stack else top).extend(replace(node, rebuilt))
        return top

    def unbinarized(self) -> Tree:
        """The tree without the nodes that binarizing added: phrases whose label starts with @."""

        def restore(node: Tree, children: list[Tree | str]) -> list[Tree | str]:
            return children if node is not self and is_added(node) else [Tree(node.label, children)]

        (tree,) = self.rebuild(restore)
        assert isinstance(tree, Tree)
        return tree

    def draw(self, format: str = "text") -> str:
        """Draw the tree.

        Args:
            format: ``text``, ``svg`` or ``latex`` (for the forest package).

        Returns:
            The drawing.

        Raises:
            ValueError: The format is none of those.
        """
        from treegraft.parser.drawing import draw_tree

        return draw_tree(self, format)

    def _repr_svg_(self) -> str:
        return self.draw("svg")

    def to_nltk(self, *, escape: bool = False) -> nltk.Tree:
        """The same tree as an ``nltk.Tree``.

        Args:
            escape: Spell round brackets as ``-LRB-`` and ``-RRB-``, and a word's spaces as ``_``.
                NLTK prints words as they are, and without this cannot read such a tree back.

        Raises:
            ImportError: NLTK is not installed.
        """
        try:
            import nltk
        except ImportError:
            raise ImportError("to_nltk needs NLTK: pip install nltk") from None

        def convert(node: Tree, children: list[Tree | str]) -> list[nltk.Tree]:
            if not escape:
                return [nltk.Tree(node.label, children)]
            # To NLTK a no-break space is a space too.
            spelled = [
                written_word("_".join(each.split())) if isinstance(each, str) else each
                for each in children
            ]
            return [nltk.Tree(escape_brackets(node.label), spelled)]

        return self.rebuild(convert)[0]

    def __str__(self) -> str:
        parts = []
        for item in self.walk():
            if item is None:
                parts.append(")")
            elif isinstance(item, str):
                parts.append(" " + written_word(item))
            else:
                parts.append(" (" + escape_brackets(item.label))
        return "".join(parts)[1:]

    def __repr__(self) -> str:
        return f"<Tree {self}>"

    def _flat(self) -> tuple[object, ...]:
        return tuple((item.label,) if isinstance(item, Tree) else item for item in self.walk())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._flat() == other._flat()

    def __hash__(self) -> int:
        return hash(self._flat())


def is_added(node: Tree) -> bool:
    """Whether binarizing added this node."""
    return node.label.startswith(ADDED) and len(node.children) == 2


def escape_brackets(word: str) -> str:
    """Spell round brackets as the Penn Treebank does, so that trees stay balanced."""
    return word.replace("(", "-LRB-").replace(")", "-RRB-")


def written_word(word: str) -> str:
    """A word as a tree in brackets has it, so that it reads back as one leaf.

    Its spaces become ``_``, and a final backslash must not escape what follows.
    """
    return word.translate(_WRITTEN) + " " * word.endswith("\\") if _is_awkward(word) else word


def written_words(words: Sequence[str]) -> tuple[str, ...]:
    """``written_word`` of each word, and quick for the many sentences in which none changes."""
    if not _is_awkward("".join(words)):
        return tuple(words)
    return tuple([word if word.isalnum() else written_word(word) for word in words])


def _is_awkward(text: str) -> bool:
    return "(" in text or ")" in text or "\\" in text or " " in text or not text.isprintable()
