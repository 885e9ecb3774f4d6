"""A model that is trained on CoNLL-U, as each kind of user meets it."""

import copy
import json

import pytest

from tests.pipeline.dependencies.support import rows_of, toy_treebank
from tests.support import refusal, run
from treegraft import InputError, Pipeline
from treegraft.pipeline.tagger.tagger import Given
from treegraft.pipeline.text.sentence import Sentence

TEXT = "les chats du voisin aime le jardin."
CROSSING = "le chien arrive qui dort ."


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dependencies")
    (folder / "toy.conllu").write_text(toy_treebank(150, seed=1))
    data = f"data.train={folder / 'toy.conllu'}"
    run("run", "experiment=sample", data, "train.epochs=8", "threads=1", f"run_dir={folder}/run")
    return folder / "run"


@pytest.fixture(scope="module")
def pipeline(folder):
    return Pipeline.load(folder)


def test_a_run_stops_on_las_and_reports_relations(folder):
    metrics = json.loads((folder / "metrics.json").read_text())
    assert [metrics["test"][name] for name in ("las", "upos", "xpos", "ufeats")] == [100] * 4
    assert json.loads((folder / "model/history.json").read_text())[-1]["dev_las"] == 100
    report = (folder / "report.html").read_text()
    assert "Dev F1 by relation" in report and "<td>nsubj</td>" in report
    supertags = json.loads((folder / "model/model.json").read_text())["supertags"]
    assert not any("Number" in each for each in supertags)


def test_the_run_and_the_command_give_the_same_columns(folder):
    gold = folder / "extract/dev.conllu"
    parsed = run("parse", gold, "--model", folder, "--format", "conllu").out
    assert rows_of(parsed) == rows_of((folder / "parse/dev.conllu").read_text())


def test_raw_text_gets_multiword_tokens_and_every_column_but_the_lemma(folder):
    parsed = run("parse", "--model", folder, "--format", "conllu", stdin=TEXT).out
    assert f"# text = {TEXT}\n" in parsed
    (rows,) = rows_of(parsed)
    assert [" ".join(row[:9]) for row in rows[1:6]] == [
        "2 chats _ NOUN NP Gender=Masc|Number=Plur 6 nsubj _",
        "3-4 du _ _ _ _ _ _ _",
        "3 de _ ADP P _ 5 case _",
        "4 le _ DET D Number=Sing 5 det _",
        "5 voisin _ NOUN NS Gender=Masc|Number=Sing 2 nmod _",
    ]
    assert rows[2][9] == "TokenRange=10:12" and rows[-2][9].startswith("SpaceAfter=No|")


def test_a_crossing_arc_is_put_back(pipeline):
    (parse,) = pipeline.parse_tokens([CROSSING.split()])
    assert (parse.heads[4], parse.relations[4], parse.derivation.heads[4]) == (2, "acl:relcl", 3)
    assert copy.deepcopy(parse).to_dict() == parse.to_dict()
    assert parse.draw_arcs().splitlines()[4].split()[-2:] == ["dort", "acl:relcl"]
    assert r"\depedge{2}{5}{acl:relcl}" in parse.draw_arcs("latex")


def test_each_words_subtree_is_a_phrase(pipeline):
    (parse,) = pipeline.parse(TEXT, confidence=True)
    assert sorted(each.head_index for each in parse.phrases()) == list(range(len(parse.tokens)))
    found = [(each.text, each.head.text) for each in parse.phrases("nsubj", "nmod", "obj")]
    assert found == [
        ("les chats du voisin", "chats"),
        ("du voisin", "voisin"),
        ("le jardin", "jardin"),
    ]
    assert all(0.5 < each.probability <= 1 for each in parse.phrases())


def test_alternatives_have_other_arcs_or_tags(pipeline):
    (parse,) = pipeline.parse(TEXT, k_best=4)
    analyses = [(*p.heads, *p.relations, *p.tags) for p in (parse, *parse.alternatives)]
    assert len(set(analyses)) == len(analyses) > 1
    assert all(len(each.features) == len(parse.tokens) for each in parse.alternatives)


def test_phrases_tags_and_heads_steer_it(pipeline, folder):
    words = ["le", "chat", "voit", "le", "livre", "."]
    (parse,) = pipeline.parse_tokens([words], phrases=[[(3, 5, "nmod")]])
    assert (parse.relations[4], parse.status in ("exact", "widened")) == ("nmod", True)
    sentence = Sentence.from_words(CROSSING.split())
    assert pipeline.parse_sentences([sentence], fixed=[{4: Given(head=3)}])[0].heads[4] == 3
    given = "1\tle\t_\tPRON\tunknown\n2\tchat\n3\tarrive\n"
    flags = ["--input-format", "conllu", "--keep-tags", "--format", "jsonl"]
    record = json.loads(run("parse", "--model", folder, *flags, stdin=given).out)
    assert (record["tags"][0], record["xpos"][0]) == ("PRON", "PR")


def test_a_very_long_sentence_is_one_tree(pipeline):
    (parse,) = pipeline.parse_tokens([CROSSING.split() * 90])
    assert parse.relations.count("root") == parse.heads.count(0) == 1
    assert len(parse.phrases()) == len(parse.features) == 540


@pytest.mark.parametrize("option", ["functions", "consensus"])
def test_what_only_phrase_structure_has_is_refused(pipeline, option):
    with pytest.raises(InputError, match="a dependency model has no"):
        pipeline.parse(TEXT, **{option: True})


def test_the_server_and_a_parsed_corpus_have_the_relations(pipeline, folder, write, tmp_path):
    import pyarrow.parquet
    from fastapi.testclient import TestClient

    from treegraft.pipeline.web.parse_app import parse_app

    (parse,) = pipeline.parse(TEXT)
    client = TestClient(parse_app(pipeline), base_url="http://localhost")
    (answer,) = client.post("/api/parse", json={"text": TEXT, "details": True}).json()["sentences"]
    assert (answer["relations"], answer["features"]) == (parse.relations, parse.features)
    assert ">nsubj</text>" in answer["drawings"]["arcs"]
    run("parse", write(TEXT), "--model", folder, "-o", tmp_path / "out")
    (row,) = pyarrow.parquet.read_table(next((tmp_path / "out").glob("*.parquet"))).to_pylist()
    assert (row["relations"], row["xpos"]) == (parse.relations, parse.xpos)


def test_spacy_gets_its_own_attributes(folder):
    nlp = pytest.importorskip("spacy").blank("fr")
    nlp.add_pipe("treegraft", config={"model": str(folder)})
    doc, empty = nlp.pipe([f"{CROSSING}\n\nles  chats voit le livre .", ""])
    assert [each.root.text for each in doc.sents] == ["arrive", "voit"]
    assert [(each.dep_, each.head.text) for each in doc[2:5]] == [
        ("ROOT", "arrive"),
        ("nsubj", "dort"),
        ("acl:relcl", "chien"),
    ]
    space, noun = doc[8:10]
    assert (space.dep_, space.head.text, len(empty)) == ("dep", "les", 0)
    assert (noun.pos_, noun.tag_, noun.morph.get("Number")) == ("NOUN", "NP", ["Plur"])


def test_dependencies_and_phrases_do_not_train_one_model(folder, tmp_path):
    data = f"data.dev={folder.parent / 'toy.conllu'}"
    message = refusal("run", "experiment=sample", data, f"run_dir={tmp_path}")
    assert "a model learns one kind" in message


def test_an_emoji_and_a_reference_mark_hang_from_the_root(pipeline):
    (plain,), (parse,) = pipeline.parse("The dog sleeps."), pipeline.parse("The dog sleeps.¹ 😀")
    assert parse.heads == plain.heads + [plain.heads.index(0) + 1] * 2
    assert parse.relations == [*plain.relations, "dep", "discourse"]
