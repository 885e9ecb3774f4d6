import json
import shutil

import pytest
import torch

from tests.support import run
from tests.tiny_encoders import KINDS, save_tiny_encoder, tiny_tokenizer
from treegraft.pipeline import Pipeline
from treegraft.pipeline.models.piece_cutters import transformers_cutter
from treegraft.pipeline.models.pieces import Aligner


@pytest.mark.parametrize("kind", KINDS)
def test_words_get_the_pieces_that_running_text_has(kind):
    tokenizer = tiny_tokenizer(kind)
    words = ["the", "unhappiest", "committee", "left"]
    windows, _ = Aligner(transformers_cutter(tokenizer), 64).align([words])
    assert windows == [tokenizer(" " + " ".join(words))["input_ids"]]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("positions", [7, 16, 512])
def test_each_word_finds_its_pieces_in_some_window(kind, positions):
    aligner = Aligner(transformers_cutter(tiny_tokenizer(kind)), positions)
    sentences = [
        ["a"],
        ["the", "\u200b", "\u00ad", "\ufffd", "acgt" * 500, "</s>", "dogs", "ran"] * 9,
    ]
    windows, places = aligner.align(sentences)
    assert all(len(window) <= positions and window.count(3) == 1 for window in windows)
    for words, found in zip(sentences, places, strict=True):
        for word, ends in zip(words, found, strict=True):
            pieces = aligner.pieces([word]).ids
            assert [windows[window][at] for window, at in ends] == [pieces[0], pieces[-1]]


@pytest.mark.parametrize(
    ("kind", "config"), [("wordpiece", "BertConfig"), ("bpe", "RobertaConfig")]
)
def test_a_transformer_trains_saves_and_parses_alone(tmp_path, kind, config):
    pretrained = save_tiny_encoder(tmp_path / "tiny", config, kind)
    run(
        "run", "data=sample", "encoder=transformer", f"encoder.name={tmp_path / 'tiny'}", "encoder.learning_rate=5e-3",
        "network.size=32", "train.epochs=3", "train.batch_tokens=200", "threads=1", f"run_dir={tmp_path / 'run'}",
    )  # fmt: skip
    assert json.loads((tmp_path / "run/metrics.json").read_text())["dev"]["attachment_score"] > 35
    shutil.rmtree(tmp_path / "tiny")
    pipeline = Pipeline.load(shutil.move(tmp_path / "run/model", tmp_path / "moved"))
    words = ["the", "\u200b", "acgt" * 500, "dog", "left"] * 12
    assert pipeline.parse_tokens([words])[0].tree.leaves() == words
    tuned = pipeline._tagger.network.encoder.pretrained.embeddings.word_embeddings.weight
    assert not torch.allclose(tuned, pretrained.embeddings.word_embeddings.weight, atol=1e-3)
