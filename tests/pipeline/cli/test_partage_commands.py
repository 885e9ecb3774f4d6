import math
import re
import subprocess

import pytest

from tests.support import DATA, TREEGRAFT, interrupt_a_search, run, shell

TSV = (
    "1\tKim\t2:0.9|0:0.1\t(NP (N <>)):1.0\n"
    "2\tsleeps\t0:1.0\t(S (NP ) (VP (V <>))):0.3\t(S (NP ) (VP (V <>) (NP ))):0.7\n"
    "3\tlate\t\t(VP* (Adv <>)):0.6\t(VP (VP* ) (Adv <>)):0.4\n"
)
SISTER = "(S (NP (N Kim)) (VP (V sleeps) (Adv late)))\n"
ADJOINED = "(S (NP (N Kim)) (VP (VP (V sleeps)) (Adv late)))\n"
NO_PARSE = "# NO PARSE FOR: Kim sleeps late\n"
HARD = "".join(
    f"{n}\tw\t\t(S (X <>)):0.2\t(S (S* ) (X <>)):0.2\t(S (X <>) (S (S* ) (S ))):0.2\n"
    for n in range(1, 150)
)


def test_the_default_output():
    assert shell("astar", stdin=TSV).out == (
        "1\tKim\t2\t(NP (N Kim))\n2\tsleeps\t0\t(S (NP) (VP (V sleeps)))\n3\tlate\t2\t(VP* (Adv late))\n\n"
    )


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["-s", "NP"], NO_PARSE),
        (["-s", "NP S"], SISTER),
        (["--start", "S", "-s", "NP"], SISTER),
        (["-t", 1], NO_PARSE),
        (["-d", 1], SISTER),
        (["--min-prob", 0.35], NO_PARSE),
        (["--min-prob", 0.3], SISTER),
        (["--beta", 0.5], NO_PARSE),
        (["--print-parses", 5], SISTER + ADJOINED),
        (["--print-parses", 5, "--full-hype", "--all-derivs"], SISTER + ADJOINED),
        (["--print-parses", 0, "--print-parse-num", 9], "# PARSE NUM: 2\n"),
        (["--print-parse-num", 1], "# PARSE NUM: 1\n" + SISTER),
        (["--max-len", 3], SISTER),
        (["--max-steps", 2], "# OUT OF BUDGET FOR: Kim sleeps late\n"),
        (["--max-steps", 2, "--print-parses", 2], "# OUT OF BUDGET FOR: Kim sleeps late\n"),
    ],
)
def test_flags(flags, expected):
    assert run("astar", "-p", *flags, stdin=TSV).out == expected + "\n"


def test_longer_sentences_are_left_out():
    assert run("astar", "--max-len", 2, stdin=TSV).out == ""


@pytest.mark.parametrize(("flags", "arc"), [([], 0.9), (["--softmax"], 1 / (1 + math.exp(-0.8)))])
def test_verbosity(flags, arc):
    lines = run("astar", "-p", "-v", 2, *flags, stdin=TSV).out.splitlines()
    assert lines[:2] == ["# SENT: Kim sleeps late", "# LENGTH: 3"]
    assert re.fullmatch(r"# ARCS: 3\t\d+\t\d\.\d+s", lines[2])
    assert float(lines[4].removeprefix("# WEIGHT: ")) == pytest.approx(-math.log(arc * 0.3 * 0.6))
    assert lines[5:] == [
        "(S (NP) (VP (V sleeps)))",
        "+- (NP (N Kim)) substitution@1",
        "`- (VP* (Adv late)) sister-adjunction@2",
        "",
    ]


@pytest.mark.parametrize(
    ("tsv", "expected"),
    [
        ("1\tgo\t\t(S (VP (V <>)(NP -NONE-))):1", "(S (VP (V go) (NP -NONE-)))"),
        ("1\tgo\t\t(S <> (NP (-NONE-))):1", "(S go (NP -NONE-))"),
        ("1\tgo\t1:1.0\t(S <>):1", "# NO PARSE FOR: go"),
        ("1\tgo\t0:1.0\t(S <>):0.0", "# NO PARSE FOR: go"),
        ("1\tf(x)\t\t(S <>):1", "(S f-LRB-x-RRB-)"),
    ],
)
def test_partages_faults_are_not_ours(tsv, expected):
    assert run("astar", "-p", stdin=tsv).out == expected + "\n\n"


def test_threads_keep_the_order(write):
    path = write(((DATA / "conformance" / "astar.tsv").read_text() + "\n") * 3)
    assert run("astar", "-i", path, "-j", 3).out == run("astar", "-i", path).out


def test_dummy():
    assert shell("dummy", stdin=TSV).out == (
        "1\tKim\t2\t(NP (N Kim))\n2\tsleeps\t0\t(S (NP) (VP (V sleeps) (NP)))\n3\tlate\t-1\t(VP* (Adv late))\n\n"
    )


def test_remcol():
    assert (
        shell("remcol", "-c", 2, stdin="1\ta\t\tx\r\n\n\n1\tb\t0:1\ty").out
        == "1\t\tx\n\n1\t0:1\ty\n\n"
    )


@pytest.mark.parametrize("flags", [["-t", "-1"], ["--beta", "nan"], ["-j", "0"], ["--nothing"]])
def test_bad_usage(flags):
    assert "treegraft astar: error" in run("astar", *flags, status=2).err


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_stops_a_long_search_quietly(jobs):
    interrupt_a_search("astar", "-j", jobs, "--max-steps", 10**12, stdin=HARD)


def test_output_into_head_stops_quietly(write):
    command = [*TREEGRAFT, "astar", "-i", write((TSV + "\n") * 20_000)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"1\tKim")
        process.stdout.close()
        assert (process.stderr.read(), process.wait(30)) == (b"", 0)
