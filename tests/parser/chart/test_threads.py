"""The engine beside other threads, and Ctrl-C."""

import sys
import threading

import pytest

from tests.support import GRAMMARS, interrupt_a_search
from treegraft.parser import ChartParser, _kernel, load_grammar, threads
from treegraft.parser.formats.sexp import read_sexp

# Its chart for 300 words would take hours.
ENDLESS = "(initial (S a)) (auxiliary (S a (S S*)) (S (S S*) a))"


def test_another_thread_runs_during_a_search_and_can_stop_it(monkeypatch):
    stop, searching = _kernel.Stop(), threading.Event()
    monkeypatch.setattr(threads._worker, "stop", stop, raising=False)
    parser = ChartParser(read_sexp(ENDLESS, "g"), max_steps=30_000_000)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so the other thread gets the GIL only if the kernel gives it up
    try:
        threading.Thread(target=lambda: searching.wait() and stop.request()).start()
        searching.set()
        with pytest.raises(KeyboardInterrupt):
            parser.parse("a " * 300)
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_stops_a_long_search_quietly(write, jobs):
    command = ["grammar", "parse", write(ENDLESS), "-j", jobs, "--max-steps", 100_000_000]
    interrupt_a_search(*command, stdin="a " * 300 + "\n")


def test_threads_that_share_a_parser_get_what_one_would():
    grammar = load_grammar(GRAMMARS / "english.smg", GRAMMARS / "english.lex")
    sentences = (GRAMMARS / "english.grammatical.txt").read_text().splitlines()[::6]

    def results(jobs):
        parser = ChartParser(grammar, left_corner=True)
        forests = threads.ordered_map(parser.parse, sentences * 2, jobs)
        return [(each.count(), each.hyperarcs, each.best().derived_tree()) for each in forests]

    assert results(4) == results(1)
