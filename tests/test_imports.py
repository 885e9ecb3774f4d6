"""Imports point one way, with no circle. Those in functions and for type checkers count too."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

import treegraft
from tests.support import DATA, ROOT
from treegraft._aliases import MOVED

HEAVY = ("torch", "transformers", "hydra", "omegaconf", "datasets")
# A folder or module imports only from itself and from those before it. The modules that stand
# directly in a package and are not named here come first in it.
ORDER = [
    "parser",
    "parser.support",
    "parser.drawing",
    "parser.trees",
    "parser.supertag",
    "parser.derivation",
    "parser.astar",
    "parser.grammar",
    "parser.formats",
    "parser.metagrammar",
    "parser.semantics",
    "parser.drawing.grammars",
    "parser.loading",
    "parser.compiled",
    "parser.forest",
    "parser.chart",
    "parser.generation",
    "pipeline",
    "pipeline.support",
    "pipeline.config",
    "pipeline.text",
    "pipeline.treebank",
    "pipeline.documents",
    "pipeline.evaluation",
    "pipeline.models",
    "pipeline.network",
    "pipeline.tagger",
    "pipeline.parsing",
    "pipeline.training",
    "pipeline.api",
    "pipeline.views",
    "pipeline.queries",
    "pipeline.web",
    "pipeline.stages",
    "pipeline.scale.folders",
    "pipeline.scale.shards",
    "pipeline.compat",
    "pipeline.scale",
    "pipeline.cli",
    "pipeline.integrations",
    "pipeline.__main__",
]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("parser", "pipeline")
    for path in sorted((ROOT / package).rglob("*.py"))
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def longest(name, candidates):
    return max((each for each in candidates if f"{name}.".startswith(f"{each}.")), key=len)


@pytest.fixture(scope="module")
def graph():
    """The modules of ours that each imports. The packages' own lazy exports are left out."""
    found = {}
    for module, path in FILES.items():
        if module not in ("parser", "pipeline"):
            names = [name for name in imported(path) if name.startswith("treegraft.")]
            exports = [name for name in names if name.split(".")[-1] in treegraft.__all__]
            assert all(name.count(".") > 2 for name in exports), f"{path} uses a lazy export"
            found[module] = {longest(name.removeprefix("treegraft."), FILES) for name in names}
    return found


def test_every_folder_has_its_place_in_the_order():
    assert {".".join(name.split(".")[:2]) for name in FILES if name.count(".") > 1} <= set(ORDER)


def test_imports_point_one_way(graph):
    def rank(module):
        return ORDER.index(longest(module, ORDER))

    assert "parser.trees.tree" in graph["parser.trees.brackets"]
    assert [(a, b) for a in graph for b in graph[a] if rank(b) > rank(a)] == []


def test_there_is_no_circle(graph):
    TopologicalSorter({module: graph[module] - {module} for module in graph}).prepare()


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("parser", HEAVY),
        *(
            (f"pipeline/{name}", ("torch",))
            for name in ("support", "text", "treebank", "evaluation", "parsing")
        ),
        *((name, ("parser", "pipeline")) for name in ("parser", "pipeline", "benchmarks", "tools")),
    ],
)
def test_heavy_libraries_and_the_aliases_stay_out(folder, forbidden):
    found = [(path, name) for path in (ROOT / folder).rglob("*.py") for name in imported(path)]
    assert found
    assert [each for each in found if each[1].partition(".")[0] in forbidden] == []


def test_no_module_reads_a_private_name_that_it_does_not_define():
    allowed = {"_replace", "_asdict", "_fields", "_make", "_exit", "_kernel", "_chart", "_scorer"}
    allowed |= {
        "_local",
        "_int_mm",
    }  # `threading` is slow to import; torch has no public int8 product
    found = []
    for module, path in FILES.items():
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        used = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.attr for node in used if isinstance(node.ctx, ast.Store)}
        names = {n.attr for n in used if ast.unparse(n.value) not in ("self", "cls", "super()")}
        names |= {name.rpartition(".")[2] for name in imported(path)}
        found += [(module, name) for name in names - own - allowed if re.match("_[^_]", name)]
    assert found == []


def test_treegraft_exports_the_names_of_both_packages():
    assert sorted(treegraft.__all__) == sorted(
        treegraft.parser.__all__ + treegraft.pipeline.__all__
    )
    assert all(getattr(treegraft, name).__name__ == name for name in treegraft.__all__)


def python(*arguments, cwd=None):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, cwd=cwd)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("in_checkout", [False, True])
def test_the_old_names_give_the_same_objects(tmp_path, in_checkout):
    folder = ROOT if in_checkout else tmp_path
    python(ROOT / "tests/installed/old_names.py", cwd=folder)
    for name in ("pipeline", "treegraft"):
        assert python("-m", name, "--version", cwd=folder) == f"treegraft {treegraft.__version__}\n"


def test_a_module_that_moved_keeps_its_old_path():
    for old, new in MOVED.items():
        assert import_module(f"treegraft.{old}") is import_module(f"treegraft.{new}")
    with pytest.raises(ModuleNotFoundError):
        import_module("treegraft.parser.nothing")


def test_a_users_own_parser_and_pipeline_come_first(write, monkeypatch):
    # spaCy imports torch if it can, which is slow, and the component must not need it.
    monkeypatch.setenv("PYTHONPATH", str(write("raise ImportError", "torch.py").parent))
    assert python(ROOT / "tests/installed/own_modules/script.py").startswith("(TOP ")


@pytest.mark.parametrize("command", ["astar", "dummy"])
def test_partages_commands_load_nothing_heavy(command):
    program = (
        "import sys; from treegraft.pipeline.cli import main; status = main(sys.argv[1:]);"
        f"sys.exit(status or sorted(set(sys.modules) & {{'numpy', 'treegraft._aliases', *{HEAVY}}}) or 0)"
    )
    python("-c", program, command, "-i", DATA / "conformance" / "astar.tsv")
