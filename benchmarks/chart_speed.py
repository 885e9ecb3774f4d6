"""The chart engine's speed, as whole processes."""

from __future__ import annotations

import argparse
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks import craft
from benchmarks.measure import TREEGRAFT, every_run, in_turns, print_table, spread
from benchmarks.workloads import write_scores
from treegraft.parser import ChartParser, load_grammar
from treegraft.pipeline.support.resources import DATA

_LONG_WORDS, _LONG_SENTENCES = 60, 3
_HEADER = ("seconds", "from and to", "peak MB")


class Benchmarks:
    """A method for each part."""

    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self._options, self._folder, self._corpora = options, folder, options.corpora

    def whole(self) -> None:
        """The whole chart for the sentences of ``benchmarks.coarse``, and then on two threads."""
        sentences = self._dev(self._options.sentences, *craft.LENGTHS)
        arguments = [*self._craft_parse(), self._file(sentences)]
        row = f"{len(sentences)} sentences", *self._timed(arguments)
        print_table(("the whole chart", *_HEADER), [row])
        runs = in_turns([_quiet(TREEGRAFT, *arguments, "-j", jobs) for jobs in (1, 2)], 1)
        print_table(("threads", "seconds"), enumerate((run.seconds for run in runs), 1))

    def loading(self) -> None:
        """CRAFT's context-free grammar, and no sentence."""
        arguments = [*self._craft_parse(), self._file([])]
        print_table(("loading", *_HEADER), [("CRAFT", *self._timed(arguments))])

    def long(self) -> None:
        """Long sentences with pruning, a process each."""
        pruning = [*self._craft_parse(), "--coarse-to-fine", self._corpora / "alto/ptb_ctf.txt"]
        sentences = self._dev(_LONG_SENTENCES, _LONG_WORDS, _LONG_WORDS)
        rows = (
            (at + 1, *self._timed([*pruning, self._file([each])]))
            for at, each in enumerate(sentences)
        )
        print_table((f"a sentence of {_LONG_WORDS} words, pruned", *_HEADER), rows)

    def earley(self) -> None:
        """Partage's ``earley`` on the bundled model's scores for MASC's short test sentences."""
        scores = self._folder / "scores.tsv"
        write_scores(str(self._corpora / "masc-full/test"), scores)
        flags = ["earley", "-s", "TOP", "-t", "5", "-p", "1", "--max-len", "20"]
        print_table(("", *_HEADER), [(" ".join(flags), *self._timed([*flags, "-i", scores]))])

    def xtag(self) -> None:
        """Each of XTAG's examples, to its best tree or the reason for none; loading aside."""
        parser, seconds, parsed = ChartParser(load_grammar(self._corpora / "xtag")), [], 0
        for sentence in self._xtag_examples():
            started = time.process_time()
            forest = parser.parse(sentence)
            if best := forest.best():
                parsed += bool(best.derived_tree())
            else:
                assert forest.reason
            seconds.append(time.process_time() - started)
        row = len(seconds), parsed, statistics.median(seconds), max(seconds)
        print_table(("XTAG's examples", "parsed", "median CPU s", "slowest"), [row])

    def corners(self) -> None:
        """``grammar parse --count`` on each grammar's sentences, with the filter and without."""
        ours, nltk = DATA / "grammars", self._corpora / "nltk"
        english = _lines(ours / "english.grammatical.txt")
        workloads: dict[str, tuple[list[object], list[str]]] = {
            "english.smg": ([ours / "english.smg", "--lexicon", ours / "english.lex"], english),
            "XTAG": ([self._corpora / "xtag"], self._xtag_examples()),
            "ATIS": ([nltk / "atis.cfg"], _counted(nltk / "atis_sentences.txt")),
            "CommandTalk": (
                [nltk / "commandtalk.cfg"],
                _counted(nltk / "commandtalk_sentences.txt"),
            ),
        }
        header = "grammar", "sentences", "CPU s", "with --left-corner", "ratio"
        print_table(header, (self._corner_row(name, *each) for name, each in workloads.items()))

    def interrupt(self) -> None:
        """How long a search that would take hours goes on after Ctrl-C."""
        grammar = self._file(["(initial (S a)) (auxiliary (S a (S S*)) (S (S S*) a))"])
        rows = []
        for jobs in (1, 2):
            command = [TREEGRAFT, "grammar", "parse", grammar, self._file(["a " * 300] * 2)]
            command += ["-j", str(jobs), "--max-steps", str(10**12)]
            with subprocess.Popen(command) as process:
                time.sleep(2)
                started = time.perf_counter()
                process.send_signal(signal.SIGINT)
                rows.append((jobs, process.wait(), time.perf_counter() - started))
        print_table(("threads", "exit status", "seconds from Ctrl-C to the exit"), rows)

    def _corner_row(self, name: str, grammar: list[object], sentences: list[str]) -> list[object]:
        plain = ["grammar", "parse", *grammar, self._file(sentences), "--count"]
        both = plain, [*plain, "--left-corner"]
        commands = [_quiet(TREEGRAFT, *arguments, "--no-reasons") for arguments in both]
        without, within = (run.cpu_seconds for run in in_turns(commands, self._options.repeats))
        return [name, len(sentences), without, within, within / without]

    def _timed(self, arguments: Sequence[object]) -> tuple[float, str, float]:
        """The columns of ``_HEADER``."""
        (runs,) = every_run([_quiet(TREEGRAFT, *arguments)], self._options.repeats)
        median = runs[len(runs) // 2]
        return median.seconds, spread(runs), median.megabytes

    def _craft_parse(self) -> list[object]:
        path = craft.grammar_file(self._corpora / "craft", "cfg", self._options.grammars)
        return ["grammar", "parse", path]

    def _dev(self, count: int, shortest: int, longest: int) -> list[str]:
        trees = craft.sample(self._corpora / "craft", count, shortest, longest)
        return [" ".join(tree.leaves()) for tree in trees]

    def _xtag_examples(self) -> list[str]:
        return _lines(self._corpora / "xtag/examples/examples.ex")

    def _file(self, lines: Iterable[str]) -> str:
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", dir=self._folder, delete=False
        ) as f:
            f.writelines(f"{line}\n" for line in lines)
        return f.name


def _quiet(*command: object) -> list[object]:
    """Without the reasons for rejections, which would go among the tables."""
    return ["sh", "-c", 'exec "$@" 2>/dev/null', "sh", *command]


def _lines(path: Path) -> list[str]:
    return [line for line in path.read_text("utf-8", "replace").splitlines() if line.strip()]


def _counted(path: Path) -> list[str]:
    """The sentences of a file whose lines are ``NUMBER OF PARSES : SENTENCE``."""
    return [line.partition(":")[2] for line in _lines(path) if line[0].isdigit()]


def main() -> None:
    """Run some parts, or all."""
    parts = [name for name in vars(Benchmarks) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("corpora", type=Path, help="the folder that has craft, masc-full, alto, xtag and nltk")
    add("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    add("--sentences", type=int, default=100, help="of CRAFT, for the whole chart")
    add("--repeats", type=int, default=3, help="runs of each command; the median counts")
    craft.add_grammars_folder(parser)
    options = parser.parse_intermixed_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        for part in options.parts or parts:
            getattr(Benchmarks(options, Path(folder)), part)()


if __name__ == "__main__":
    main()
