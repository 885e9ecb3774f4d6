import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import TINY, run

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ.update(HF_HUB_OFFLINE="1", OMP_NUM_THREADS="1")
# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Tests, and the commands that they start, leave the user's cache alone."""
    os.environ["TREEGRAFT_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def corpora():
    if not os.environ.get("TREEGRAFT_CORPORA"):
        pytest.skip("TREEGRAFT_CORPORA does not name the folder of corpora")
    return Path(os.environ["TREEGRAFT_CORPORA"]).resolve()


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a new file, and give its path."""

    def write(content, name="input.txt"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="session")
def tiny_run(tmp_path_factory):
    """A finished run on the sample treebank. Tests that change it take a copy."""
    folder = tmp_path_factory.mktemp("tiny") / "run"
    run("run", *TINY, f"run_dir={folder}")
    return folder
