"""Ways to call the command, and what many tests share."""

import io
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import psutil

from benchmarks.cluster import wait_for
from treegraft.pipeline.cli import main

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent
TREEGRAFT = [str(Path(sys.executable).with_name("treegraft"))]
GRAMMARS = ROOT / "data" / "grammars"
TINY_MODEL = DATA / "models" / "version-1"
TINY = ["experiment=sample", "train.epochs=3", "threads=1"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def _checked(outcome, status):
    assert outcome.status == status, outcome.err
    assert "Traceback" not in outcome.err
    return outcome


def shell(*arguments, stdin="", status=0, **options):
    """Run the installed command in a process of its own."""
    data = stdin if isinstance(stdin, bytes) else stdin.encode()
    done = subprocess.run(
        [*TREEGRAFT, *map(str, arguments)], input=data, capture_output=True, **options
    )
    return _checked(Outcome(done.returncode, done.stdout.decode(), done.stderr.decode()), status)


def run(*arguments, stdin="", status=0):
    """The same through the command's entry point, which spares importing torch each time."""
    out, err = io.StringIO(), io.StringIO()
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "stdin")
        source.write_bytes(stdin if isinstance(stdin, bytes) else stdin.encode())
        with (
            open(source) as stream,
            mock.patch("sys.stdin", stream),
            redirect_stdout(out),
            redirect_stderr(err),
        ):
            try:
                code = main(list(map(str, arguments)))
            except SystemExit as stop:
                code = stop.code
    return _checked(Outcome(code, out.getvalue(), err.getvalue()), status)


def refusal(*arguments, stdin="", status=1):
    """The line with which the command refuses its input."""
    return run(*arguments, stdin=stdin, status=status).err.splitlines()[-1]


def interrupt_a_search(*arguments, stdin):
    """Press Ctrl-C once a search's chart is growing. It must stop quietly, long before it is full."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*TREEGRAFT, *map(str, arguments)], text=True, **pipes) as process:
        watched = psutil.Process(process.pid)
        process.stdin.write(stdin)
        process.stdin.close()
        wait_for(lambda: watched.memory_info().rss > 80 << 20, process)  # the command alone is 20
        process.send_signal(signal.SIGSTOP)
        before = most = watched.memory_info().rss
        process.send_signal(signal.SIGINT)
        process.send_signal(signal.SIGCONT)
        while process.poll() is None:
            most = max(most, watched.memory_info().rss)
            time.sleep(0.01)
        assert (process.returncode, process.stdout.read() + process.stderr.read()) == (130, "")
    assert most < 2 * before + (300 << 20)
