"""Write what tests/test_second_release.py holds today's code to. Run it here, with 2b6f022."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from fastapi.testclient import TestClient
from treegraft.pipeline.resources import CONF

import treegraft
from treegraft.pipeline.cli import main
from treegraft.pipeline.web.grammar_app import grammar_app
from treegraft.pipeline.web.parse_app import parse_app

HERE = Path.cwd()
sys.path.insert(0, str(HERE.parents[2]))  # only now, or Treegraft would be the checkout's
from tests.data.release import surface  # noqa: E402
from tests.data.second_release import commands  # noqa: E402

Path("exports.txt").write_bytes(subprocess.check_output([sys.executable, "exports.py"]))
text = TestClient(parse_app(treegraft.Pipeline.load("../models/version-3")))
fish = treegraft.ChartParser(treegraft.load_grammar("../release/grammars/fish.cfg"))
names = {
    "members": list(commands.members(treegraft)),
    "flags": surface.flags(main, [*surface.COMMANDS, "grammar test"]),
    "keys": surface.config_keys(main),
    "frozen keys": surface.config_keys(main, "encoder=mpnet"),
    "transformer keys": surface.config_keys(main, "encoder=transformer"),
    "groups": sorted(f"{each.parent.name}={each.stem}" for each in CONF.glob("*/*.yaml")),
    "text routes": surface.routes(text, commands.TEXT_REQUEST),
    "grammar routes": surface.routes(TestClient(grammar_app(fish, "")), surface.GRAMMAR_REQUEST),
}
Path("surface.json").write_text(json.dumps(names, indent=0) + "\n")

with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    shutil.copy(HERE.parent / "release/trees.mrg", ".")
    Path("text.txt").write_text("The dog barked. She wrote a story. We saw the boat. It left.\n")
    # That release made two sentences of one that has over 500 words.
    long = "We saw " + "a dog , " * 167 + "and cats."
    rows = [{"id": "a", "text": f"The dog barked. {long} It rains."}, {"text": "We lost."}, {}]
    Path("rows.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    assert main([*surface.RUN, "run_dir=run"]) == main(commands.CORPUS) == 0
    assert main([*commands.STUDENT, "stages=[label]"]) == 0
    with tarfile.open(HERE / "stored.tar.xz", "w:xz") as archive:
        for name in sorted(os.listdir()):
            archive.add(name)
