import json

from tests.support import ROOT, TINY_MODEL, refusal, run
from treegraft import parse_tree
from treegraft.pipeline.config.schema import TagSettings
from treegraft.pipeline.models.function_set import spine_functions
from treegraft.pipeline.tagger.torch_tagger import load_torch_model
from treegraft.pipeline.treebank.extract import extract
from treegraft.pipeline.treebank.normalize import normalize
from treegraft.pipeline.treebank.reader import TreebankReader
from treegraft.pipeline.treebank.rules import read_rules
from treegraft.pipeline.treebank.tables import Split

DEV = ROOT / "data/sample/dev.mrg"
RULES = read_rules(ROOT / "data/heads/english.heads")


def test_each_phrases_function_goes_to_its_head_word():
    text = "(S (NP-SBJ-1 (NP (NN tea)) (PP-LOC=2 (IN in) (NP (NN bed)))) (VP (VBZ is) (PP-LOC-PRD (IN out))))"
    tree = normalize(parse_tree(text))
    assert spine_functions(tree, extract(tree, RULES).heads) == [
        " -SBJ",
        "-LOC",
        "",
        "  ",
        "-LOC-PRD",
    ]


def test_only_a_file_with_function_tags_teaches_their_absence(tmp_path):
    (tmp_path / "trees").mkdir()
    (tmp_path / "trees/a.mrg").write_text("(S (NP-SBJ (PRP It)) (VP (VBZ is)))\n(NP (NN tea))\n")
    (tmp_path / "trees/b.mrg").write_text("(S (NP (PRP It)) (VP (VBZ is)))\n")
    data = f"data.train={tmp_path / 'trees'}", f"data.dev={DEV}", "data.heads=english"
    run("run", *data, "stages=[extract]", f"run_dir={tmp_path / 'run'}")
    functions = Split(tmp_path / "run/extract/train").column("functions")
    assert list(map(len, functions)) == [2, 1, 0]


def test_a_model_learns_its_treebanks_functions(tiny_run, write):
    trees = list(TreebankReader().read(str(DEV)))
    tokens = "".join(" ".join(tree.leaves()) + "\n" for tree in trees)
    parse = ("parse", "--model", tiny_run, "--input-format", "tokens")
    assert "-SBJ" not in run(*parse, stdin=tokens).out
    predicted = write(run(*parse, "--functions", stdin=tokens).out)
    assert (
        json.loads(run("evaluate", DEV, predicted, "--json").out)["functions"]["tags"]["-SBJ"]["f1"]
        > 80
    )
    assert not any(
        "-SBJ" in tag for tag in load_torch_model(tiny_run / "model").network.tags.supertags
    )


def test_torch_chooses_the_subject_too(tiny_run):
    tree = normalize(parse_tree("(S (NP-SBJ (PRP She)) (VP (VBD saw) (NP (PRP it))) (. .))"))
    gold = extract(tree, RULES)
    tagged = load_torch_model(tiny_run / "model").score(
        [["Go"], gold.words], TagSettings(), functions=True
    )
    assert tagged.functions(1, gold.supertags, gold.heads) == [["-SBJ"], ["", "", ""], [""], []]


def test_a_model_without_functions_says_so():
    assert "no function tags" in refusal("parse", "--model", TINY_MODEL, "--functions", stdin="Go.")
