"""What a release needs besides its code. `make package` tests the wheels themselves."""

import errno
import ntpath
import os
import posixpath
import re
import sys
from unittest import mock

import pytest

import treegraft
from tests.support import ROOT, refusal, run
from treegraft.pipeline.scale.cluster import private_home


def test_the_changelog_begins_with_this_version():
    versions = re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"), re.M)
    assert versions[0] == treegraft.__version__
    assert run("--version").out == f"treegraft {versions[0]}\n"


def test_the_manual_says_where_to_get_each_corpus_that_a_test_reads():
    tests = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/*.py"))
    read = set(re.findall(r'\bcorpora(?: / f?|\.glob\(f?)"([\w-]+)', tests))
    listed = re.findall(r"^\| `([\w-]+)` \|", (ROOT / "docs/results.md").read_text("utf-8"), re.M)
    assert "evalb" in read and read - set(listed) == set()


def test_help_groups_the_commands_by_job():
    jobs = dict(re.findall(r"^(\S.*):\n((?:  .*\n)+)", run("--help").out, re.M))
    assert "  parse " in jobs["work with text"] and "  astar " in jobs["stand in for Partage"]


def test_on_windows_a_closed_pipe_is_an_invalid_argument_with_no_file(monkeypatch):
    def failing(*file):
        error = OSError(errno.EINVAL, "Invalid argument", *file)
        return mock.patch("treegraft.pipeline.cli._dispatch", side_effect=error)

    monkeypatch.setattr("treegraft.pipeline.cli.sys", mock.Mock(wraps=sys, platform="win32"))
    with failing():
        assert run("parse").err == ""
    with failing("a?.txt"):
        assert refusal("parse") == "a?.txt: invalid argument"
    treegraft.pipeline.cli.sys.platform = "linux"
    with failing():
        assert refusal("parse") == "treegraft: invalid argument"


@pytest.mark.parametrize("before", [{"HOME": "/home/kim"}, {"USERPROFILE": "/users/kim"}])
def test_rays_private_home_holds_on_every_system_and_is_undone(tmp_path, before):
    with mock.patch.dict(os.environ, before, clear=True):
        with private_home(tmp_path):
            assert ntpath.expanduser("~") == posixpath.expanduser("~") == str(tmp_path)
        assert {
            key: os.environ[key] for key in ("HOME", "USERPROFILE") if key in os.environ
        } == before
