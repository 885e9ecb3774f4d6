"""Compile times, a metagrammar of FRMG's size, and factorized against unfactored parsing."""

from __future__ import annotations

import argparse
import statistics
import time
from collections.abc import Iterator

from benchmarks.measure import TREEGRAFT, measure, print_table
from treegraft.parser import ChartParser, load_grammar
from treegraft.parser.formats.sexp import read_sexp
from treegraft.parser.grammar.unfactoring import count_plain_trees, unfactor
from treegraft.parser.metagrammar.smg.compiler import compile_metagrammar
from treegraft.pipeline.support.resources import DATA

_GRAMMARS = DATA / "grammars"
_SENTENCE = "gives cat to cats big cat to cat cats to big cats cat to cat"
_PARTS, _CLASSES, _FREE = 35, 400, 5


def main() -> None:
    """Run the benchmark."""
    argparse.ArgumentParser(description=__doc__).parse_args()
    seconds = measure(
        [TREEGRAFT, "grammar", "compile", _GRAMMARS / "english.smg"], repeats=3
    ).seconds
    print(f"english.smg compiles in {seconds:.2f} s, start-up included\n")
    _large()
    _compare()


def _large_metagrammar() -> Iterator[str]:
    """A verb that requires 35 resources, in groups whose order is free; and many small trees."""
    needs = " ".join(f"- part{n};" for n in range(_PARTS))
    yield f"""class verb {{ {needs}
      node S: [cat: S]; node V: [cat: v, type: anchor, rank: first]; S >> V }}"""
    for n in range(_PARTS):
        earlier = " ".join(f"X{m} < X{n};" for m in range(n) if m // _FREE == n // _FREE - 1)
        yield f"""class part{n} {{ + part{n}; S >> X{n}; {earlier}
          node X{n}: [type: alternative]; X{n} >> N{n}; X{n} >> P{n};
          node N{n}: [cat: NP, type: subst, top: [number: $number{n // 2}]];
          node P{n}: [cat: PP, type: subst];
          N{n} => desc.ht.arg{n}.real = value(NP);
          P{n} => desc.ht.arg{n}.real = value(PP);
          ~X{n} => desc.ht.arg{n}.real = value(-) | $number{n // 2} = value(pl); }}"""
    yield """
      class noun { node NP: [cat: NP]; node N: [cat: n, type: anchor]; NP >> N;
        node(NP).bot = node(N).top }
      class phrase { node PP: [cat: PP]; node P: [cat: p, type: anchor];
        node O: [cat: NP, type: subst]; PP >> P; PP >> O; P < O }
      class modifier { - side; node F: [type: foot]; node A: [type: anchor]; R >> F; R >> A;
        node(R).bot = node(F).top }
      class left { + side; A < F } class right { + side; F < A }"""
    for n in range(_CLASSES - _PARTS - 6):
        yield f"""class modifier{n} {{ <: modifier;
          node R: [cat: {("S", "NP", "PP")[n % 3]}]; node A: [cat: a{n}] }}"""


def _large() -> None:
    started = time.perf_counter()
    grammar = compile_metagrammar("\n".join(_large_metagrammar()), "generated.smg")
    compiled = time.perf_counter() - started
    verb = max(grammar.trees, key=lambda tree: len(tree.classes))
    frame = ", ".join(f"arg{n}=[real={('NP|-', 'PP|-', 'NP|PP|-')[n % 3]}]" for n in range(_PARTS))
    grammar.lexicon = read_sexp(
        f"""(word gives :category v :hypertag [{frame}]) (word to :category p)
        (word big :category a1) (word cat :category n :features [number=sg])
        (word cats :category n :features [number=pl])""",
        "generated.lex",
    ).lexicon
    words = _SENTENCE.split()
    started = time.perf_counter()
    best = ChartParser(grammar).parse(words).best()
    parsed = time.perf_counter() - started
    assert best is not None and verb.name in {tree.name for tree in best.trees}
    print_table(
        (
            "classes",
            "trees",
            "compile s",
            "verb's classes",
            "its plain trees",
            f"{len(words)} words, s",
        ),
        [
            (
                len(grammar.parents),
                len(grammar.trees),
                compiled,
                len(verb.classes),
                f"{count_plain_trees(verb):.1e}",
                parsed,
            )
        ],
    )


def _compare() -> None:
    factorized = load_grammar(_GRAMMARS / "english.smg", _GRAMMARS / "english.lex")
    sentences = (_GRAMMARS / "english.grammatical.txt").read_text().splitlines()
    rows = []
    for name, grammar in (
        ("factorized", factorized),
        ("unfactored", unfactor(factorized, repeats=2)),
    ):
        for left_corner in (False, True):
            parser, times = ChartParser(grammar, left_corner=left_corner), []
            for sentence in sentences:
                started = time.process_time()
                if not parser.parse(sentence):
                    raise SystemExit(f"the {name} grammar rejects: {sentence}")
                times.append(1000 * (time.process_time() - started))
            centiles = statistics.quantiles(times, n=100, method="inclusive")
            rows.append(
                (
                    name,
                    "yes" if left_corner else "no",
                    len(grammar.trees),
                    statistics.mean(times),
                    *(centiles[n - 1] for n in (50, 90, 99)),
                )
            )
    print_table(("grammar", "left corners", "trees", "mean ms", "median", "90th", "99th"), rows)


if __name__ == "__main__":
    main()
