"""Time ``treegraft parse``, alone or beside another installation, and show where the time goes."""

from __future__ import annotations

import argparse
import math
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from safetensors import deserialize

from benchmarks.measure import TREEGRAFT, Usage, every_run, in_turns, print_table, spread
from benchmarks.tokenization import written
from treegraft.pipeline.config.schema import ParserSettings, TagSettings
from treegraft.pipeline.models.finding import model_folder
from treegraft.pipeline.models.saved import read_model
from treegraft.pipeline.parsing.decoding import Decoder
from treegraft.pipeline.tagger.loading import load_model
from treegraft.pipeline.tagger.process import tune_process
from treegraft.pipeline.tagger.quantized import CompactTagger, QuantizedTagger
from treegraft.pipeline.tagger.tagger import chunks, instruction_set
from treegraft.pipeline.treebank.reader import TreebankReader, find_files

_TOKENS = ("--input-format", "tokens")
_COLD_STARTS = 3  # for each of the other runs, since they are short and vary more
# Layers that do not run for every word: those of its spelling, and those that must be asked for.
_SKIPPED = ("filters.", "mix.", "shortcut.", "functions.")


class _Inputs(NamedTuple):
    sentences: int
    one: Path
    tokens: Path
    text: Path
    copies: Path


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("treebank", help="trees, such as RUN/parse/test.mrg, for their words")
    add("--model", help="default: the bundled model")
    add("--beside", metavar="COMMAND", help="another treegraft, which runs its own bundled model")
    add("--beside-model", metavar="MODEL", help="another model for that one")
    add("--no-text", action="store_true", help="time tokens alone, without the raw text")
    add("--repeats", type=int, default=3, help="of the runs on one thread (default: 3)")
    add("--copies", type=int, default=10, help="of the input for two threads; 0 skips that")
    add("--every", type=int, default=1, help="break down every n-th sentence's time")
    options = parser.parse_args()
    ours = [TREEGRAFT, "parse", *(["--model", options.model] if options.model else [])]
    commands = [ours]
    if options.beside:
        model = ["--model", options.beside_model] if options.beside_model else []
        commands.append([options.beside, "parse", *model])
    with tempfile.TemporaryDirectory() as folder:
        inputs = _write_inputs(options.treebank, Path(folder), options.copies)
        print(f"{inputs.sentences:,} sentences, with {instruction_set()} instructions\n")
        _one_thread(commands, inputs, options.repeats, with_text=not options.no_text)
        if options.copies:
            _two_threads(ours, inputs, options.copies)
        lines = inputs.tokens.read_text(encoding="utf-8").splitlines()
    # Last, because the commands' peak memory would start at that of the model here.
    _break_down([line.split() for line in lines[:: options.every]], model_folder(options.model))


def _write_inputs(treebank: str, folder: Path, copies: int) -> _Inputs:
    one, tokens, text, copied = (folder / name for name in _Inputs._fields[1:])
    one.write_text("Acid rains in Ghana are equally grim.\n")
    sentences = 0
    with open(tokens, "w", encoding="utf-8") as split, open(text, "w", encoding="utf-8") as raw:
        for file in find_files(treebank):
            for tree in TreebankReader().read(file):
                print(*tree.leaves(), file=split)
                raw.write(written(tree.leaves()))
                sentences += 1
    copied.write_bytes(tokens.read_bytes() * copies)
    return _Inputs(sentences, one, tokens, text, copied)


def _one_thread(
    commands: list[list[str]], inputs: _Inputs, repeats: int, *, with_text: bool
) -> None:
    in_turns([[*each, inputs.one] for each in commands], 1)  # which may download and fill a cache
    cases: list[tuple[str, int, tuple[object, ...]]] = [
        ("tokens", inputs.sentences, (*_TOKENS, inputs.tokens))
    ]
    if with_text:
        cases.append(("raw text", inputs.sentences, (inputs.text,)))
    cold = every_run([[*each, inputs.one] for each in commands], _COLD_STARTS * repeats)
    warm = every_run([[*each, *case[2]] for case in cases for each in commands], repeats)
    rows = [_row("one sentence", 1, cold)]
    for number, (name, sentences, _) in enumerate(cases):
        rows.append(_row(name, sentences, warm[number * len(commands) :][: len(commands)]))
    compared = ("the other's seconds", "its MB", "times as fast") if commands[1:] else ()
    print_table(("input", "seconds", "from and to", "sentences/s", "peak MB", *compared), rows)


def _row(name: str, sentences: int, runs: list[list[Usage]]) -> list[object]:
    used, *others = (each[len(each) // 2] for each in runs)
    row = [name, used.seconds, spread(runs[0]), sentences / used.seconds, used.megabytes]
    for other in others:
        row += other.seconds, other.megabytes, other.seconds / used.seconds
    return row


def _two_threads(ours: list[str], inputs: _Inputs, copies: int) -> None:
    rows = []
    for count, file in {1: inputs.tokens, copies: inputs.copies}.items():
        one, two = in_turns([[*ours, *_TOKENS, file, "-j", jobs] for jobs in (1, 2)], 1)
        gain = one.seconds / two.seconds
        rows.append((count, one.seconds, one.megabytes, two.seconds, two.megabytes, gain))
    print_table(("copies", "-j 1, seconds", "MB", "-j 2, seconds", "MB", "times as fast"), rows)


def _break_down(sentences: list[list[str]], model: Path) -> None:
    spent: Counter[str] = Counter()

    @contextmanager
    def timed(part: str) -> Iterator[None]:
        spent[part] -= time.process_time_ns()
        yield
        spent[part] += time.process_time_ns()

    with timed("loading the model"):
        tagger = load_model(model, "cpu")
    tune_process(threads=1)
    decoder = Decoder(ParserSettings(), tagger.start)
    network = "network, and choosing supertags and heads"
    codes = "spelling new words" if isinstance(tagger, CompactTagger) else "pretrained encoder"
    if isinstance(tagger, QuantizedTagger):
        vars(tagger)["codes"] = timed(codes)(tagger.codes)
    for chunk in chunks(sentences):
        with timed(network):
            scores = tagger.score(chunk, TagSettings())
        with timed("A* search"):
            parses = decoder.decode(scores)
        with timed("writing trees"):
            "".join(parse.brackets for parse in parses)
    spent[network] -= spent[codes]
    rows = [
        (part, ns / 1e6 / len(sentences), f"{ns / spent.total():.0%}")
        for part, ns in spent.most_common()
    ]
    print_table(("part", "CPU ms a sentence", "share"), rows)
    if isinstance(tagger, CompactTagger) and (peak := _peak()):
        each = _products_a_word(model)
        rate = each * sum(1 + len(words) for words in sentences) / spent[network]
        print(
            f"Without the supertags' layer, a word takes {each:,} multiply-adds. The network does"
            f" {rate:.0f} a nanosecond, {rate / peak:.0%} of the core's peak of {peak:.0f}."
        )


def _peak() -> float:
    """Multiply-adds a nanosecond, of the network's instructions on registers alone."""
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(__file__).with_name("peak.cpp"), Path(folder, "peak")
        subprocess.run(["c++", "-O1", "-o", program, source], check=True)
        return float(subprocess.check_output([program, instruction_set()]))


def _products_a_word(model: Path) -> int:
    return sum(
        math.prod(tensor["shape"])
        for name, tensor in deserialize(read_model(model).weights)
        if "weight" in name
        and not any(layer in name for layer in _SKIPPED)
        and not ("layers.0." in name and "weight_ih" in name)
    )


if __name__ == "__main__":
    main()
