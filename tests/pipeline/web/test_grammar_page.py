"""The browser of a grammar that is too large to come whole with its page."""

import pytest
from selenium.webdriver.support.ui import WebDriverWait

from tests.pipeline.web.test_pages import find, press, texts, type_into
from tests.support import run

TREES, WORDS = 150, 30_001


@pytest.fixture
def large(write):
    trees = "".join(f"(initial :name t{n} (S[f=?x] (V{n}[f=?x] <>)))\n" for n in range(TREES))
    words = "".join(f"(word w{n} :trees (t{n % TREES}) :weight 0.0)\n" for n in range(WORDS))
    return write(f"{trees}{words}(word go :trees t0 :features [f=yes])")


def test_words_drawings_and_features_come_when_they_are_asked_for(browser, start_server, large):
    browser.get(start_server("grammar", "browse", large))
    assert texts(browser, "#tree-149 .drawing") == []
    type_into(browser, "#search", "w299")
    WebDriverWait(browser, 30).until(lambda _: texts(browser, ".tree:not([hidden]) h3") == ["t149"])
    find(browser, "#tree-149 details")
    assert "V149" in texts(browser, "#tree-149 .drawing")[0]
    type_into(browser, "#sentence", "go!")
    press(browser, "Parse")
    find(browser, ".parse")
    assert "passed over punctuation" in texts(browser, ".parse .note")[0]
    assert texts(browser, ".features")[0].split() == ["S[f=yes]", "`-", "V0[f=yes]", "go"]


def test_a_parse_shows_its_meaning_as_text(browser, write, tmp_path):
    pytest.importorskip("nltk")
    grammar = write("S[SEM=(?a + '<b>')] -> A[SEM=?a]\nA[SEM=<(rain -> wet)>] -> 'a'")
    page = tmp_path / "page.html"
    run("grammar", "browse", grammar, "--sentences", write("a", "lines.txt"), "-o", page)
    browser.get(page.as_uri())
    assert texts(browser, ".semantics code") == ["((rain -> wet), <b>)"]
