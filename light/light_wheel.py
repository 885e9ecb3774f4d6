"""The light wheel: the ordinary one, less the dependencies that parsing does not need.

An extra can only add dependencies, so this is a wheel of its own. It keeps the name, with a
version such as ``0.3.0+light``, so that pip replaces one with the other. As a build backend
(PEP 517) this module builds the folder above; as a program it converts the wheels that it is given.
"""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
import tomllib
from contextlib import chdir
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).resolve().parents[1]
# A line of METADATA with a dependency that no extra asks for
_REQUIREMENT = re.compile(r"^Requires-Dist: ([\w.-]+)(?!.*\bextra ==).*\n", re.MULTILINE)


def lighten(wheel: Path, folder: Path) -> Path:
    """Write the light counterpart of a wheel into a folder."""
    kept = set(map(_canonical, _pyproject()["dependency-groups"]["parsing"]))
    with tempfile.TemporaryDirectory() as work:
        _wheel_tool("unpack", wheel, "--dest", work)
        (metadata,) = Path(work).glob("*/*.dist-info/METADATA")
        text = _REQUIREMENT.sub(
            lambda line: line[0] if _canonical(line[1]) in kept else "",
            metadata.read_text(encoding="utf-8"),
        )
        metadata.write_text(text, encoding="utf-8", newline="\n")
        _wheel_tool("pack", metadata.parents[1], "--local-version", "light", "--dest-dir", work)
        (light,) = Path(work).glob("*.whl")
        (folder / light.name).write_bytes(light.read_bytes())
    return folder / light.name


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    """What the ordinary wheel's build needs."""
    from scikit_build_core import build

    with chdir(_ROOT):
        tools = build.get_requires_for_build_wheel(config_settings)
    return [*_pyproject()["build-system"]["requires"], *tools]


def build_wheel(
    wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None
) -> str:
    """Build the light wheel, and give its file's name."""
    import nanobind
    from scikit_build_core import build

    folder = Path(wheel_directory).resolve()
    # pip puts what the hook above asks for in a folder of its own, where CMake would not look.
    config_settings = {"cmake.define.nanobind_DIR": nanobind.cmake_dir(), **(config_settings or {})}
    with tempfile.TemporaryDirectory() as work, chdir(_ROOT):
        return lighten(Path(work, build.build_wheel(work, config_settings)), folder).name


def _pyproject() -> dict[str, Any]:
    return tomllib.loads((_ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def _canonical(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _wheel_tool(*arguments: str | Path) -> None:
    command = [sys.executable, "-m", "wheel", *arguments]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    for given in map(Path, sys.argv[1:]):
        lighten(given, given.parent)
