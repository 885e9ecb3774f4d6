"""Find and read the files of a treebank."""

from __future__ import annotations

import glob
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from treegraft.parser.support.errors import InputError, excerpt, notify
from treegraft.parser.support.files import STDIN, display_name, read_lines
from treegraft.parser.support.limits import MAX_WORDS
from treegraft.parser.trees.tree import Tree
from treegraft.pipeline.treebank.dependencies.reader import Lines, peek_conllu
from treegraft.pipeline.treebank.formats.detection import read_trees
from treegraft.pipeline.treebank.formats.graph import Notes
from treegraft.pipeline.treebank.normalize import normalize

_NOT_DATA = ("readme", "license", "licence", "copying", "changelog", "thumbs.db", "desktop.ini")
_LEMMA_SAMPLE, _LEMMA_SHARE = 100, 0.8  # words; the share with a hyphen that shows lemmas

Files = Iterator[tuple[str, Lines]]


def find_files(source: str) -> list[str]:
    """The files that a file name, a folder or a glob stands for, in a fixed order."""
    path = Path(source).expanduser()
    if source == STDIN or (path.exists() and not path.is_dir()):
        return [source if source == STDIN else str(path)]
    matches = [path] if path.is_dir() else sorted(map(Path, glob.glob(str(path), recursive=True)))
    if not matches:
        raise InputError("no such file or directory", source)
    files = [
        str(file)
        for match in matches
        for file in (sorted(match.rglob("*")) if match.is_dir() else [match])
        if file.is_file()
        and not file.name.lower().startswith(_NOT_DATA)
        and not any(part.startswith((".", "__MACOSX")) for part in file.relative_to(match).parts)
    ]
    if not files:
        raise InputError("there are no files to read here", source)
    return files


def open_files(sources: Iterable[str], encoding: str | None) -> tuple[bool, Files]:
    """Whether some files, folders or globs are CoNLL-U; and each file's name and numbered lines.

    The first file decides.
    """
    files = [file for source in sources for file in find_files(source)]
    opened = ((display_name(file), read_lines(file, encoding)) for file in files)
    name, lines = next(opened)
    is_conllu, again = peek_conllu(lines)
    return is_conllu, chain([(name, again)], opened)


class TreebankReader:
    """Reads normalized trees from treebanks of any format, and counts what it skips.

    Args:
        encoding: The files' encoding; by default it is detected.
        lemmas: Whether the leaves are ``word-lemma``.
        whole_tags: Whether a part of speech such as ``VB-D-1S`` is kept whole.
    """

    def __init__(
        self, encoding: str | None = None, lemmas: bool = False, whole_tags: bool = False
    ) -> None:
        self._encoding = encoding
        self._lemmas = lemmas
        self._whole_tags = whole_tags
        self._notes = Notes()
        self._first_words: list[str] = []
        self.empty_trees = 0

    @property
    def comment_lines(self) -> int:
        """How many comment lines were skipped."""
        return self._notes.comment_lines

    @property
    def raised_branches(self) -> int:
        """How many crossing branches were raised."""
        return self._notes.raised_branches

    @property
    def unparsed_sentences(self) -> int:
        """How many sentences were skipped because the treebank has no parse for them."""
        return self._notes.unparsed_sentences

    def skipped(self) -> str:
        """The counts, for a report."""
        empty, comments = self.empty_trees, self.comment_lines
        note = f"skipped {empty:,} trees with no word and {comments:,} comment lines"
        note += f"; {self._notes.unparsed()}" if self.unparsed_sentences else ""
        return f"{note}; {self._notes.raised()}" if self.raised_branches else note

    def read(self, file: str) -> Iterator[Tree]:
        """The trees of one file.

        Raises:
            InputError: The file is damaged, or has content and no tree.
        """
        return self.read_lines(read_lines(file, self._encoding), display_name(file))

    def read_lines(self, lines: Iterable[tuple[int, str]], name: str) -> Iterator[Tree]:
        """The trees in numbered lines of text; errors are as for ``read``."""
        for line, trees in read_trees(lines, name, self._notes):
            for tree in trees:
                try:
                    normalized = normalize(tree, lemmas=self._lemmas, whole_tags=self._whole_tags)
                except InputError as error:
                    raise error.at(name, line) from None
                if normalized is None:
                    self.empty_trees += 1
                elif len(normalized.leaves()) > MAX_WORDS:
                    raise InputError(
                        f"the tree is over the limit of {MAX_WORDS:,} words", name, line
                    )
                else:
                    self._watch_for_lemmas(normalized, name)
                    yield normalized

    def _watch_for_lemmas(self, tree: Tree, name: str) -> None:
        """A model would learn ``word-lemma`` as words, score well, and then fail on real text."""
        words = self._first_words
        if self._lemmas or len(words) >= _LEMMA_SAMPLE:
            return
        words += tree.leaves()
        joined = [word for word in words if "-" in word[1:-1]]
        if len(words) >= _LEMMA_SAMPLE and len(joined) >= _LEMMA_SHARE * len(words):
            cure = "if so, give --lemmas, or data.lemmas=true in a run"
            notify(f"{name}: the words look like word-lemma, as {excerpt(joined[0])} does; {cure}")
