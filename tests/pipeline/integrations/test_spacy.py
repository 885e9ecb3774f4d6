import shutil
import subprocess
import sys
from unittest import mock

import pytest
import spacy
from spacy.tokens import Doc, DocBin

from tests.support import TINY_MODEL
from treegraft import InputError, Pipeline
from treegraft.pipeline.integrations.spacy_spans import store_tree

TREE = (
    "(TOP (S (NP (NP (DT The) (NN time)) (PP (IN for) (NP (NN action))))"
    " (VP (VBZ is) (S (VP (VBG going) (-LRB- [)))) (. .)))"
)


def make(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("treegraft", config={"model": str(TINY_MODEL), **config})
    return nlp


@pytest.fixture(scope="module")
def nlp():
    return make()


def with_tree(nlp, list_words=False):
    """The second sentence of a document, with a tree that no model's mistakes can change."""
    _, sentence = nlp("It rains. The time for action is going [ .").sents
    store_tree(sentence, TREE, list_words, [2, 5, 2, 3, 0, 5, 6, 5])
    return sentence


def texts(spans):
    return [span.text for span in spans]


def test_the_component_gives_each_sentence_its_tree_and_constituents(nlp):
    made = nlp("\nThe cat  sleeps.\n\nDogs bark at it.")
    stored = DocBin(store_user_data=True, docs=[made]).to_bytes()
    (unpacked,) = DocBin().from_bytes(stored).get_docs(nlp.vocab)
    for doc in (made, Doc(nlp.vocab).from_bytes(made.to_bytes()), unpacked):
        first, second = doc.sents
        assert first._.tree.leaves() == ["The", "cat", "sleeps", "."]
        phrases = [node for node in second._.tree.subtrees()[1:] if not node.is_preterminal]
        assert phrases
        assert [
            (span.label_, [token.text for token in span]) for span in second._.constituents
        ] == [(node.label, node.leaves()) for node in phrases]
        assert [(t._.labels, t._.parse_string) for t in doc if t.is_space] == [((), "")] * 3
    assert len(nlp("")) == 0


def test_sentences_phrases_and_tokens_have_benepars_attributes(nlp):
    sentence = with_tree(nlp)
    assert sentence._.parse_string == TREE[5:-1].replace("[", "-LSB-")
    assert (sentence._.labels, sentence._.parent) == (("S",), None)
    subject, verbal, stop = sentence._.children
    assert next(sentence._.children) == subject == sentence[:4] and subject._.parent == sentence
    assert texts(subject._.children) == ["The time", "for action"]
    assert texts(subject._.constituents) == [subject.text, "The time", "for action", "action"]
    assert [child._.labels for child in verbal._.children] == [(), ("S", "VP")]
    assert (stop._.labels, stop._.parse_string, list(stop._.children)) == ((), "(. .)", [])
    token = sentence[3]
    assert (token._.labels, token._.parse_string) == (("NP",), "(NP (NN action))")
    assert token._.parent == sentence[2:4]
    for span in (sentence[1:3], sentence.doc[:], sentence[2:5]):
        with pytest.raises(InputError, match="not a constituent"):
            _ = span._.labels


def test_under_benepars_model_name_constituents_has_each_span_once_and_the_words(nlp):
    with mock.patch("treegraft.pipeline.api.model_folder", return_value=TINY_MODEL) as found:
        sentence = next(make(model="benepar_en3", subbatch_max_tokens=500)("Dogs bark.").sents)
    found.assert_called_once_with(None, None)
    assert {"Dogs", "bark", "."} < set(texts(sentence._.constituents))
    assert next(sentence._.constituents) == sentence
    _, verbal, _ = with_tree(nlp, list_words=True)._.children
    assert texts(verbal._.constituents) == ["is going [", "is", "going [", "going", "["]
    with pytest.raises(InputError, match="only English"):
        make(model="benepar_fr2")


def test_a_span_has_its_head_and_its_content_head(nlp):
    sentence = with_tree(nlp)
    heads = [(span._.head.i, span._.content_head.i) for span in (sentence, sentence[2:4])]
    assert heads == [(7, 7), (5, 6)] and sentence[:4]._.head.text == "time"
    doc = nlp("The  dog will leave.")
    (parse,) = Pipeline.load(TINY_MODEL).parse(doc.text)
    assert [span._.head.idx for span in doc[:]._.constituents] == [
        phrase.head.start for phrase in parse.phrases()
    ]
    store_tree(sentence, TREE, False)
    with pytest.raises(InputError, match="saved no heads"):
        _ = sentence._.head


def test_a_token_with_a_space_is_one_leaf(nlp):
    doc = nlp(Doc(nlp.vocab, ["New York", "grew"], sent_starts=[True, False]))
    assert doc[:]._.tree.leaves() == ["New_York", "grew"]
    assert "New_York" in doc[0]._.parse_string


def test_a_saved_pipeline_needs_none_of_the_files_that_it_was_made_from(tmp_path, write):
    text, own = "We met Zyx. Brown there.", shutil.copytree(TINY_MODEL, tmp_path / "own/model")
    nlp = make(model=str(own.parent), abbreviations=str(write("Zyx.\n", "own/words.txt")))
    expected = nlp(text).user_data
    nlp.to_disk(tmp_path / "first")
    shutil.rmtree(own.parent)
    loaded = spacy.load(tmp_path / "first")
    for folder in ("first", "second"):
        loaded.to_disk(tmp_path / folder)
    shutil.rmtree(tmp_path / "first")
    assert spacy.load(tmp_path / "second")(text).user_data == expected
    other = {"components.treegraft.model": str(own), "components.treegraft.abbreviations": []}
    with pytest.raises(InputError, match="no such model folder"):
        spacy.load(tmp_path / "second", config=other)


READER = """
import sys

sys.modules["torch"] = None
import spacy
from spacy.tokens import DocBin, Span

vocab = spacy.blank("en").vocab
assert not Span.has_extension("labels")
import treegraft.pipeline.integrations.spacy_component

for file in sys.argv[1:]:
    (doc,) = DocBin().from_disk(file).get_docs(vocab)
    try:
        print(doc[:]._.parse_string, doc[:]._.head)
    except ValueError as error:
        print(error)
"""


def test_a_docbin_is_read_in_a_new_process(nlp, tmp_path):
    doc, files = nlp("Dogs bark."), [tmp_path / "with", tmp_path / "without"]
    for file, stores in zip(files, (True, False), strict=True):
        DocBin(store_user_data=stores, docs=[doc]).to_disk(file)
    out = subprocess.check_output([sys.executable, "-c", READER, *files], text=True)
    kept, lost = out.splitlines()
    assert kept == f"{doc[:]._.parse_string} {doc[:]._.head}" and "store_user_data=True" in lost


def test_only_empty_tags_are_filled(nlp):
    doc = nlp(Doc(nlp.vocab, ["Dogs", "bark", "."], tags=["MINE", "", ""]))
    tags = [node.label for node in doc[:]._.tree.subtrees() if node.is_preterminal]
    assert [token.tag_ for token in doc] == ["MINE", *tags[1:]]
    assert not make(disable_tagger=True)("Dogs bark.").has_annotation("TAG")


def test_pipe_parses_many_documents_in_one_batch(nlp):
    documents = [f"The {number} dogs left. It rains." for number in range(20)] + ["", " "]
    parse = Pipeline.parse_tokens
    with mock.patch.object(Pipeline, "parse_tokens", autospec=True, side_effect=parse) as called:
        together = [doc.user_data for doc in nlp.pipe(documents, batch_size=15)]
    assert [len(call.args[1]) for call in called.call_args_list] == [30, 10]
    assert together == [nlp(text).user_data for text in documents]


@pytest.mark.parametrize("change", ["merge", "split", "across sentences"])
def test_after_retokenizing_the_error_says_what_to_do(nlp, change):
    doc = nlp("Dogs like NewYork pizza. It rains.")
    with doc.retokenize() as tokens:
        if change == "split":
            tokens.split(doc[2], ["New", "York"], [(doc[2], 1), doc[3]])
        else:
            tokens.merge(doc[2:4] if change == "merge" else doc[3:6])
    for name in ("constituents", "parse_string", "children", "labels", "parent"):
        with pytest.raises(InputError, match="run the treegraft component again"):
            next(doc.sents)._.get(name)
    if change != "across sentences":
        assert list(doc.sents)[1]._.tree.leaves() == ["It", "rains", "."]
    for sentence in nlp(doc).sents:
        assert [token for child in sentence._.children for token in child] == list(sentence)
        assert all(token.text.replace(" ", "_") in token._.parse_string for token in sentence)


# Like benepar, it takes the attributes' names when it is imported, and fails if they are taken.
STAND_IN = """
from spacy.tokens import Span, Token

class NonConstituentException(Exception):
    pass

Span.set_extension("labels", getter=lambda span: "theirs")
Token.set_extension("labels", getter=lambda token: "theirs")
"""
SCRIPT = """
import multiprocessing, sys

sys.modules["torch"] = None  # we need none, and spaCy would import it in each process
import spacy

if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    nlp = spacy.blank("en")
    nlp.add_pipe("treegraft", config={"model": sys.argv[1]})
    import benepar

    assert nlp.make_doc("Not ours")[0]._.labels == "theirs"
    texts = [f"The {number} dogs left. It rains." for number in range(6)]
    for text, doc in zip(texts, nlp.pipe(texts, n_process=2, batch_size=2), strict=True):
        assert [s._.parse_string for s in doc.sents] == [s._.parse_string for s in nlp(text).sents]
    try:
        doc[3:6]._.labels
    except benepar.NonConstituentException as error:
        print(error)
"""


def test_it_works_in_spawned_processes_and_beside_benepar(write):
    write(STAND_IN, "benepar.py")
    command = [sys.executable, write(SCRIPT, "script.py"), TINY_MODEL]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "the span 'left. It' is not a constituent\n"), (
        done.stderr
    )
