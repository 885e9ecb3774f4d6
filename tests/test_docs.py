"""The docs' commands, examples and links. CONTRIBUTING.md says which blocks are run."""

import argparse
import inspect
import os
import re
import runpy
import shlex
import subprocess
from importlib import import_module
from pathlib import Path
from unittest import mock

import pytest
import yaml

import treegraft
from tests.support import ROOT, TREEGRAFT, run
from treegraft.parser import load_grammar, read_partage
from treegraft.pipeline.cli import COMMANDS
from treegraft.pipeline.cli.grammar import _COMMANDS as GRAMMAR_COMMANDS
from treegraft.pipeline.parsing.options import ParseOptions
from treegraft.pipeline.treebank.rules import read_rules

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("data/**/README.md")]
FENCE = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def fences(page):
    """The language, file name and text of each block."""
    return FENCE.findall(page.read_text(encoding="utf-8"))


def blocks(language, pages=PAGES):
    return [text for page in pages for kind, _, text in fences(page) if kind == language]


def each_page(language=None):
    pages = [page for page in sorted(PAGES) if not language or blocks(language, [page])]
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def pattern(shown):
    return ".*".join(re.escape(part.strip()) for part in shown.split("..."))


def shows(example, output):
    """Whether the lines that an example promises after `# ->` are among its output, in order."""
    promised = re.findall(r"# -> (.*)", example)
    lines = ".*".join(rf"^ *{pattern(line)} *$" for line in promised)
    return bool(promised and re.search(lines, output, re.DOTALL | re.MULTILINE))


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(TREEGRAFT[0]).parent), prepend=os.pathsep)


def save_files(page):
    for _, name, text in fences(page):
        if name:
            Path(name).write_text(text, encoding="utf-8")


@each_page("console")
def test_commands_print_what_the_docs_show(page, checkout):
    save_files(page)
    for step in re.split(r"^\$ ", "".join(blocks("console", [page])), flags=re.MULTILINE)[1:]:
        command, _, shown = step.replace("\\\n", "").partition("\n")
        if command.startswith("treegraft run "):  # here, torch is imported once for all
            output = run(*shlex.split(command)[1:]).out
        else:
            done = subprocess.run(
                ["bash", "-o", "pipefail", "-c", command], capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            output = done.stdout
        assert re.fullmatch(pattern(shown), output.strip(), re.DOTALL), f"{command}\n{output}"


@each_page("python")
def test_python_examples_print_what_the_docs_show(page, checkout, write, capsys):
    save_files(page)
    names = {}
    for example in blocks("python", [page]):
        names = runpy.run_path(str(write(example, "example.py")), names)
        output = capsys.readouterr().out
        assert shows(example, output) or "# ->" not in example, f"{example}\n{output}"


def test_an_example_fails_on_other_output_or_if_it_promises_none():
    assert shows("# -> 1 ...\n# -> 3", "1 a\n2\n3\n")
    assert not any(shows("# -> 1\n# -> 3", output) for output in ("3\n1\n", "1\n33\n", ""))
    assert not shows("print(1)", "1\n")


class AcceptedError(Exception):
    """Stops a command once its arguments are parsed."""


def test_commands_that_need_a_corpus_or_a_server_have_valid_arguments(checkout):
    lines = "".join(blocks("sh")).replace("\\\n", "")
    commands = re.findall(r"^(?:\S+=\S+ )*treegraft ([^|>\n]*)", lines, re.MULTILINE)
    assert len(commands) > 10
    parse = argparse.ArgumentParser.parse_args

    def parse_and_stop(parser, arguments):
        parse(parser, arguments)
        raise AcceptedError

    for name, *arguments in (shlex.split(each, comments=True) for each in commands):
        if name == "run":
            # Of a sweep, the first run.
            first = [re.sub(r",[^\]]*$", "", each) for each in arguments if each != "-m"]
            run("run", "--cfg", "job", *first)
            continue
        with (
            mock.patch("argparse.ArgumentParser.parse_args", parse_and_stop),
            mock.patch("argparse.ArgumentParser.parse_intermixed_args", parse_and_stop),
            pytest.raises(AcceptedError),
        ):
            run(name, *arguments)


def test_the_examples_of_formats_load(write):
    tsv, table = blocks("text", [ROOT / "docs/formats.md"])
    assert next(iter(read_partage(write(tsv)))).sentences == [["Kim", "sleeps", "late"]]
    assert read_rules(write(table)).head("NP", ["NN", "NNS", "NP"]) == 1
    grammar = write(blocks("lisp", [ROOT / "docs/grammars.md"])[0])
    assert len(load_grammar(grammar).trees) == 5
    assert run("grammar", "parse", grammar, "--count", stdin="Kim often sleeps").out == "1\n"


@each_page()
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_reference_has_every_export():
    assert {getattr(treegraft, name) for name in treegraft.__all__} <= set(referenced())


def referenced():
    """The objects in the API reference. Each must be defined in the file that it links to."""
    text = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    for name, path in re.findall(r"\[`(\w+)`\]\(\.\./([\w/]+)\.py\)", text):
        module = import_module(f"treegraft.{path.replace('/', '.')}")
        assert getattr(module, name).__module__ == module.__name__
        yield getattr(module, name)


def undocumented(function, docstring):
    """What a function's docstring leaves out."""
    source = inspect.getsource(function)
    wanted = [f"{name}:" for name in inspect.signature(function).parameters]
    if "**options:" in (docstring or ""):
        wanted = [each for each in wanted if each not in ParseOptions.__doc__]
    wanted = [each for each in wanted if each not in ("self:", "cls:")]
    wanted += [f"{name}:" for name in re.findall(r"raise (\w+Error)", source)]
    return [each for each in wanted if each not in docstring] if docstring else ["everything"]


def test_the_reference_gives_every_argument_and_error():
    site = yaml.safe_load((ROOT / "mkdocs.yml").read_text(encoding="utf-8"))
    options = site["plugins"][-1]["mkdocstrings"]["handlers"]["python"]["options"]
    hidden = re.compile("|".join(each.removeprefix("!") for each in options["filters"]))
    gaps = {}
    for each in referenced():
        if inspect.isfunction(each):
            gaps[each.__name__] = undocumented(each, each.__doc__)
            continue
        for name, member in vars(each).items():
            member = getattr(member, "__func__", member)
            if name == "__init__" and "Args:" in each.__doc__:
                gaps[each.__name__] = undocumented(member, each.__doc__)
            elif inspect.isfunction(member) and not hidden.search(name):
                gaps[member.__qualname__] = undocumented(member, member.__doc__)
    assert {"Tree", "Pipeline.load", "load_grammar"} <= set(gaps)
    assert {name: missing for name, missing in gaps.items() if missing} == {}


def test_the_architecture_page_names_every_module_under_its_folder():
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    sections = re.findall(r"^#+ (\S+/)\n(.*?)(?=^#|\Z)", text, re.MULTILINE | re.DOTALL)
    named = {
        folder + name
        for folder, section in sections
        for name in re.findall(r"`(\w+\.(?:py|h|cpp))`", section)
    }
    assert named == {
        path.relative_to(ROOT).as_posix()
        for package in ("parser", "pipeline")
        for path in (ROOT / package).rglob("[!_]*")
        if path.suffix in (".py", ".h", ".cpp")
    }


def test_the_papers_point_to_code_that_is_there():
    text = (ROOT / "docs/papers.md").read_text(encoding="utf-8")
    places = re.findall(r"`(\w+/.*?)`", text)
    assert places and [each for each in places if not (ROOT / each).exists()] == []


def test_the_site_and_the_readme_list_every_page():
    for index in ("mkdocs.yml", "README.md"):
        text = (ROOT / index).read_text(encoding="utf-8")
        assert [
            page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in text
        ] == []


@pytest.mark.parametrize("command", [*COMMANDS, *(f"grammar {name}" for name in GRAMMAR_COMMANDS)])
def test_each_commands_help_has_an_example(command):
    assert f"treegraft {command}" in run(*command.split(), "--help").out.partition("example:")[2]
