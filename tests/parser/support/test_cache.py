from pathlib import Path

import pytest

from treegraft.parser.support.cache import cache_folder


@pytest.mark.parametrize(
    ("platform", "variables", "expected"),
    [
        ("linux", {}, "/home/kim/.cache/treegraft"),
        ("linux", {"XDG_CACHE_HOME": "/xdg"}, "/xdg/treegraft"),
        ("linux", {"XDG_CACHE_HOME": "relative"}, "/home/kim/.cache/treegraft"),
        ("darwin", {}, "/home/kim/Library/Caches/treegraft"),
        ("win32", {"LOCALAPPDATA": "/local"}, "/local/treegraft"),
        ("darwin", {"TREEGRAFT_CACHE": "~/own", "XDG_CACHE_HOME": "/xdg"}, "/home/kim/own"),
    ],
)
def test_the_cache_is_where_the_system_or_the_user_wants_it(
    monkeypatch, platform, variables, expected
):
    for name in ("TREEGRAFT_CACHE", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    for name, value in {"HOME": "/home/kim", **variables}.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("sys.platform", platform)
    assert cache_folder("grammars") == Path(expected, "grammars")
