"""Write what tests/test_release.py holds today's code to. Run it here, with 354c89c installed."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from unittest import mock

import surface
from fastapi.testclient import TestClient

from parser import ChartParser, load_grammar
from pipeline import Pipeline
from pipeline.cli import main
from pipeline.resources import CONF
from pipeline.tagger import training
from pipeline.views.grammar_app import grammar_app
from pipeline.views.parse_app import parse_app

HERE = Path.cwd()
for name in ("ties", "exports"):
    Path(f"{name}.txt").write_bytes(subprocess.check_output([sys.executable, f"{name}.py"]))

text = TestClient(parse_app(Pipeline.load("../models/version-1")))
grammar = TestClient(grammar_app(ChartParser(load_grammar("grammars/fish.cfg")), "page"))
names = {
    "flags": surface.flags(main),
    "keys": surface.config_keys(main),
    "transformer keys": surface.config_keys(main, "encoder=transformer"),
    "groups": sorted(f"{each.parent.name}={each.stem}" for each in CONF.glob("*/*.yaml")),
    "text routes": surface.routes(text, surface.TEXT_REQUEST),
    "grammar routes": surface.routes(grammar, surface.GRAMMAR_REQUEST),
}
Path("surface.json").write_text(json.dumps(names, indent=0) + "\n")


def save_and_stop(*arguments, save=training.save_checkpoint):
    save(*arguments)
    raise KeyboardInterrupt


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    shutil.copy(HERE / "trees.mrg", ".")
    rows = [{"id": "a", "text": "The dog barked. It rains."}, {"text": "We lost again."}, {}]
    Path("rows.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    assert main([*surface.RUN, "run_dir=run"]) == main(surface.SWEEP) == main(surface.CORPUS) == 0
    with mock.patch.object(training, "save_checkpoint", save_and_stop):
        assert main([*surface.RUN, "run_dir=stopped"]) == 130
    for source in (HERE / "grammars/mwe.tag", HERE / "grammars/fish.cfg"):
        for suffix in ("xml", "tag"):
            assert main(["grammar", "compile", str(source), "-o", f"{source.stem}.{suffix}"]) == 0
    shutil.rmtree("sweep/launcher")  # only logs
    with tarfile.open(HERE / "stored.tar.xz", "w:xz") as archive:
        for name in sorted(os.listdir()):
            archive.add(name)
