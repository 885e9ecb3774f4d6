"""The driver's side of parsing on Ray: it hands out work, and sees only how long sentences are.

    files -> parcels of raw text -> split -> sentences, in Ray's store -> parse -> shards or text
                                          -> their lengths -> the driver's plan --^

Ray repeats the tasks of a worker that dies, and those that made what was lost with a node.
"""

from __future__ import annotations

import os
import secrets
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any

from treegraft.parser.support.errors import InputError, notify
from treegraft.parser.support.files import STDIN
from treegraft.pipeline import __version__
from treegraft.pipeline.documents.reader import DocumentReader
from treegraft.pipeline.documents.sources import Source
from treegraft.pipeline.documents.stream import Faults
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.scale import tasks
from treegraft.pipeline.scale.cluster import connected
from treegraft.pipeline.scale.folders import Folder
from treegraft.pipeline.scale.parcels import fingerprint, parcels
from treegraft.pipeline.scale.planning import Batch, Plan, Written
from treegraft.pipeline.scale.tasks import File, Job
from treegraft.pipeline.text.conventions import Conventions
from treegraft.pipeline.views.stream import Rendered

_TASKS_PER_WORKER = 2  # of each kind that are under way: one runs, and one waits
_STREAMED, _SMALLEST, _LARGEST = 120_000, 2000, 600_000  # characters in a parcel
_PER_WORD = 12  # of a shard, so that a parcel fills about two
_COMPRESSED = 20  # times its size that such a file may hold
_PROBED = 100  # files
_HASHED_TOGETHER = 64 << 20  # bytes
_RECOUNT = 10  # seconds between two counts of the workers
_RETRIES = 3  # as Ray's default for tasks


@contextmanager
def ray_workers(
    address: str,
    reader: DocumentReader,
    sources: Sequence[Source],
    conventions: Conventions,
    options: ParseOptions,
    *,
    model: Path,
    encoder: str | None,
    device: str,
) -> Iterator[RayWorkers]:
    """The workers of a cluster, for one job."""
    with connected(address) as ray:
        files = [file for file in model.rglob("*") if file.is_file()]
        job = Job(
            ray.put({file.relative_to(model).as_posix(): file.read_bytes() for file in files}),
            encoder and os.path.abspath(os.path.expanduser(encoder)),
            "cuda" if device.startswith("cuda") else "cpu",
            conventions,
            options,
            reader,
            len(sources) > 1,
            os.getcwd(),
        )
        try:
            yield RayWorkers(ray, job, sources)
        except ray.exceptions.RayError as error:
            if isinstance(cause := getattr(error, "cause", None), InputError):
                raise InputError(f"on a Ray worker: {cause.cause}", cause.file) from None
            last_line = str(error).strip().rpartition("\n")[2]
            raise InputError(f"a Ray worker failed: {last_line}", address) from None


def task_needs(on_gpu: bool) -> dict[str, Any]:
    """A task's resources. Ray would end a GPU task's worker, with its model, after one call."""
    return {"num_cpus": 1, "num_gpus": 1, "max_calls": 0} if on_gpu else {"num_cpus": 1}


class RayWorkers:
    """They read the files themselves if every node sees them; otherwise the driver sends text."""

    def __init__(self, ray: Any, job: Job, sources: Sequence[Source]) -> None:
        self._ray, self._job, self._sources = ray, job, sources
        self._sent_job = ray.put(job)
        self._needs = task_needs(job.device == "cuda")
        self._noted: set[str] = set()
        self._faults = Faults()
        self._workers, self._next_count = 1, 0.0
        self._files = self._shared_files()

    def fingerprints(self) -> Iterable[str | None]:
        """The hash of each input file."""
        if self._files is None:
            return map(fingerprint, self._sources)
        hash_files = self._ray.remote(tasks.fingerprints).remote
        groups = _groups(self._files, _HASHED_TOGETHER)
        started = self._ahead(hash_files(self._sent_job, group) for group in groups)
        return (each for hashes in started for each in self._ray.get(hashes))

    def batches(self, shard_words: int) -> Iterator[Batch]:
        """All the input's sentences and faults."""
        size = min(max(_PER_WORD * shard_words, _SMALLEST), _LARGEST)
        return (batch for batch, _ in self._split(size))

    def write(self, plans: Iterable[Plan], folder: Folder) -> Iterator[Written]:
        """Write shards, in any order."""
        ray, token = self._ray, f".{secrets.token_hex(8)}.partial"
        parse = ray.remote(**self._needs)(tasks.parse_shard).remote
        with folder.writing(token) as path:
            path.touch()
        running: list[Any] = []

        def finish_one() -> Written:
            (done,), running[:] = ray.wait(running)
            written: Written
            written, content, notes = ray.get(done)
            if content is not None:
                with folder.writing(written.name) as path:
                    path.write_bytes(content)
            self._tell(notes)
            return written

        for plan in plans:
            # As arguments of their own, Ray fetches the items before the task takes a CPU.
            bare = plan._replace(items=[])
            running.append(parse(self._sent_job, folder, token, bare, *plan.items))
            while len(running) >= self._window():
                yield finish_one()
        while running:
            yield finish_one()

    def stream(self, output_format: str) -> Iterator[Rendered]:
        """The output for all the input, in order. Bad documents are told as by `SentenceStream`."""
        parse = self._ray.remote(**self._needs)(tasks.parse_batch).remote

        def started() -> Iterator[Any]:
            before = 0
            for batch, tally in self._split(_STREAMED):
                for fault in tally.faults:
                    self._faults.add(fault.error, is_blank=fault.is_blank)
                if sentences := len(batch.sizes) - len(tally.faults):
                    self._faults.has_sentences = True
                    yield parse(self._sent_job, output_format, batch.items, before, batch.earlier)
                before += sentences

        for result in self._ahead(started()):
            text, statuses, notes = self._ray.get(result)
            self._tell(notes)
            yield text, statuses

    def finish(self) -> None:
        """End a stream, as `SentenceStream.finish` does."""
        self._faults.finish()

    def _shared_files(self) -> list[File] | None:
        """The input, if every node sees it. Each file is checked again as it is read."""
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        files = [file for each in self._sources if each.path != STDIN and (file := File.of(each))]
        sample = files[:: len(files) // _PROBED + 1]
        probe = self._ray.remote(num_cpus=0)(tasks.probe)
        nodes = [node["NodeID"] for node in self._ray.nodes() if node["Alive"]]
        places = (NodeAffinitySchedulingStrategy(node, soft=True) for node in nodes)
        asked = [
            probe.options(scheduling_strategy=p).remote(self._sent_job, sample) for p in places
        ]
        versions, seen = zip(*self._ray.get(asked), strict=True)
        for version in set(versions) - {__version__}:
            raise InputError(f"a Ray node has Treegraft {version}, and this is {__version__}")
        if all(seen) and len(files) == len(self._sources):
            return files
        if not all(seen):
            notify("not every Ray node sees the input, so it is read here and sent to them")
        return None

    def _split(self, size: int) -> Iterator[tuple[Batch, tasks.Tally]]:
        split = self._ray.remote(num_returns=2)(tasks.split).remote
        earlier, has_failed = 0, False
        for items, result in self._ahead(split(self._sent_job, p) for p in self._parcels(size)):
            tally: tasks.Tally = self._ray.get(result)
            if not tally.continues:
                earlier, has_failed = 0, False
            if not has_failed:  # a fault ends its document
                self._tell(tally.notes)
                yield Batch(items, tally.sizes, earlier), tally
                earlier += len(tally.sizes) - tally.sizes.count(0)
                has_failed = bool(tally.faults)

    def _parcels(self, size: int) -> Iterator[Any]:
        """Parcels, references to parcels, and lists of files that make one parcel."""
        if self._files is None:
            yield from parcels(self._job.reader, self._sources, size, self._job.conventions)
            return
        for group in _groups(self._files, size):
            if _weight(group[0]) <= size:
                yield group
                continue
            for number in count():
                parcel, result = self._read_large(self._sent_job, group[0], size, number)
                is_there, notes = self._ray.get(result)
                self._tell(notes)
                if not is_there:
                    break
                yield parcel

    @cached_property
    def _read_large(self) -> Any:
        """The method of an actor, which lives as long as its parcels may have to be read again."""
        actor = self._ray.remote(num_cpus=0, max_restarts=_RETRIES, max_task_retries=_RETRIES)
        self._actor = actor(tasks.LargeFiles).remote()
        return self._actor.parcel.options(num_returns=2).remote

    def _ahead(self, started: Iterable[Any]) -> Iterator[Any]:
        """Tasks in order, each once enough later ones are under way to keep the workers busy."""
        waiting: deque[Any] = deque()
        for task in started:
            waiting.append(task)
            while len(waiting) >= self._window():
                yield waiting.popleft()
        while waiting:
            yield waiting.popleft()

    def _window(self) -> int:
        """It follows a cluster that grows or shrinks."""
        if time.monotonic() > self._next_count:
            kind = "GPU" if self._job.device == "cuda" else "CPU"
            self._workers = max(int(self._ray.cluster_resources().get(kind, 0)), 1)
            self._next_count = time.monotonic() + _RECOUNT
        return _TASKS_PER_WORKER * self._workers

    def _tell(self, notes: Iterable[str]) -> None:
        """Each task has its own notes, so give each kind only for the first file that has it."""
        for note in notes:
            if (kind := note.split(": ", 1)[-1]) not in self._noted:
                self._noted.add(kind)
                notify(note)


def _groups(files: Iterable[File], size: int) -> Iterator[list[File]]:
    """Runs of files that weigh up to ``size`` together. A heavier file is alone."""
    group: list[File] = []
    weight = 0
    for file in files:
        if group and weight + _weight(file) > size:
            yield group
            group, weight = [], 0
        group.append(file)
        weight += _weight(file)
    yield from filter(None, [group])


def _weight(file: File) -> int:
    is_compressed = file.source.path.lower().endswith((".gz", ".parquet"))
    return file.size * (_COMPRESSED if is_compressed else 1)
