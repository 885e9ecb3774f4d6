"""Given tags and phrases, from Python and from the command."""

import json

import pytest

from tests.support import ROOT, TINY_MODEL, refusal, run
from treegraft import InputError, Pipeline
from treegraft.pipeline.text.sentence import Sentence
from treegraft.pipeline.treebank.reader import TreebankReader

WORDS = ["The", "man", "saw", "the", "dog", "with", "a", "hat", "."]
PARSE = ["parse", "--model", TINY_MODEL, "--format", "jsonl"]


@pytest.fixture(scope="module")
def pipeline():
    return Pipeline.load(TINY_MODEL)


def spans(parse):
    return {(start, end, node.label) for node, start, end in parse.tree.spans()}


def test_gold_tags_are_all_kept(pipeline):
    trees = list(TreebankReader().read(ROOT / "data/sample/train.mrg"))[:40]
    words = [tree.leaves() for tree in trees]
    tags = [[node.label for node in tree.subtrees() if node.is_preterminal] for tree in trees]
    assert [parse.tags for parse in pipeline.parse_tokens(words)] != tags
    assert [parse.tags for parse in pipeline.parse_tokens(words, tags=tags)] == tags


def test_a_tag_that_pruning_would_drop_is_found(pipeline):
    (free,) = pipeline.parse_tokens([WORDS])
    (scores,) = pipeline.score([Sentence.from_words(WORDS)])
    listed = {tree.spine()[-1].label for tree, _ in scores.supertags()[0]}
    unlisted = next(tag for tag in ("VBZ", "MD", "WDT", "RP", ".") if tag not in listed)
    steered, untouched = pipeline.parse_tokens(
        [WORDS, WORDS], tags=[[unlisted, "_", *[None] * 7], None]
    )
    assert (steered.tags[0], untouched) == (unlisted, free)


def test_the_command_reads_tags_after_slashes_and_in_conllu(pipeline):
    words, tags = ["1/2", "saw", "dogs", "(", "."], ["CD", "NN", None, "(", None]
    (expected,) = pipeline.parse_tokens([words], tags=[tags])
    assert [expected.tags[at] for at in (0, 1, 3)] == ["CD", "NN", "-LRB-"]
    pairs = [(word, tag or "_") for word, tag in zip(words, tags, strict=True)]
    tagged = " ".join(map("/".join, pairs))
    conllu = "".join(f"{n}\t{w}\t_\t_\t{t}\t_\t_\t_\t_\t_\n" for n, (w, t) in enumerate(pairs, 1))

    def tree(text, *flags):
        return json.loads(run(*PARSE, "--input-format", *flags, stdin=text).out)["tree"]

    assert tree(tagged, "tagged") == tree(conllu, "conllu", "--keep-tags") == str(expected.tree)
    assert tree(conllu, "conllu") == str(pipeline.parse_tokens([words])[0].tree)


def test_other_treebanks_tags_for_quotes_and_brackets_are_kept(pipeline):
    words, tags = ['"', "Go", "[", "now", "]", '"'], ['"', "VB", "-LSB-", "RB", "-RSB-", '"']
    (parse,) = pipeline.parse_tokens([words], tags=[tags], k_best=2)
    assert [each.tags for each in (parse, *parse.alternatives)] == [tags] * 2
    (same,) = pipeline.parse_tokens([words], tags=[[None, "VB", "-LRB-", "RB", "-RRB-", None]])
    assert parse.supertags == same.supertags
    line = " ".join(map("/".join, zip(words, tags, strict=True)))
    assert json.loads(run(*PARSE, "--input-format", "tagged", stdin=line).out)["tags"] == tags


def test_to_may_be_a_preposition_under_either_tag(pipeline):
    words = ["We", "went", "to", "the", "park", "."]
    for tag in ("IN", "TO"):
        (parse,) = pipeline.parse_tokens([words], tags=[[None, None, tag, None, None, None]])
        assert f"(PP ({tag} to) (NP " in parse.brackets


def test_an_unknown_tag_is_refused_with_the_nearest(pipeline):
    line = refusal(*PARSE, "--input-format", "tagged", stdin="It/PRP\nDogs/nnz bark/_\n")
    assert line.startswith("<stdin>:2: the model has no tag 'nnz'; the nearest are NN")
    with pytest.raises(InputError, match=r"sentence 1: .*'VBX'; the nearest are VB"):
        pipeline.parse_tokens([["Go"]], tags=[["VBX"]])
    assert "conllu" in refusal(*PARSE, "--keep-tags", status=2)


@pytest.mark.parametrize("phrase", [(3, 8, "NP"), (3, 8), (2, 5, "VP"), (0, 1, "NP"), (6, 8, "S")])
@pytest.mark.parametrize("consensus", [False, True])
def test_a_given_phrase_is_in_every_tree(pipeline, phrase, consensus):
    (parse,) = pipeline.parse_tokens([WORDS], phrases=[[phrase]], k_best=3, consensus=consensus)
    assert parse.status in ("exact", "widened") and parse.alternatives
    for each in (parse, *parse.alternatives):
        assert phrase in {span[: len(phrase)] for span in spans(each)}


def test_the_steered_tree_is_the_first_of_the_k_best_that_obeys(pipeline):
    (free,) = pipeline.parse_tokens([WORDS], k_best=8)
    ranked = [free, *free.alternatives]
    for phrase in set().union(*map(spans, ranked)) - spans(free):
        (steered,) = pipeline.parse_tokens([WORDS], phrases=[[phrase]])
        assert steered.weight == pytest.approx(next(p for p in ranked if phrase in spans(p)).weight)


def test_if_no_derivation_obeys_the_status_says_so_and_the_tags_stay(pipeline):
    words, tags = [["It", "left", "."]], [["NN", None, None]]
    (parse,) = pipeline.parse_tokens(words, tags=tags, phrases=[[(0, 2, "DT")]])
    assert parse.status == "unsatisfied"
    assert parse.tree == pipeline.parse_tokens(words, tags=tags)[0].tree


@pytest.mark.parametrize(
    ("steering", "cause"),
    [
        ({"phrases": [[(0, 3), (5, 6), (2, 4, "NP")]]}, r"\(0, 3\) and \(2, 4\) cross"),
        ({"phrases": [[(2, 2)]]}, "no span of its 9 word"),
        ({"phrases": [[(-1, 2)]]}, "no span"),
        ({"phrases": [[(0, 10)]]}, "no span"),
        ({"phrases": [[(0, 2, "np")]]}, "no label 'np'; did you mean NP"),
        ({"phrases": [[(0.5, 2)]]}, r"a phrase is \(start, end\)"),
        ({"phrases": [(0, 2)]}, r"a phrase is \(start, end\)"),
        ({"phrases": [[(0, 2, each) for each in ("S", "NP", "VP", "PP", "SBAR")]]}, "4 labels"),
        ({"phrases": [[], []]}, "for each of the 1 sentence"),
        ({"tags": ["DT"] * 9}, "for each of the 1 sentence"),
        ({"tags": [["DT"]]}, "as many tags"),
    ],
)
def test_steering_that_does_not_fit_is_refused(pipeline, steering, cause):
    with pytest.raises(InputError, match=cause):
        pipeline.parse_tokens([WORDS], **steering)
