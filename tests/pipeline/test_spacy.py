import spacy
from spacy.tokens import Doc

from tests.support import TINY_MODEL


def test_the_component_gives_each_sentence_its_tree_and_constituents():
    nlp = spacy.blank("en")
    nlp.add_pipe("treegraft", config={"model": str(TINY_MODEL)})
    made = nlp("\nThe cat  sleeps.\n\nDogs bark at it.")
    for doc in (made, Doc(nlp.vocab).from_bytes(made.to_bytes())):
        first, second = doc.sents
        assert first._.tree.leaves() == ["The", "cat", "sleeps", "."]
        phrases = [node for node in second._.tree.subtrees()[1:] if not node.is_preterminal]
        assert phrases
        assert [
            (span.label_, [token.text for token in span]) for span in second._.constituents
        ] == [(node.label, node.leaves()) for node in phrases]
    assert len(nlp("")) == 0
