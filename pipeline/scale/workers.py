"""Parse chunks of sentences on Ray Data, as ``render`` does on threads.

Only the driver touches the input, the model's folder and the output. A pretrained encoder that
lies outside that folder is too large to send, so each node reads or downloads its own.
"""

from __future__ import annotations

import gc
import json
import logging
import os
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.threads import ordered_map
from treegraft.pipeline.api import Pipeline
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.scale.cluster import connected
from treegraft.pipeline.tagger.process import tune_process
from treegraft.pipeline.text.inputs import Sentence
from treegraft.pipeline.views.stream import Rendered, render

_CHUNKS_PER_WORKER = 2
_loaded: dict[object, Pipeline] = {}  # Ray keeps a worker's process from task to task


def render_on_ray(
    chunks: Iterable[list[Sentence]],
    output_format: str,
    options: ParseOptions,
    *,
    address: str,
    model: Path,
    encoder: str | None,
    device: str,
) -> Iterator[Rendered]:
    """Each chunk's output, in order. Ray repeats the tasks of a worker that dies."""
    with connected(address) as ray:
        _configure()
        files = [file for file in model.rglob("*") if file.is_file()]
        stored = ray.put({file.relative_to(model).as_posix(): file.read_bytes() for file in files})
        on_gpu = device.startswith("cuda")
        encoder = encoder and os.path.abspath(os.path.expanduser(encoder))
        arguments = (stored, encoder, "cuda" if on_gpu else "cpu", output_format, options)
        needs = task_needs(on_gpu)

        def workers() -> int:
            count = int(ray.cluster_resources().get("GPU" if on_gpu else "CPU", 0))
            return max(count, 1)

        def run(window: list[str]) -> list[Rendered]:
            rows = [{"place": place, "chunk": chunk} for place, chunk in enumerate(window)]
            table = ray.data.from_items(rows, override_num_blocks=len(rows))
            done = table.map(_work, fn_args=arguments, **needs).take_all()
            done.sort(key=lambda row: row["place"])
            return [(row["text"], Counter(json.loads(row["statuses"]))) for row in done]

        def windows() -> Iterator[list[str]]:
            window: list[str] = []
            try:
                for chunk in chunks:
                    window.append(json.dumps([sentence.as_json() for sentence in chunk]))
                    if len(window) >= _CHUNKS_PER_WORKER * workers():
                        yield window
                        window = []
            except InputError:
                yield from filter(None, [window])
                raise
            yield from filter(None, [window])

        # Ray Data has no source that a driver feeds. Two windows at a time keep the workers busy
        # and the driver's memory flat.
        gc.freeze()  # so that each collection looks only at what is new
        try:
            for results in ordered_map(run, windows(), jobs=2, ahead=2):
                yield from results
                gc.collect()  # a finished dataset is a cycle, which holds its blocks in Ray's store
        except ray.exceptions.RayError as error:
            cause = str(error).strip().rpartition("\n")[2]
            raise InputError(f"a Ray worker failed: {cause}", address) from None
        finally:
            gc.unfreeze()


def task_needs(on_gpu: bool) -> dict[str, Any]:
    """A task's resources. Ray would end a GPU task's worker, with its model, after one call."""
    return {"num_cpus": 1, "num_gpus": 1, "max_calls": 0} if on_gpu else {"num_cpus": 1}


def _configure() -> None:
    from ray.data import DataContext

    context = DataContext.get_current()
    context.enable_progress_bars = context.print_on_execution_start = False
    # The windows bound memory already, and budgeting it is a third of the scheduler's work.
    context.op_resource_reservation_enabled = False
    logging.getLogger("ray.data").setLevel(logging.CRITICAL)


def _work(
    row: dict[str, Any],
    model: Any,
    encoder: str | None,
    device: str,
    output_format: str,
    options: ParseOptions,
) -> dict[str, Any]:
    chunk = list(map(Sentence.from_json, json.loads(row["chunk"])))
    text, statuses = render(_pipeline(model, encoder, device), chunk, output_format, options)
    return {"place": row["place"], "text": text, "statuses": json.dumps(statuses)}


def _pipeline(model: Any, encoder: str | None, device: str) -> Pipeline:
    import ray

    if model not in _loaded:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in ray.get(model).items():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_bytes(content)
            _loaded[model] = Pipeline.load(folder, device=device, encoder=encoder)
        tune_process(threads=1)
    return _loaded[model]
