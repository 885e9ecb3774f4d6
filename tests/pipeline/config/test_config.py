import pytest

from tests.support import refusal, run
from treegraft.pipeline.config.composition import compose
from treegraft.pipeline.config.validation import to_settings
from treegraft.pipeline.support.resources import CONF

CHOICES = sorted(f"{path.parent.name}={path.stem}" for path in CONF.glob("*/*.yaml"))


@pytest.mark.parametrize("choice", CHOICES)
def test_every_shipped_config_composes(choice):
    assert to_settings(compose([choice])).stages[0] == "extract"


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("train.epoch=3", "did you mean train.epochs?"),
        ("+train.epoch=3", "did you mean train.epochs?"),
        ("epochs=3", "did you mean train.epochs?"),
        ("encoder.layer=3", "did you mean encoder.layers?"),
        ("experimant=craft", "did you mean experiment?"),
        ("experiment=kraft", "did you mean craft?"),
        ("stages=[extract,trian]", "did you mean train?"),
        ("train.precision=bf61", "did you mean bf16?"),
        ("data.test={pth:x}", "did you mean path?"),
        ("encoder.name=x", "other kind of encoder"),
        ("encoder.size=big", "encoder.size: Value 'big'"),
        ("+encoder.sise=3", "did you mean encoder.size?"),
        ("train.epochs=0", "train.epochs must be 1 or more"),
        ("train.epochs=many", "train.epochs: Value 'many'"),
        ("network.dropout=1.5", "between 0 and 0.99"),
        ("train.learning_rate=nan", "between 0 and 1"),
        ("device=gpu", "device"),
        ("data.encoding=latin-99", "data.encoding"),
        ("distill.teacher=english", "distill.teacher and distill.text go together"),
        ("epochs", "expected KEY=VALUE"),
    ],
)
def test_a_mistake_fails_before_any_work(tmp_path, override, message):
    line = refusal("run", "experiment=sample", f"run_dir={tmp_path / 'run'}", override, status=1)
    assert message in line
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("base", ["experiment=sequoia", "data=craft"])
def test_a_new_training_set_inherits_nothing_of_another_treebank(base):
    data = to_settings(compose([base, "data.train=mine.mrg"])).data
    assert (data.train[0].path, data.dev, data.test, data.heads) == ("mine.mrg", [], [], "auto")
    data = to_settings(
        compose([base, "data.dev=d.mrg", "data.train=t.mrg", "data.heads=learn"])
    ).data
    assert (data.dev[0].path, data.test, data.heads) == ("d.mrg", [], "learn")


def test_a_new_path_in_a_list_of_sources_inherits_no_dev():
    assert to_settings(compose(["data=english", "data.train.0.path=mine.mrg"])).data.dev == []


def test_ones_own_experiment(write):
    path = write("# @package _global_\ntrain: {epochs: 77}\n", "conf/experiment/mine.yaml")
    assert (
        "epochs: 77"
        in run("run", "--config-dir", path.parent.parent, "experiment=mine", "--cfg").out
    )
    write("# @package _global_\ntrain: {epoch: 77}\n", "conf/experiment/mine.yaml")
    assert "did you mean train.epochs?" in refusal(
        "run", "--config-dir", path.parent.parent, "experiment=mine"
    )


@pytest.mark.parametrize("experiment", ["sample", "sequoia", "english"])
@pytest.mark.parametrize("encoder", ["minilm", "roberta-adapters"])
def test_an_experiment_runs_with_another_kind_of_encoder(experiment, encoder, capsys):
    settings = to_settings(compose([f"experiment={experiment}", f"encoder={encoder}"]))
    assert settings.encoder.kind != "compact" and "/" in settings.encoder.name
    assert "left out, as settings of another kind of encoder: encoder." in capsys.readouterr().err


def test_a_new_treebank_does_not_inherit_an_experiments_language():
    assert compose(["experiment=indonesian"]).data.language == "id"
    assert compose(["experiment=indonesian", "data.train=t.mrg"]).data.language == "auto"
