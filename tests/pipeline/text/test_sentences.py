import json
import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.pipeline.text.support import ENGLISH, FRENCH, sentences
from tests.support import TINY_MODEL
from treegraft.pipeline.text.conventions import Conventions, learn_conventions
from treegraft.pipeline.text.inputs import read_sentences

# In each case, ¦ marks the boundaries.
DIALOGUE = [
    '"Are you coming?" Maria asked.',
    "“Are you coming?” Mrs. Lee's son asked.",
    "'Run!' Tom Smith then shouted at us.",
    '"Why?" I asked. ¦"Why not?" the man replied.',
    "Why? she asked.",
    '"Stop!" ¦The car halted.',
    '"Stop!" ¦Maria turned and said nothing.',
    '"Stop!" ¦She said no more.',
    '"Go. ¦It is late." ¦He went.',
    '"Who is there?" ¦"Only me."',
    '"Is it far?" Maria wanted to know. ¦"Is it?" The boy asked. ¦"Why?" Tom asked the man.',
    '"Stop!" ¦Tom called the police. ¦"Why?" ¦Nobody answered. ¦"Why?" ¦The answer came late.',
    '"Get out!" ¦The guy says, "Why?" ¦He said, "Because."',
    "“But I—” ¦He stopped. ¦“And I—” she said. ¦“No--” ¦“Yes.”",
    "Alas! it was late. ¦She sang in Mamma Mia! in 2008.",
    '"Less is more." - Robert Browning',
]
LISTS = [
    "• Ibiza is small. ¦It has beaches. ¦• Malta is old. ¦It has forts.",
    "(1) Ibiza is small. ¦It has beaches. ¦(2) Malta is old. ¦It has forts.",
    "a) Ibiza is small. ¦It has beaches. ¦b) Malta is old. ¦It has forts.",
    "1. Ibiza is small. ¦It has beaches. ¦2. Malta is old. ¦It has forts.",
    "a) It is small. ¦b) It is old.",
    "i. Ibiza is small. ¦ii. Malta is old.",
    "Bring these: ¦• a laptop ¦• two cables",
    "We have two aims: ¦-to save water; ¦-to build roads.",
    "1. Open the lid\n¦2. Add the water",
    "1. Open the lid ¦2. Add the water",
    "1. Repeat step 2. ¦Then wait.",
    "Do this\n¦1) open the lid\n¦2) add the water\n¦a. slowly\n¦b. all of it",
    "- a laptop\n¦- two cables",
    "* a laptop\n  ¦* with its bag\n¦* eggs, milk, etc.\n¦* two cables\n¦Maria has the rest.",
    "- a laptop that has been charged for the whole night before\n¦Then we can go.",
    "- a laptop that was lent by\n  Maria Lee\n¦- two cables",
    "•\nNational Science Foundation;\n¦•\nU.S. Postal Service.",
    "Bring\n¦-a laptop\n¦-two cables\n¦→ a bag\n¦→ a map",
    "1 - open the lid\n¦2 - add the water",
    "Step 1: Open the lid\n¦Step 2: Add the water",
    "3. Open the lid\n¦7. Add the water",
    "1. Buy eggs, milk, etc. ¦2. See Fig. 3. ¦Then cook.",
    "There are two rules: 1. Be kind, and 2. Be brief. ¦That is all.",
    "We need (a) a laptop, (b) two cables; and (c) luck.",
]
HEADINGS = [
    "# Getting started\n¦Install the tool first.",
    "It is small\n¦## 2. What it costs\n¦nothing at all",
    "Getting started\n¦===============\n¦Install the tool first.",
    "A Beleaguered Island\n¦Pirates who sailed the Caribbean feared the fortress of El Morro.",
    "Things to do\n¦The town has a fort.",
    "Getting started\n¦Install the tool first, and then run it from a terminal.",
    "**Getting started**\n¦install the tool first.",
    "Best regards\n¦Maria Lee\n¦Acme Ltd",
    "2.1. Methods\n¦We counted.",
    "A heading\n\n¦The text goes\non. ¦It ends.",
    "| a | b |\n¦| c | d |",
]
WRAPPED = [
    "I met\nMaria in the park.",
    "I met\nMaria in the park yesterday, and we talked for an hour or so.",
    "We flew to New\nYork and saw the\nStatue of Liberty with President\nObama last week.",
    "the dog\nbarks.",
    "The rise, which nobody had expected to last, is shown in Figure\n1. ¦The fall came later.",
    "The rise, which nobody had expected to last very long at all\n- as we said - is over.",
    "The oldest account of all that we have been able to find is by\nJ. Firth of London.",
    "It was first reported, long before anyone else knew of it, in\nThe Times.",
]
CHAT = [
    "where are you? ¦i am at home.",
    "Where are you? ¦we are waiting",
    "ok! ¦see you soon. ¦bring the dog. ¦thanks",
    "i went home. ¦bought milk. ¦fed cat. ¦slept",
    "sam: are you there\n¦kim: yes\n¦[9:15] sam: good",
    "That was great! :) ¦See you. 😀 ¦Bye.",
    "Is it raining? ¦yes it is.",
    "got it\n¦see you tomorrow\n¦bye",
    "That was great :) ¦We should go again 😀 ¦Thanks",
    "It ended.¦The rest is in os.path and System.Out too.",
    "Yahoo! News said that Yahoo! is for sale.",
]
STOPS = [
    "It weighs 3 lbs. and costs little.",
    "It weighs 3 lbs. ¦Maria carried it.",
    "It holds 3 pkgs. and costs 900 ptas. for a day.",
    "Sec. 4 applies. ¦See Vol. I, No. 5, Art. 3, p. 7 and 60 Fed. Reg. 414.",
    "The answer is no. ¦I will stay.",
    "She fed the cat. ¦Maria came in. ¦We sat. ¦Tom left.",
    "Dr. Lee paid $3.50 at 5 p.m. on Jan. 3. ¦See https://example.org/a?b=1.",
    "J. R. Firth met the U.S. Army in St. Louis.",
    "They live in the U.S. ¦We do not.",
    "It binds vitamin D. ¦The rest is lost.",
    "We chose plan B. ¦Maria agreed. ¦So did I. ¦Tom read J. Firth and a book by I. Newton.",
    "We close at 5 p.m. ¦Maria comes at 9 a.m. Monday, or at 8 a.m. EST.",
    "At 5 p.m. Maria left. ¦In the U.S. I work.",
    "He lives at no. 5. ¦Lee is a rep. ¦Kim ate a fig. ¦See fig. S1 and App. B.",
    "We waited for 2 h. ¦Cells were kept at 37 °C. ¦cDNA was made (Fig. 1A). ¦(B) Controls.",
    "Lee et al. (2001) tried some, e.g. The Hague.",
    "It was their mission.2 ¦Questions followed.[3] ¦None was answered.",
    "(We stayed in.) ¦Then the sun came out.",
    "(We stayed in. ¦It rained.) ¦Then the sun came out.",
    "He left (why? Nobody knows.) and slept.",
    "He waited… ¦Nobody came.",
    "He waited... ¦Nobody came. ¦He waited . . . ¦Nobody came.",
    "Well... I waited… and waited.",
]


def check(case, conventions, line_end="\n"):
    case = case.replace("\n", line_end)
    found = sentences([case.replace("¦", "")], conventions)
    assert [each.text for each in found] == [part.strip() for part in case.split("¦")]


@pytest.mark.parametrize("case", DIALOGUE + LISTS + HEADINGS + WRAPPED + CHAT + STOPS)
def test_english(case, english):
    for line_end in ("\n", "\r\n", "\r"):
        check(case, english, line_end)


@pytest.mark.parametrize(
    ("case", "conventions"),
    [
        ("M. Roy est là. ¦« Viens ! » dit-il. ¦— Tu viens ? demanda Marie. ¦Non !", FRENCH),
        ("Voir l'art. L. 122 et l'av. Foch. ¦Ah ! mon Dieu ! s'écria-t-elle.", FRENCH),
        ("Er kam am 3. Mai. ¦„Geh.“ ¦Sie ging z. B. heim.", Conventions("de")),
        ("Он ушёл. ¦А. С. Пушкин остался.", Conventions("other")),
        ("वह गया। ¦मैं रहा।", Conventions("other")),
        ("我们喜欢音乐。¦「你呢？」¦好！", Conventions("zh")),
    ],
)
def test_other_languages(case, conventions):
    check(case, conventions)


def test_a_model_of_version_1_splits_text():
    model = json.loads((TINY_MODEL / "model.json").read_text(encoding="utf-8"))
    check("• Dr. Lee is here. ¦He waits.\n¦• It is old", Conventions(**model["conventions"]))


def test_a_word_that_is_no_name_shows_that_a_short_line_is_complete():
    trees = ["so add the salt , and ask Maria", "then close the lid of Maria"] * 2
    learned = learn_conventions([each.split() for each in trees], "en")
    check("Open the lid\n¦Add water\n¦Close it.", learned)
    check("Tom met\nMaria in the park yesterday, and they talked for an hour.", learned)


def test_the_shortcut_for_usual_ends_changes_nothing(english, monkeypatch):
    text = " ".join(DIALOGUE + LISTS + HEADINGS + WRAPPED + CHAT + STOPS).replace("¦", "")
    expected = sentences([text], english)
    monkeypatch.setattr("treegraft.pipeline.text.sentences._is_usual_end", lambda *_: False)
    assert sentences([text], english) == expected


def test_wrapping_does_not_change_the_sentences(english):
    cases = [case.replace("¦", "") for case in DIALOGUE[:-1] + STOPS]
    paragraph = " ".join(cases)
    expected = [each.words for each in sentences([paragraph], english)]
    for width in range(40, 100, 3):
        wrapped = textwrap.fill(paragraph, width, break_on_hyphens=False)
        assert [each.words for each in sentences([wrapped], english)] == expected


@settings(max_examples=12)
@given(st.randoms(use_true_random=True), st.sampled_from(["\n", "\r\n"]), st.integers(20, 3000))
def test_blocks_do_not_change_the_sentences(random, line_end, size):
    cases = random.choices(DIALOGUE + LISTS + HEADINGS[:-2] + WRAPPED + CHAT + STOPS, k=110)
    text = "".join(case + random.choices(" \n", [2, 1])[0] for case in cases)
    text = (text + "\n\n" + cases[0]).replace("¦", "").replace("\n", line_end)
    blocks = [text[first : first + size] for first in range(0, len(text), size)]
    found, expected = sentences(blocks), sentences([text])
    assert [each.text for each in found] == [each.text for each in expected]
    assert found[-1] == expected[-1]


def test_a_paragraph_comes_out_before_the_next_is_read():
    def blocks():
        yield "It rains. We stay\n\n"
        raise AssertionError("read too far")

    assert len(next(read_sentences(blocks(), "text", ENGLISH))) == 2


def test_text_with_no_full_stop_is_cut_so_that_memory_stays_flat():
    lengths = [len(each.words) for each in sentences(["word " * 50_000])]
    assert (sum(lengths), max(lengths)) == (50_000, 4000)


@pytest.mark.parametrize("input_format", ["text", "lines"])
@pytest.mark.parametrize("text", ["我们喜欢音乐。", "音楽が好きです。", "เราชอบดนตรี"])
def test_a_script_without_spaces_gets_one_note(text, input_format, capsys):
    sentences([f"{text}\n\n"] * 3, Conventions("other"), input_format)
    assert capsys.readouterr().err.count("--input-format tokens") == 1
    sentences([text], Conventions("other"), "tokens")
    sentences(["The word 音乐 means music."], ENGLISH, input_format)
    assert capsys.readouterr().err == ""
