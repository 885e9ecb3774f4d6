import json
import shutil

import pytest
import torch

from tests.support import run
from tests.tiny_encoders import save_tiny_encoder
from treegraft.pipeline import Pipeline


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
