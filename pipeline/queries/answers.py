"""Put one question to each tree, here or in several processes, and keep the answers in order."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from treegraft.parser.support.errors import InputError, OutOfBudgetError
from treegraft.parser.support.threads import ordered_map
from treegraft.parser.trees.patterns.numbered import NumberedTree, number_brackets
from treegraft.pipeline.queries.entries import Entry, Origin

if TYPE_CHECKING:
    from treegraft.pipeline.parsing.phrases import Wording

Answer = TypeVar("Answer")
Question = Callable[[NumberedTree, "Wording | None"], Answer]
_Work = list[tuple[NumberedTree | str, "Wording | None"]]
# The answers for each entry's trees, and the cause if the last of them is cut short by a fault.
_Done = tuple[list[list[Any]], str | None]

_question: Question[Any]  # of a worker process


def answers(
    question: Question[Answer], batches: Iterable[list[Entry]], jobs: int = 1
) -> Iterator[list[tuple[Origin, int, Answer | None]]]:
    """Batches of answers, each with its document and its sentence's number there, from 1.

    An entry without trees gives None.

    Raises:
        InputError: A tree is damaged, or the question is over its budget there. The answers
            before it have been given.
    """
    with _workers(question, jobs) as work:

        def ask(batch: list[Entry]) -> tuple[list[Entry], _Done]:
            return batch, work([(entry.trees, entry.wording) for entry in batch])

        for batch, (answered, cause) in ordered_map(ask, batches, jobs):
            numbered: list[tuple[Origin, int, Answer | None]] = []
            for entry, found in zip(batch, answered, strict=False):
                origin = entry.origin
                for answer in found:
                    origin.sentences += 1
                    numbered.append((origin, origin.sentences, answer))
                if not entry.trees:
                    numbered.append((origin, 0, None))
            yield numbered
            if cause:
                raise _placed(cause, batch[len(answered) - 1])


def _placed(cause: str, entry: Entry) -> InputError:
    origin = entry.origin
    if entry.line is None:
        cause = f"sentence {origin.sentences + 1} of {origin.document}: {cause}"
    return InputError(cause, origin.file, entry.line)


def _answer(question: Question[Any], work: _Work) -> _Done:
    answered: list[list[Any]] = []
    try:
        for trees, wording in work:
            answered.append(found := [])
            for tree in number_brackets(trees) if isinstance(trees, str) else [trees]:
                # An older release wrote a token with a space as two leaves.
                fits = wording is not None and len(wording.tokens) == len(tree.words)
                found.append(question(tree, wording if fits else None))
    except (InputError, OutOfBudgetError) as error:
        return answered, str(error)
    return answered, None


@contextmanager
def _workers(question: Question[Any], jobs: int) -> Iterator[Callable[[_Work], _Done]]:
    """Matching is Python and holds the GIL, so threads would not help."""
    if jobs == 1:
        yield partial(_answer, question)
        return
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
    from multiprocessing import get_context

    # Forking is unsafe beside the threads that parse.
    pool = ProcessPoolExecutor(jobs, get_context("spawn"), _start_worker, (question,))
    try:
        yield lambda work: pool.submit(_answer_in_worker, work).result()
    except BrokenExecutor:
        raise InputError("a worker process was killed; try again with fewer --jobs") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(question: Question[Any]) -> None:
    import signal
    from multiprocessing import parent_process
    from threading import Thread

    global _question
    _question = question
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # it ends at once, and the command says why

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    Thread(target=end_with_parent, daemon=True).start()


def _answer_in_worker(work: _Work) -> _Done:
    return _answer(_question, work)
