"""Spread a stream of work over threads, keeping its order."""

from __future__ import annotations

from _thread import _local
from collections.abc import Callable, Iterable, Iterator

from treegraft.parser import _kernel

TYPE_CHECKING = False  # importing `typing` costs start-up time
if TYPE_CHECKING:
    from concurrent.futures import Future
    from typing import TypeVar

    Item = TypeVar("Item")
    Output = TypeVar("Output")

_AHEAD = 6  # items a thread, so that the others go on while one is held up by a slow item
_NEVER = _kernel.Stop()
_worker = _local()


def stop_signal() -> _kernel.Stop:
    """What tells this thread's searches to give up; only the main thread sees Ctrl-C."""
    return getattr(_worker, "stop", _NEVER)


def ordered_map(
    work: Callable[[Item], Output], items: Iterable[Item], jobs: int = 1, ahead: int = 0
) -> Iterator[Output]:
    """Like ``map``, on ``jobs`` threads, reading only a few items ahead."""
    return map(work, items) if jobs <= 1 else _threaded(work, items, jobs, ahead or _AHEAD * jobs)


def _threaded(
    work: Callable[[Item], Output], items: Iterable[Item], jobs: int, ahead: int
) -> Iterator[Output]:
    from collections import deque
    from concurrent.futures import ThreadPoolExecutor, wait

    def result(future: Future[Output]) -> Output:
        # If Ctrl-C is delivered to another thread, nothing wakes this one to act on it.
        while not future.done():
            wait([future], timeout=0.05)
        return future.result()

    stop = _kernel.Stop()
    pool = ThreadPoolExecutor(jobs, initializer=setattr, initargs=(_worker, "stop", stop))
    running: deque[Future[Output]] = deque()
    source = iter(items)
    try:
        while True:
            try:
                item = next(source)
            except Exception as ending:
                # What came before a fault in the input is still owed to the caller.
                while running:
                    yield result(running.popleft())
                if isinstance(ending, StopIteration):
                    return
                raise
            running.append(pool.submit(work, item))
            while running and (len(running) > ahead or running[0].done()):
                yield result(running.popleft())
    finally:
        stop.request()
        pool.shutdown(cancel_futures=True)
