"""The ``treegraft`` command. Each subcommand is a module, imported only when it is called."""

from __future__ import annotations

import atexit
import errno
import gc
import io
import os
import sys

from treegraft.parser.support.errors import InputError, describe_failure, nearest, notify

_JOBS = {
    "work with text": {
        "parse": "parse text into trees",
        "search": "find the phrases that match a Tregex pattern, in trees or text",
        "measure": "measure each document's syntactic complexity, as CSV",
        "serve": "serve a web page and a JSON API that parse text",
        "models": "list the models that are installed",
    },
    "train, score and share a model": {
        "run": "run an experiment: extract, train, tag, parse, evaluate",
        "evaluate": "score predicted trees against gold trees",
        "package": "make a model a wheel that pip installs",
        "extract": "write a treebank's gold supertags and heads as Partage TSV",
        "decode": "turn Partage TSV into one plain tree a line",
    },
    "write a grammar": {
        "grammar": "hand-written grammars: parse, test, induce, compile, stats, browse"
    },
    "stand in for Partage": {
        "astar": "find the best derivations in Partage TSV",
        "earley": "list every derived tree in Partage TSV",
        "dummy": "print each word's best supertag and head, without parsing",
        "remcol": "remove a column from Partage TSV",
    },
}
COMMANDS = {name: summary for job in _JOBS.values() for name, summary in job.items()}
BAD_INPUT, BAD_USAGE, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 0


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    if arguments is None:
        # The process is ours. Searching its modules for garbage would take a tenth of the start.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    try:
        try:
            return _dispatch(sys.argv[1:] if arguments is None else arguments)
        finally:
            sys.stdout.flush()
    except InputError as error:
        notify(str(error))
        return BAD_INPUT
    except ModuleNotFoundError as error:
        notify(
            f"treegraft: this needs {error.name}, which a light install lacks:"
            " in Treegraft's folder, run `make install` or `pip install .`"
        )
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        if not error.filename and arguments is None:
            # Python would try to write what is buffered once more on its way out.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if _is_closed_pipe(error):
            return PIPE_CLOSED
        notify(describe_failure(error))
        return BAD_INPUT


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls a write to a closed pipe an invalid argument, as it does a bad file name."""
    invalid = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return invalid or isinstance(error, BrokenPipeError)


def _dispatch(arguments: list[str]) -> int:
    name = arguments[0] if arguments else ""
    if name in COMMANDS:
        __import__(f"{__name__}.{name}", fromlist=["main"]).main(arguments[1:])
    elif name in ("-h", "--help"):
        print(_usage())
    elif name == "--version":
        from treegraft.pipeline import __version__

        print(f"treegraft {__version__}")
    elif name:
        notify(f"treegraft: there is no command {name!r}; {nearest(name, COMMANDS)}")
        return BAD_USAGE
    else:
        notify(_usage())
        return BAD_USAGE
    return 0


def _usage() -> str:
    listed = ""
    for job, commands in _JOBS.items():
        lines = "".join(f"  {name:10}{summary}\n" for name, summary in commands.items())
        listed += f"{job}:\n{lines}\n"
    return (
        "usage: treegraft COMMAND [--help] ...\n       treegraft --version\n\n"
        f"Parse with tree-adjoining grammars.\n\n{listed}"
        'example:\n  echo "Acid rains in Ghana are equally grim." | treegraft parse'
    )
