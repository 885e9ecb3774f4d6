"""The bundled models on everyday English."""

import re

import pytest

from tests.support import DATA, ROOT, refusal, run
from treegraft import InputError, Pipeline, parse_tree
from treegraft.pipeline.config.schema import FrozenSettings
from treegraft.pipeline.evaluation.scoring import Bracketing, score_all
from treegraft.pipeline.models.encoder_files import with_vocabulary_pinned
from treegraft.pipeline.models.saved import model_folder, read_model
from treegraft.pipeline.treebank.extract import plain_label
from treegraft.pipeline.treebank.reader import TreebankReader


@pytest.mark.parametrize(("name", "size", "most"), [("everyday.tsv", 20, 1), ("plain.tsv", 40, 3)])
def test_the_bundled_model_gets_few_short_sentences_wrong(name, size, most):
    cases = [line.split("\t") for line in (DATA / name).read_text().splitlines()]
    tokens = "".join(f"{sentence}\n" for sentence, *_ in cases)
    trees = run("parse", "--input-format", "tokens", stdin=tokens).out.splitlines()
    wrong = [
        tree
        for tree, (_, *phrases) in zip(trees, cases, strict=True)
        if not set(phrases)
        <= {" ".join([node.label, *node.leaves()]) for node in parse_tree(tree).subtrees()}
    ]
    assert len(cases) == size and len(wrong) <= most, wrong


def test_the_dog_barks():
    assert run("parse", "--functions", stdin="The dog barks.").out == (
        "(TOP (S (NP-SBJ (DT The) (NN dog)) (VP (VBZ barks)) (. .)))\n"
    )


@pytest.mark.parametrize(
    ("name", "megabytes"), [("english", 16), ("english-large", 12), ("english-mpnet", 12)]
)
def test_a_bundled_model_is_small_and_has_no_label_for_parts_of_articles(name, megabytes):
    model = read_model(model_folder(name))
    assert sum(file.stat().st_size for file in model.folder.iterdir()) <= megabytes * 10**6
    supertags = " ".join(model.description["supertags"])
    assert not any(label in supertags for label in ("TITLE", "HEADING", "CAPTION"))


def test_offline_the_large_model_says_how_to_get_its_encoder(tmp_path, monkeypatch):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    line = refusal("parse", "--model", "english-large", stdin="Go.")
    assert "roberta-base --revision e2da8e2" in line and "--encoder DIR" in line


def test_with_mpnet_as_its_encoder_the_large_model_is_the_former_one(write):
    mpnet = write('{"model_type": "mpnet"}', "mpnet/config.json").parent
    write(b"other weights", "mpnet/model.safetensors")
    said = run("parse", "--model", "english-large", "--encoder", mpnet, stdin="Go.", status=1).err
    assert said.count("so english-mpnet is used") == 1
    assert "the model needs, sentence-transformers/all-mpnet-base-v2" in said


def test_the_former_large_model_refuses_another_vocabulary(tmp_path):
    settings = FrozenSettings(**read_model(model_folder("english-mpnet")).description["encoder"])
    with pytest.raises(InputError, match="vocabulary is not that of"):
        with_vocabulary_pinned(settings, tmp_path, {"other": 0})


def test_the_bundled_model_keeps_its_accuracy_on_masc(corpora):
    gold = [
        tree
        for file in sorted((corpora / "masc-full/dev").iterdir())
        for tree in TreebankReader().read(file)
    ]
    parses = Pipeline.load().parse_tokens(tree.leaves() for tree in gold)
    scored = score_all(map(Bracketing.of, gold), (Bracketing.of(each.tree) for each in parses))
    assert scored.sentences > 2000 and scored.f1() > 87.7


@pytest.mark.parametrize("name", ["english", "english-large", "english-mpnet"])
def test_the_manual_explains_every_label_of_a_bundled_model(name):
    manual = (ROOT / "docs/concepts.md").read_text(encoding="utf-8")
    section = manual.partition("## Labels")[2].partition("\n## ")[0]
    model = read_model(model_folder(name))
    marked = re.findall(r"\(([^\s()*]+)", " ".join(model.description["supertags"]))
    functions = re.findall(r"-\w+", "".join(model.function_set.classes))
    labels = {*map(plain_label, marked), *functions}
    assert len(labels) > 80
    assert {each for each in labels if not re.search(f"` ?{re.escape(each)} ?`", section)} == set()
