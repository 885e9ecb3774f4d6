"""``parse_many``."""

from itertools import count, islice
from unittest import mock

import pandas
import pytest

from tests.support import TINY_MODEL
from treegraft import InputError, Pipeline
from treegraft.pipeline.parsing import texts
from treegraft.pipeline.tagger.tagger import Tagger

TEXTS = [f"The {number} dogs left. " * (number % 3) for number in range(30)]


@pytest.fixture(scope="module")
def pipeline():
    return Pipeline.load(TINY_MODEL)


@pytest.mark.parametrize("jobs", [1, 3])
def test_each_text_gets_what_parse_gives_it(pipeline, monkeypatch, jobs):
    monkeypatch.setattr(texts, "SHARE_WORDS", 25)
    found = pipeline.parse_many(iter(TEXTS), jobs=jobs, k_best=2)
    assert list(found) == [pipeline.parse(text, k_best=2) for text in TEXTS]


def test_texts_share_a_call_of_the_tagger(pipeline):
    with mock.patch.object(Tagger, "score", autospec=True, side_effect=Tagger.score) as score:
        list(pipeline.parse_many(TEXTS))
    assert [len(call.args[1]) for call in score.call_args_list] == [30]


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_series_keeps_its_order_and_its_missing_rows(pipeline, dtype):
    cells = ["It rains.", None, float("nan"), "We left."]
    found = pipeline.parse_many(pandas.Series(cells, index=[9, 3, 3, 0], dtype=dtype))
    assert [[parse.text for parse in row] for row in found] == [["It rains."], [], [], ["We left."]]


@pytest.mark.parametrize("text", ["It rains.", ""])
def test_an_endless_source_is_read_only_a_little_ahead(pipeline, monkeypatch, text):
    monkeypatch.setattr(texts, "SHARE_WORDS", 25)
    numbers = count()
    found = pipeline.parse_many(text for _ in numbers)
    assert next(numbers) == 0 and len(list(islice(found, 3))) == 3 and next(numbers) < 30


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_texts_before_a_bad_one_are_given(pipeline, jobs):
    found = pipeline.parse_many(["It rains.", ["a", "list"]], jobs=jobs)
    assert next(found)[0].text == "It rains."
    with pytest.raises(InputError, match="text 2 is no string, but list"):
        next(found)


def test_a_wrong_call_is_refused_before_any_text_is_read(pipeline):
    with pytest.raises(InputError, match="call parse"):
        pipeline.parse_many("It rains.")
    with pytest.raises(InputError, match="one column"):
        pipeline.parse_many(pandas.DataFrame({"text": TEXTS}))
    with pytest.raises(InputError, match="no function tags"):
        pipeline.parse_many(TEXTS, functions=True)
    with pytest.raises(TypeError, match="kbest"):
        pipeline.parse_many(TEXTS, kbest=2)


def test_a_bar_is_shown_only_if_it_is_asked_for(pipeline, capsys):
    list(pipeline.parse_many(TEXTS))
    assert capsys.readouterr().err == ""
    list(pipeline.parse_many(TEXTS, progress=True))
    assert "30/30" in capsys.readouterr().err
