"""Ray's GPUs are only numbers that it schedules by, so this needs no device."""

import subprocess
import sys

SCRIPT = """
import functools, os
from unittest import mock

from treegraft.pipeline.scale.cluster import LOCAL, PRIVATE, connected
from treegraft.pipeline.scale.workers import task_needs

os.environ.update(PRIVATE)
import ray

init = functools.partial(ray.init, num_cpus=1, num_gpus=1)
with mock.patch("ray.init", init), connected(LOCAL):
    task = ray.remote(**task_needs(True))(
        lambda: {"process": os.getpid(), "gpus": len(ray.get_gpu_ids())}
    )
    done = ray.get([task.remote() for _ in range(3)])
    assert len(done) == 3 and done == [{"process": done[0]["process"], "gpus": 1}] * 3, done
"""


def test_a_gpu_worker_outlives_its_task_and_so_keeps_its_model():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
