"""The XPOS and FEATS that a dependency model knows, and the choice of them for each word.

They go through the output layer that other models use for function tags, and so add nothing to
the supertags. A class is a UPOS, an XPOS and a whole FEATS that some training word had together.
After the search, each word takes the best class that has the UPOS of its supertag.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from treegraft.parser.trees.tree import escape_brackets
from treegraft.pipeline.models.function_set import CONTEXTS, FunctionSet
from treegraft.pipeline.text.conllu import FEATS, UPOS, XPOS
from treegraft.pipeline.treebank.dependencies.reader import DependencyTree
from treegraft.pipeline.treebank.dependencies.supertags import role_of

_MOST_CLASSES = 2048  # each costs every word a score
_NOTHING = "\t_\t_"


class MorphologySet(FunctionSet):
    """The classes are sorted, so that those of one UPOS are neighbours. There are no contexts."""

    features = 128

    @cached_property
    def _ranges(self) -> dict[str, range]:
        ranges: dict[str, range] = {}
        for id, name in enumerate(self.classes):
            tag = name.partition("\t")[0]
            ranges[tag] = range(ranges[tag].start if tag in ranges else id, id + 1)
        return ranges

    def best(self, scores: Sequence[float], tag: str) -> str:
        """The class for a word that has these scores and this UPOS."""
        if tag not in self._ranges:
            return tag + _NOTHING
        return self.classes[max(self._ranges[tag], key=scores.__getitem__)]

    def phrase_rows(
        self, supertags: Sequence[str], heads: Sequence[int]
    ) -> Iterator[list[list[int]]]:
        """Each word has one choice to make, in no known context."""
        return ([[0] * CONTEXTS] for _ in supertags)

    def choose(
        self,
        word_scores: Sequence[Sequence[float]],
        table: Sequence[Sequence[float]],
        supertags: Sequence[str],
        heads: Sequence[int],
    ) -> list[list[str]]:
        """For each word, its one class."""
        words = zip(word_scores, supertags, strict=True)
        return [[self.best(scores, role_of(supertag).tag)] for scores, supertag in words]


def morphology_classes(tree: DependencyTree) -> list[str]:
    """The class of each word. It has no space, which would part it in two."""
    columns = ([escape_brackets(row[UPOS]), row[XPOS], row[FEATS]] for row in tree.rows)
    return ["\t".join(each).replace(" ", "_") for each in columns]


def xpos_and_feats(name: str) -> tuple[str, str]:
    """The two columns that a class fills."""
    _, xpos, feats = name.split("\t")
    return xpos, feats


def learn_morphology(sentences: Iterable[Sequence[str]]) -> MorphologySet | None:
    """The words' commonest classes, with one at least for each UPOS; None if all are bare."""
    counts = Counter(name for names in sentences for name in names)
    if all(name.endswith(_NOTHING) for name in counts):
        return None
    ranked = [name for name, _ in counts.most_common()]
    commonest = {name.partition("\t")[0]: name for name in reversed(ranked)}
    return MorphologySet(sorted({*ranked[:_MOST_CLASSES], *commonest.values()}), [])
