"""Plain sentences from a treebank's clauses."""

import json
import random

from tests.support import TINY, run
from treegraft import parse_tree
from treegraft.pipeline.training.labels import read_lessons
from treegraft.pipeline.treebank.plain import plain_sentences

SENTENCE = parse_tree("""
    (TOP (S (PP-TMP (IN In) (NP (NNP May))) (, ,)
      (NP-SBJ (NP (DT the) (JJ old) (NN clerk))
        (SBAR (WHNP (WP who)) (S (NP-SBJ (PRP we)) (VP (VBD hired)))))
      (VP (VBD said) (SBAR (IN that)
        (S (NP-SBJ (NNS prices)) (VP (VBP rise) (ADVP-MNR (RB slowly))))))
      (. .)))""")


def test_clauses_are_lifted_and_modifiers_dropped_but_no_gap_is_left():
    before = str(SENTENCE)
    trees = {tree for seed in range(60) for tree in plain_sentences(SENTENCE, random.Random(seed))}
    texts = {" ".join(tree.leaves()) for tree in trees}
    assert {"Prices rise .", "Prices rise slowly .", "The clerk said that prices rise ."} <= texts
    assert not any(text.startswith(("We", "In")) for text in texts)
    assert not any("(NP-SBJ (NP (DT The) (NN clerk)))" in str(tree) for tree in trees)
    assert parse_tree("(TOP (S (NP-SBJ (NNS Prices)) (VP (VBP rise)) (. .)))") in trees
    assert str(SENTENCE) == before


def test_a_source_adds_them_to_the_training_set_alone(write, tmp_path):
    path = write(f"{SENTENCE}\n")
    source = f"{{path:'{path}',plain:0.5}}"
    splits = [f"data.{split}={source}" for split in ("train", "dev")]
    run("run", *TINY, *splits, "data.heads=english", "stages=[extract]", f"run_dir={tmp_path}/run")
    report = json.loads((tmp_path / "run/extract/report.json").read_text())
    assert (report["train"]["sentences"], report["dev"]["sentences"]) == (3, 1)


def test_a_teacher_labels_plain_sentences_from_its_own_trees(write, tmp_path):
    text = write("We know that prices rose, and she said that the plan failed.\n")
    distill = ["distill.teacher=english", f"distill.text={text}", "distill.plain=1"]
    run("run", *TINY, *distill, "stages=[label]", f"run_dir={tmp_path}/run")
    whole, *plain = read_lessons(tmp_path / "run/label").examples
    assert len(whole.words) == 14 and all(each.beliefs for each in plain)
    assert {"Prices rose .", "The plan failed ."} <= {" ".join(each.words) for each in plain}
