"""The bundled models on everyday English."""

import pytest

from tests.support import DATA, refusal, run
from treegraft import parse_tree
from treegraft.pipeline.models.saved import model_folder, read_model


def test_the_bundled_model_gets_at_most_one_everyday_sentence_wrong():
    cases = [line.split("\t") for line in (DATA / "everyday.tsv").read_text().splitlines()]
    tokens = "".join(f"{sentence}\n" for sentence, *_ in cases)
    trees = run("parse", "--input-format", "tokens", stdin=tokens).out.splitlines()
    wrong = [
        tree
        for tree, (_, *phrases) in zip(trees, cases, strict=True)
        if not set(phrases)
        <= {" ".join([node.label, *node.leaves()]) for node in parse_tree(tree).subtrees()}
    ]
    assert len(cases) == 20 and len(wrong) <= 1, wrong


def test_the_dog_barks():
    assert run("parse", "--functions", stdin="The dog barks.").out == (
        "(TOP (S (NP-SBJ (DT The) (NN dog)) (VP (VBZ barks)) (. .)))\n"
    )


@pytest.mark.parametrize(("name", "megabytes"), [("english", 16), ("english-large", 12)])
def test_a_bundled_model_is_small_and_has_no_label_for_parts_of_articles(name, megabytes):
    model = read_model(model_folder(name))
    assert sum(file.stat().st_size for file in model.folder.iterdir()) <= megabytes * 10**6
    supertags = " ".join(model.description["supertags"])
    assert not any(label in supertags for label in ("TITLE", "HEADING", "CAPTION"))


def test_offline_the_large_model_says_how_to_get_its_encoder(tmp_path, monkeypatch):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    line = refusal("parse", "--model", "english-large", stdin="Go.")
    assert "all-mpnet-base-v2 --revision e8c3b32" in line and "--encoder DIR" in line
