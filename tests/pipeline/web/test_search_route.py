"""The pattern box, and its route."""

import pytest
from selenium.webdriver.support.wait import WebDriverWait
from starlette.testclient import TestClient

from treegraft.pipeline.web import search_route
from treegraft.pipeline.web.server import web_app

TREE = "(S (NP (DT the) (NN dog)) (VP (VBD ran)))"


@pytest.fixture
def search(monkeypatch):
    monkeypatch.setattr(search_route, "MAX_SECONDS", 0.05)
    app = web_app("test", "")
    search_route.add_search(app)
    client = TestClient(app)
    return lambda pattern, *trees: client.post(
        "/api/search", json={"pattern": pattern, "trees": trees}
    )


def test_each_tree_gets_its_matches(search):
    noun = {"node": 4, "label": "NN", "start": 1, "end": 2}
    match = {"node": 1, "label": "NP", "start": 0, "end": 2, "nodes": {"n": noun}}
    assert search("NP < NN=n", TREE, "(X x)").json() == {"matches": [[match], []], "notes": []}


@pytest.mark.parametrize(
    ("pattern", "trees", "status", "said"),
    [
        ("NP < )", [TREE], 422, "\n  NP < )\n       ^"),
        ("NP" * 1001, [TREE], 422, "2000 characters"),
        ("NP", ["(S (NP"], 422, "a closing bracket is missing"),
        ("NP", [f"(X{' a' * 2000})"], 413, "2,000 nodes"),
        ("NP", [TREE * 2], 422, "found 2"),
        (r"/^(a|aa)+\1$/", [f"(X {'a' * 99}b)"], 413, "more than 0.05 s"),
        (
            "__ : __=a : __=b : __=c : __=d : (Q $ =a $ =b $ =c $ =d)",
            [TREE] * 500,
            413,
            "more than",
        ),
    ],
)
def test_a_refusal(search, pattern, trees, status, said):
    answer = search(pattern, *trees)
    assert (answer.status_code, said in answer.json()["detail"]) == (status, True)


def test_the_box_lights_up_the_matches(browser, server):
    def texts(selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return browser.execute_script(script, selector)

    def find(pattern, said):
        box = browser.find_element("id", "pattern")
        box.clear()
        box.send_keys(pattern)
        WebDriverWait(browser, 30, 0.05).until(lambda _: said in texts("#found")[0])

    browser.get(server)
    browser.execute_script("byId('text').value = 'The dog barked.'; byId('parse').click()")
    browser.find_element("css selector", ".card")
    find("DT < The=word", "1 match")
    assert texts("[data-lit]") == ["DT", "The"]
    assert texts(".matches li") == ["DT The word: The"]
    find("DT < )<b>", "^")
    assert texts("[data-lit], .matches li, #found b") == []
