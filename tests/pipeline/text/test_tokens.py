import pickle
import re
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.pipeline.text.support import ENGLISH, FRENCH, sentences, split
from tests.support import run
from treegraft.pipeline.text.tokens import Token, Tokenizer


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("He left (quickly) :-) f(x)", "He left ( quickly ) :-) f ( x )"),
        ("Don't say \"it's well-known\".", "Do n't say \" it 's well - known \" ."),
        ("Don’t say “it’s well-known”.", "Do n’t say “ it ’s well - known ” ."),
        (
            "Dr. Lee paid $3.50 at 5 p.m. on Jan. 3. See https://example.org/a?b=1.",
            "Dr. Lee paid $ 3.50 at 5 p.m. on Jan. 3 . | See https://example.org/a?b=1 .",
        ),
        (
            "We cannot e-mail non-members and/or 1,000 others...",
            "We can not e-mail non-members and / or 1,000 others ...",
        ),
        ("The boys' toys—all 3/4 of them", "The boys ' toys — all 3/4 of them"),
        ("a\xa0b 👩‍🔬 中文 cafe\u0301", "a b 👩‍🔬 中文 cafe\u0301"),
        ("It weighs 3 lbs. and costs little.", "It weighs 3 lbs. and costs little ."),
        ("Sec. 4 applies.", "Sec. 4 applies ."),
        ("Acme Inc.'s U.S.-based arm (cars, etc.), too", "Acme Inc. 's U.S. - based arm ( cars , etc. ) , too"),
        ("They live in the U.S.", "They live in the U.S."),
        ("1. Open the lid\n2. Add the water", "1. Open the lid | 2. Add the water"),
        ("Pages 3-5, #1, a+b and 'empty' -- (-5%)", "Pages 3 - 5 , # 1 , a + b and ' empty ' -- ( -5 % )"),
        ("C++'s rivals: C/C++, C#/.NET and @sam's (old)'s", "C++ 's rivals : C / C++ , C# / .NET and @sam 's ( old ) 's"),
        ("See [it](https://a.org/b), (http://a.org/b_(c)).", "See [ it ] ( https://a.org/b ) , ( http://a.org/b_(c) ) ."),
        ("I _never_ did, _not once_, in __init__", "I _ never _ did , _ not once _ , in __init__"),
        ("He didn’t\u2060—or\u2060 \u2060… well——no", "He did n’t — or … well —— no"),
        ("a-_ it´s $-5 if a<=b, don`t", "a - _ it ´s $ -5 if a <= b , do n`t"),
        ("Thanks:) Write to sam@example.org.", "Thanks :) Write to sam@example.org ."),
    ],
)  # fmt: skip
def test_english(text, expected, english):
    assert split(text, english) == expected


@pytest.mark.parametrize(
    "words",
    [
        "'em ’em 'er ’ouse ol' 'til 'cause 'n' '90s",
        "C++ C++17 g++ C# F#",
        ".NET .txt .5",
        "-5 +5 −0.5 -1,000.25 1e-5",
        "@sam @sam_2 #parsing #NLP2020 @sam.lee #100DaysOfCode",
        "w/ w/o n/a to-day -> != <=",
        "/usr/bin/env ~/a-b.txt C:\\Users\\sam example.com/a-b doi:10.1000/182",
        ":) :-) ;) :( :D :P :/ <3 ^_^",
    ],
)
def test_these_are_one_token_each(words, english):
    for word in words.split():
        assert split(f"We like {word} now, and {word}.", english) == (
            f"We like {word} now , and {word} ."
        )


def test_a_line_with_two_sentences_keeps_its_full_stops_apart(english):
    assert split("It is no. I chose No. 5.", english, "lines") == "It is no . I chose No. 5 ."


def test_french():
    text = (
        "M. Roy l’a-t-il vu aujourd'hui ? À partir d'ici, c'est « un rendez-vous ». Qu'il vienne."
    )
    assert split(text, FRENCH) == (
        "M. Roy l’ a -t-il vu aujourd'hui ? | À_partir_d' ici , c' est « un rendez-vous » . | Qu' il vienne ."
    )
    assert split("En 1999 200 vols, 1\u202f200,50 €", FRENCH) == "En 1999 200 vols , 1_200,50 €"
    assert sentences(["Va à  partir\nde là"], FRENCH)[0].tokens[1] == Token("à_partir_de", 3, 15)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", " \n   "])
def test_a_word_broken_at_a_line_end_is_one_token(line_end, english):
    text = f"Our neigh-{line_end}bours left."
    (sentence,) = sentences([text], english)
    assert sentence.tokens[1:3] == [
        Token("neighbours", 4, text.index(" left")),
        Token("left", text.index("left"), len(text) - 1),
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("well-\nknown", "well - known"),
        ("Frobnitz-\nbased", "Frobnitz - based"),
        ("e-\nmail", "e-mail"),
        ("Austro-\nHungarian", "Austro - Hungarian"),
        ("pages 3-\n5", "pages 3 - 5"),
        ("up-to-\ndate", "up - to - date"),
        ("well-\n_known_", "well - _ known _"),
        ("pre-\nand post", "pre - and post"),
        ("well\xad\nness", "wellness"),
        ("NEIGH-\nBOURS", "NEIGHBOURS"),
        ("un-\nbeliev-\nable", "unbelievable"),
    ],
)
def test_a_hyphen_at_a_line_end_stays_only_if_it_is_the_words_own(text, expected, english):
    assert split(text, english) == expected


def test_composed_and_decomposed_spellings_split_alike():
    text = "É. Zola est allé à l'éd. de Paris. Le café. Été comme hi-\nver."
    decomposed = split(unicodedata.normalize("NFD", text), FRENCH)
    assert unicodedata.normalize("NFC", decomposed) == split(text, FRENCH)


PIECES = [*"ab A.?!'’\"()-/\n\r\t\xa0\xad\u0301\u200b\x1c\u2029\ud80015,:;_#+•…😀。"]
PIECES += ["Dr", "no", "The", "U.S", " à partir de ", "-\n", ". ", "1. ", "\n- "]


@given(
    st.lists(st.sampled_from(PIECES), max_size=40).map("".join),
    st.sampled_from([ENGLISH, FRENCH]),
    st.sampled_from(["text", "lines", "tokens"]),
)
def test_tokens_cover_the_text_and_offsets_point_into_it(text, conventions, input_format):
    tokens = [
        token for each in sentences([text], conventions, input_format) for token in each.tokens
    ]
    written = [text[token.start : token.end] for token in tokens]
    assert "".join("".join(written).split()) == "".join(text.split())
    for token, surface in zip(tokens, written, strict=True):
        assert token.text.strip() == token.text != ""
        if token.text != surface:
            assert surface.split() != [surface]
            assert re.sub(r"[\s_\xad-]", "", surface) == re.sub(r"[_\xad-]", "", token.text)


@given(
    st.lists(st.sampled_from([*"(\"“”)]-.,;:?!%'’15esD", "Yahoo", "www", "ol", "n't"]), max_size=7)
)
def test_the_shortcut_for_plain_runs_changes_nothing(parts):
    run, tokenizer = "".join(parts), Tokenizer(ENGLISH)
    assert tokenizer._split_run(run) == tokenizer._split_pieces(run)


def test_a_sentence_can_be_sent_to_another_process():
    (sentence,) = sentences(["\nIt/PRP rains/_"], input_format="tagged")[1:]
    copy = pickle.loads(pickle.dumps(sentence))  # noqa: S301
    assert (copy.tokens, copy.tags, copy.number) == (sentence.tokens, ["PRP", None], 2)


def test_a_curly_quote_is_tagged_by_its_direction():
    trees = run("parse", stdin="“Come here,” she whispered.\n\nIt is ”odd“ here.").out.splitlines()
    assert len(trees) == 2
    assert all("(`` “)" in tree and "('' ”)" in tree for tree in trees)
