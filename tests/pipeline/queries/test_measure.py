"""`treegraft measure`, on sentences whose units can be counted by eye."""

import csv
import io

import pytest

from tests.support import refusal, run

COUNTS = ["W", "S", "VP", "C", "T", "DC", "CT", "CP", "CN"]
INDICES = "MLS MLT MLC C/S VP/T C/T DC/C DC/T T/S CT/T CP/T CP/C CN/T CN/C"
# I think that old dogs and cats sleep, but she left.
COMPLEX = """(ROOT (S (S (NP (PRP I)) (VP (VBP think) (SBAR (IN that)
  (S (NP (JJ old) (NNS dogs) (CC and) (NNS cats)) (VP (VBP sleep))))))
  (, ,) (CC but) (S (NP (PRP she)) (VP (VBD left))) (. .)))
"""


def rows(*arguments, **options):
    return list(csv.DictReader(io.StringIO(run("measure", *arguments, **options).out)))


def counts(row):
    return [int(row[name]) for name in COUNTS]


@pytest.mark.parametrize("units", ["english", "l2sca"])
def test_the_nine_counts_the_fourteen_indices_and_depth(units):
    (row,) = rows("--units", units, stdin=COMPLEX + "(ROOT (SQ (VBZ Is) (NP (PRP it)) (. ?)))")
    assert list(row) == ["document", *COUNTS, *INDICES.split(), "depth"]
    assert counts(row) == [13, 2, 4, 4, 3, 1, 1, 1, 2]
    w, s, vp, c, t, dc, ct, cp, cn = counts(row)
    ratios = [w / s, w / t, w / c, c / s, vp / t, c / t, dc / c, dc / t, t / s, ct / t, cp / t]
    ratios += [cp / c, cn / t, cn / c, (6 + 2) / 2]
    assert [float(row[name]) for name in [*INDICES.split(), "depth"]] == pytest.approx(
        ratios, abs=1e-4
    )


@pytest.mark.parametrize(
    ("tree", "unit", "ours", "lus"),
    [
        ("(NP (NN e-mail) (NFP ...) (HYPH /))", "W", 1, 2),
        ("(NP (NN Summary))", "T", 1, 0),
        ("(NP (NN Summary))", "C", 1, 0),
        ("(FRAG (NFP ***))", "T", 0, 1),
        (
            "(S (S (NP (PRP I)) (VP (VBD won))) (CC and) (S (NP (PRP you)) (ADVP (RB too))))",
            "T",
            1,
            2,
        ),
        ("(NP (NML (NN oil) (CC and) (NN gas)) (NNS prices))", "CP", 1, 0),
    ],
)
def test_each_difference_from_lus_patterns(tree, unit, ours, lus):
    found = [
        rows("--units", units, stdin=f"(TOP {tree})")[0][unit] for units in ("english", "l2sca")
    ]
    assert found == [str(ours), str(lus)]


def test_a_treebanks_annotation_is_not_counted():
    plain = "(TOP (S (NP (PRP It)) (VP (VBD was) (VP (VBN seen))) (. .)))"
    annotated = """( (CODE <p>))
( (S (NP-SBJ-1 (PRP It)) (VP (VBD was) (VP (VBN seen) (NP (-NONE- *-1)))) (. .)))"""
    binary = "(TOP (S (NP (PRP It)) (@S (VP (VBD was) (VP (VBN seen))) (. .))))"
    assert rows(stdin=annotated) == rows(stdin=binary) == rows(stdin=plain)
    assert counts(rows(stdin=plain)[0]) == [3, 1, 1, 1, 1, 0, 0, 0, 0]


def test_a_row_for_each_document_whatever_its_kind(write):
    write("", "essays/empty.txt")
    write(b"\0\1\2", "essays/junk.txt")
    write("I think that old dogs and cats sleep, but she left.", "essays/one.txt")
    write("id,text\n=a,It rained. It poured.\n=a,\n=a,Yes.\n", "essays/rows.csv")
    folder = write(COMPLEX, "essays/trees.mrg").parent
    done = run("measure", folder, status=1)
    found = list(csv.DictReader(io.StringIO(done.out)))
    assert [(row["document"], row["S"]) for row in found] == [
        *[("empty.txt", "0"), ("one.txt", "1")],
        *[("'=a", "2"), ("'=a", "0"), ("'=a", "1"), ("trees.mrg", "1")],
    ]
    assert found[0]["MLS"] == found[0]["depth"] == ""
    assert counts(found[1]) == counts(found[-1])
    assert "junk.txt" in done.err.splitlines()[-1]


def test_units_of_ones_own(write):
    own = (
        run("measure", "--print-units").out
        + "count Passive = VP < VBN\n  > VP\nratio P/C = Passive/C\n"
    )
    (row,) = rows("--units", write(own, "my.units"), stdin="It was seen, and it ran.")
    assert (row["Passive"], row["P/C"], row["C"]) == ("1", "0.5", "2")


@pytest.mark.parametrize(
    ("units", "said"),
    [
        ("version 2", ":1: this release reads units of version 1 only"),
        ("# nothing", ": there is nothing to count"),
        ("count A = NP\nsum B = A", ":2: expected let, count or ratio"),
        (
            "count NP = NP\nratio R = NP / NPs",
            ":2: no count named 'NPs' comes before this; did you mean NP?",
        ),
        ("count A = NP\nratio A = A / A", ":2: there is already a column 'A'"),
        ("count depth = NP", ":1: there is already a column 'depth'"),
        ("let A = NP\n" + "let A = {A}|{A}|{A}|{A}\n" * 30, ":9: the pattern is over the limit"),
    ],
)
def test_a_bad_file_of_units(write, units, said):
    file = write(units)
    assert refusal("measure", "--units", file).startswith(f"{file}{said}")


def test_a_bad_pattern_in_it_has_its_line_and_a_caret(write):
    file = write("\ncount A = NP < {VERB}\n")
    first, *rest = run("measure", "--units", file, status=1).err.splitlines()
    assert first.startswith(f"{file}:2: expected a label")
    assert rest == ["  NP < {VERB}", "       ^"]
