"""A real cluster of two nodes, on loopback."""

import gzip
import json
import os
import socket
import subprocess
import sys

import psutil
import pytest

from benchmarks.cluster import LOOPBACK, busy_workers, loopback_cluster, wait_for
from tests.support import ROOT, TINY_MODEL, TREEGRAFT, refusal, run
from treegraft.parser import parse_tree

PARSE = ["parse", "--model", TINY_MODEL, "--input-format", "tokens"]


@pytest.fixture
def sentences(write):
    trees = (ROOT / "data/sample/train.mrg").read_text().splitlines()
    return write("".join(" ".join(parse_tree(tree).leaves()) + "\n" for tree in trees))


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster([1, 1]) as started:
        yield started


@pytest.fixture
def corpus(sentences, write, tmp_path):
    """Files that are cut, read by one process, and grouped; some go bad midway."""
    lines = sentences.read_text().splitlines(keepends=True)
    rows = [json.dumps({"text": line}) for line in lines[:60]]
    write("".join(lines).replace("\n", "\r\n\r\n").encode("utf-16"), "in/a.txt")
    write(gzip.compress("\n".join([*rows, "{", '{"text": null}', *rows]).encode()), "in/b.jsonl.gz")
    words = "1\tIt\t_\n2\trains\t_\n\n" * 150
    write(f"{words}7\tbad\t_\n\n{words}", "in/c.conllu")
    for number, line in enumerate(lines[:5]):
        write(line, f"in/d{number}.txt")
    write(b"%PDF-1.7", "in/e.pdf")
    return tmp_path / "in"


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def on_ray(cluster, *arguments, **options):
    command = [*TREEGRAFT, *map(str, arguments), "--ray", cluster[0]]
    return subprocess.Popen(command, env=os.environ | LOOPBACK, stderr=subprocess.PIPE, **options)


def test_a_cluster_loses_nothing_when_its_processes_are_killed(cluster, corpus, tmp_path):
    job = ["parse", "--model", TINY_MODEL, corpus, "--shard-words", 100, "-o"]
    run(*job, tmp_path / "local")
    local, out = files(tmp_path / "local"), tmp_path / "ray"
    with on_ray(cluster, *job, out) as driver:
        worker = wait_for(lambda: busy_workers(*cluster[1]), driver)[0]
        psutil.Process(driver.pid).suspend()  # or the job might end first
        for process in (worker, *busy_workers(*cluster[1], task="LargeFiles")):
            process.kill()
        psutil.Process(driver.pid).resume()
        wait_for(lambda: len(list(out.glob("*.parquet"))) > len(local) // 3, driver)
        driver.kill()
    assert len(list(out.glob("*.parquet"))) < len(list(tmp_path.glob("local/*.parquet")))
    err = on_ray(cluster, *job, out).communicate()[1].decode()
    assert "from an earlier run; 4 bad" in err and "sent to them" not in err
    assert files(out) == local


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc")
def test_nodes_that_see_neither_input_nor_output_give_the_same(cluster, corpus, tmp_path):
    job = ["parse", "--model", TINY_MODEL, "--shard-words", 500]
    run(*job, corpus, "-o", tmp_path / "local")
    import fcntl

    descriptor = fcntl.fcntl(opened := os.open(tmp_path, os.O_RDONLY), fcntl.F_DUPFD, 500)
    private = f"/proc/self/fd/{descriptor}"  # which is this folder only in the driver
    driver = on_ray(cluster, *job, f"{private}/in", "-o", f"{private}/ray", pass_fds=[descriptor])
    os.close(opened), os.close(descriptor)
    assert b"read here and sent to them" in driver.communicate()[1]
    assert files(tmp_path / "ray") == files(tmp_path / "local")


def test_a_stream_has_the_local_runs_numbers_names_and_messages(cluster, corpus, write):
    write(("It rains.".ljust(15_000) + "Go.\n\n") * 20, "in/long.txt")
    job = ["parse", "--model", TINY_MODEL, corpus, "--format", "conllu"]
    local, driver = run(*job, status=1), on_ray(cluster, *job, stdout=subprocess.PIPE)
    out, err = (each.decode() for each in driver.communicate())
    assert (driver.returncode, out) == (1, local.out)
    assert sorted(err.splitlines()) == sorted(local.err.splitlines())


def test_a_local_instance_streams_only_trees_in_flat_memory_though_a_worker_dies(sentences):
    with open(sentences, "a") as text:
        text.write(("the" + " " * 900_000 + "cat\n") * 70)  # each a chunk, and quick to parse
    command, trees, megabytes = [*TREEGRAFT, *map(str, PARSE), "--ray", sentences], [], []
    with subprocess.Popen(command, stdout=subprocess.PIPE) as driver:
        process = psutil.Process(driver.pid)
        wait_for(lambda: busy_workers(process), driver)[0].kill()
        for tree in driver.stdout:
            trees.append(tree.decode())
            megabytes.append(process.memory_info().rss >> 20)
    assert (driver.returncode, "".join(trees)) == (0, run(*PARSE, sentences).out)
    assert max(megabytes[-55:]) - megabytes[-55] < 25


def test_a_cluster_that_is_not_there_is_refused(sentences):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        assert "no Ray cluster answers here" in refusal(*PARSE, sentences, "--ray", address)
    assert "HOST:PORT" in refusal(*PARSE, sentences, "--ray", "nonsense")


def test_without_ray_the_flag_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "ray", None)
    assert "pip install '.[ray]'" in refusal("parse", "--ray")
