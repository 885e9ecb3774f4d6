"""Each of the kernel's routines on each instruction set: ARM's too, under an emulator."""

import re
import shutil
import subprocess
from functools import cache

import pytest

from tests.support import ROOT
from treegraft.pipeline.tagger import _scorer

KERNEL = ROOT / "pipeline/tagger/kernel"
ROUTINES = sorted(_scorer.self_check("portable"))
ARM_COMPILER, EMULATOR = "aarch64-linux-gnu-g++", "qemu-aarch64"
PROGRAM = r"""
#include <cstdio>
#include "instruction_sets.h"
#include "self_check.h"
using namespace treegraft::tagger;
int main() {
    const Routines& best = *instruction_sets()[0];
    for (const auto& [name, found] : SelfCheck(best).findings)
        std::printf("%s %s %f %u\n", best.name, name.c_str(), found.error, found.digest);
}
"""
findings = cache(_scorer.self_check)
needs_source = pytest.mark.skipif(not KERNEL.is_dir(), reason="the kernel's source is not here")


@pytest.mark.parametrize("instructions", _scorer.instruction_sets())
@pytest.mark.parametrize("routine", ROUTINES)
def test_a_routine_follows_its_definition_with_the_same_bits_everywhere(routine, instructions):
    error, digest = findings(instructions)[routine]
    assert error < 1 and digest == findings("portable")[routine][1]


@needs_source
def test_every_routine_is_checked():
    declared = re.findall(r"\(\*(\w+)\)\(", (KERNEL / "routines.h").read_text())
    assert set(declared) == {*ROUTINES, "pack", "packed_bytes"}  # which `multiply` needs


@needs_source
@pytest.mark.skipif(
    not (shutil.which(ARM_COMPILER) and shutil.which(EMULATOR)),
    reason="needs g++-aarch64-linux-gnu and qemu-user",
)
def test_arm_gives_the_same_bits_and_uses_dot_products_only_if_it_has_them(tmp_path):
    (tmp_path / "main.cpp").write_text(PROGRAM)
    flags = ["-std=c++17", "-ffp-contract=off", "-DTREEGRAFT_NEON", f"-I{KERNEL}"]
    for arguments in (
        ["-c", "-O1", "-march=armv8.2-a+dotprod", KERNEL / "neon.cpp"],
        ["-c", "-O1", KERNEL / "portable.cpp"],
        ["-static", "main.cpp", "neon.o", "portable.o"],
    ):
        subprocess.run([ARM_COMPILER, *flags, *arguments], cwd=tmp_path, check=True)
    for cpu, chosen in ("neoverse-n1", "neon"), ("cortex-a72", "portable"):
        printed = subprocess.check_output([EMULATOR, "-cpu", cpu, tmp_path / "a.out"], text=True)
        found = [
            (instructions, routine, float(error) < 1, int(digest))
            for instructions, routine, error, digest in map(str.split, printed.splitlines())
        ]
        assert found == [(chosen, name, True, findings("portable")[name][1]) for name in ROUTINES]
