"""The 8-bit tagger against torch's, on random networks whose sizes fit no vector register."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import torch

from tests.support import TINY_MODEL
from treegraft.parser import _kernel
from treegraft.parser.support.errors import InputError
from treegraft.pipeline.config.schema import CompactSettings, NetworkSettings, TagSettings
from treegraft.pipeline.models.function_set import FunctionSet
from treegraft.pipeline.models.vocabulary import build_vocabulary
from treegraft.pipeline.network.compact import CompactEncoder
from treegraft.pipeline.network.network import Network
from treegraft.pipeline.tagger import _scorer, quantized
from treegraft.pipeline.tagger.loading import load_model
from treegraft.pipeline.tagger.tagger import Given
from treegraft.pipeline.tagger.torch_tagger import TorchTagger, load_torch_model, save_model
from treegraft.pipeline.text.conventions import Conventions

TAGS = ["N", "V", "SYM", "``", "''"]
SUPERTAGS = [f"(X{n % 29} (Y{n // 29} ({TAGS[n % 5]} <>)))" for n in range(1100)]  # some rare
WORDS = [
    "The",
    "river",
    "will",
    "recover",
    "from",
    "COVID-19",
    ",",
    "naïvely",
    "-LRB-",
    "1984",
    "Donaudampfschifffahrt",
    "川",
    ".",
]
SENTENCES = [[WORDS[(n + i * i) % len(WORDS)] for i in range(n)] for n in (*range(1, 30), 90)]
WHOLE = TagSettings(max_tags=2000, max_heads=1000, min_probability=1e-8)


def random_tagger(size=21, members=1, layers=2, functions=None):
    torch.manual_seed(0)
    settings = CompactSettings(word_size=19, letter_size=9, size=size, layers=layers, min_count=1)
    vocabulary = build_vocabulary([WORDS[:-3]], settings)
    sizes = NetworkSettings(size=21, arc_size=13, context_size=5, tag_size=18, members=members)
    network = Network(lambda: CompactEncoder(settings, vocabulary), SUPERTAGS, sizes, functions)
    for parameter in network.parameters():
        torch.nn.init.normal_(parameter, std=1 / max(parameter.shape[-1], 16) ** 0.5)
    return TorchTagger(network, ["X0"], Conventions())


def saved(tagger, folder):
    save_model(tagger, folder)
    return folder


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return saved(random_tagger(), tmp_path_factory.mktemp("model"))


@pytest.fixture(scope="module", params=[load_model, load_torch_model])
def tagger(request, model):
    return request.param(model)


def lists(scores):
    """For each sentence, its words' supertags and its words' heads, with their probabilities."""
    texts, found = scores.inventory.texts, []
    for index in range(len(scores)):
        rows = scores.batch.distributions(index, False, _kernel.Options())
        found.append(([[(texts[tag], p) for tag, p in row] for row in rows], scores.heads(index)))
    return found


def log_probabilities(scores, column):
    """Of all supertags (column 0) or heads (1) of all words, each less its distribution's mean."""
    rows = [np.log([p for _, p in sorted(row)]) for each in lists(scores) for row in each[column]]
    return np.concatenate([row - row.mean() for row in rows])


@pytest.mark.parametrize("shape", [{}, {"size": 40, "layers": 3}, {"members": 3, "layers": 1}])
def test_8_bits_give_nearly_the_scores_of_torch(tmp_path, shape):
    folder = saved(random_tagger(**shape), tmp_path)
    sentences = SENTENCES[::-7]
    rounded, exact = (
        load(folder).score(sentences, WHOLE) for load in (load_model, load_torch_model)
    )
    for column in (0, 1):
        expected = log_probabilities(exact, column)
        errors = (log_probabilities(rounded, column) - expected) / expected.std()
        assert errors.std() < 0.06 and np.abs(errors).max() < 0.4


@pytest.mark.parametrize("load", [load_model, load_torch_model])
def test_a_large_vocabulary_is_stored_in_8_bits_with_nearly_the_same_scores(
    model, tmp_path, monkeypatch, load
):
    monkeypatch.setattr("treegraft.pipeline.models.packing._LARGE_TABLE", 0)
    folder = saved(random_tagger(), tmp_path)
    assert b"encoder.words.scales" in (folder / "weights.safetensors").read_bytes()
    found, expected = (
        log_probabilities(load(each).score(SENTENCES[:9], WHOLE), 0) for each in (folder, model)
    )
    assert 0 < (found - expected).std() < 0.06 * expected.std()


def test_8_bits_give_nearly_the_function_scores_of_torch(tmp_path):
    known = FunctionSet(["", "-SBJ", "-TMP"], ["X0", "X1"])
    folder = saved(random_tagger(members=2, functions=known), tmp_path)
    rounded, exact = (
        load(folder).score(SENTENCES[:9], TagSettings(), functions=True)
        for load in (load_model, load_torch_model)
    )
    expected = np.reshape(exact.function_scores, (-1, 3))
    errors = np.reshape(rounded.function_scores, (-1, 3)) - expected
    assert len(errors) == 45 and (errors.std(axis=0) < 0.1 * expected.std(axis=0)).all()
    assert np.abs(errors).max() < 0.02
    assert np.allclose(rounded.function_layer.table, exact.function_layer.table)


def test_an_ensemble_averages_its_members():
    tagger = random_tagger(members=2)
    rows = tagger.score([WORDS], WHOLE).supertags()
    scores = []
    with torch.no_grad():
        for member in tagger.network.members():
            vectors, bias = member.tags.table()
            scores.append(member([WORDS], len(WORDS) + 1).tag_features[0, 1:] @ vectors.T + bias)
    assert len(scores) == 2 and not torch.allclose(*scores, atol=0.1)
    expected = (sum(scores) / 2).softmax(dim=1).amax(dim=1)
    assert np.allclose([row[0][1] for row in rows], expected, rtol=1e-4)


@pytest.mark.parametrize("extreme", [False, True])
def test_every_instruction_set_gives_the_same_bits(tmp_path, monkeypatch, extreme):
    tagger = random_tagger(size=40)
    if extreme:  # equal weights on saturated states make the largest sums that there can be
        for name, parameter in tagger.network.named_parameters():
            if "ward." in name:
                torch.nn.init.constant_(parameter, 0.3 if "bias" in name else 0.01)
    folder, found = saved(tagger, tmp_path), []
    for instructions in _scorer.instruction_sets():
        monkeypatch.setenv("TREEGRAFT_INSTRUCTIONS", instructions)
        found.append(lists(load_model(folder).score(SENTENCES, TagSettings())))
    assert all(each == found[0] for each in found)
    monkeypatch.setenv("TREEGRAFT_INSTRUCTIONS", "mmx")
    with pytest.raises(InputError, match=r"TREEGRAFT_INSTRUCTIONS: .* portable"):
        load_model(folder)


def test_a_sentence_has_the_same_scores_alone_in_a_batch_and_on_threads(model, monkeypatch):
    together = lists(load_model(model).score(SENTENCES, TagSettings()))
    monkeypatch.setattr(quantized, "_CACHE_BYTES", 4000)  # a few words
    tagger = load_model(model)
    with ThreadPoolExecutor(3) as pool:
        alone = pool.map(lambda words: lists(tagger.score([words], TagSettings()))[0], SENTENCES)
        assert list(alone) == together


def test_a_rare_supertag_needs_a_plausible_or_given_part_of_speech(tmp_path):
    tagger = random_tagger()
    bias = tagger.network.tags.bias.data.fill_(-40)
    bias[0], bias[1095], bias[1096] = 0, 5, 9  # a common N, a rare N and a rare V
    screened = load_model(saved(tagger, tmp_path))

    def best(settings, given=None):
        return [tag for tag, _ in lists(screened.score([["The"]], settings, given))[0][0][0]]

    assert best(TagSettings()) == [SUPERTAGS[1095], SUPERTAGS[0]]
    assert (
        best(TagSettings(max_tags=1)) == best(TagSettings(min_probability=1)) == [SUPERTAGS[1095]]
    )
    assert best(TagSettings(), [[Given("V")]]) == [SUPERTAGS[1096]]


def test_plausible_supertags_are_told_apart_more_finely_than_8_bits_can(tmp_path):
    tagger = random_tagger()
    # A part of every supertag adds the same to each score, but makes 8 bits coarse.
    output = tagger.network.tags
    shared = set.intersection(*map(set, output.members.tolist())) - {0}
    output.vectors.data[list(shared), ::2] += 20
    folder = saved(tagger, tmp_path)
    rounded, exact = (
        log_probabilities(load(folder).score([WORDS[:3]], WHOLE), 0)
        for load in (load_model, load_torch_model)
    )
    assert shared and (rounded - exact).std() < 0.06 * exact.std()


def test_what_is_given_applies_before_pruning(tagger):
    words, few = WORDS[:4], TagSettings(max_tags=3, max_heads=1)
    ((free_tags, _),) = lists(tagger.score([words], WHOLE))
    given = [Given("SYM"), Given("SYM", SUPERTAGS[499]), Given(head=0), None]
    (tags, heads), other = lists(tagger.score([words, words], few, [given, None]))
    best = [(tag, p) for tag, p in free_tags[0] if "(SYM <>)" in tag][:3]
    assert dict(tags[0]) == pytest.approx(
        {tag: p / sum(dict(best).values()) for tag, p in best}, rel=1e-4
    )
    assert tags[1] == [(SUPERTAGS[499], 1.0)] and heads[2] == [(0, 1.0)]
    assert tags[2:] == other[0][2:] and heads[3] == other[1][3]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([Given("v"), None], "no tag 'v'; the nearest are V, "),
        ([Given(supertag="(Z <>)"), None], "no supertag"),
        ([Given(head=1), None], "head of word 1"),
        ([None, Given(head=3)], "head of word 2"),
        ([None], "2 words, but 1"),
    ],
)
def test_what_is_given_must_fit(tagger, given, message):
    with pytest.raises(InputError, match=message):
        tagger.score([WORDS[:2]], TagSettings(), [given])


def test_a_directed_quote_or_a_face_gets_its_own_tag(tagger):
    def tags(words, given=None):
        rows = tagger.score([words], WHOLE, given).supertags()
        return [{tag.spine()[-1].label for tag, _ in row} for row in rows]

    every = set(TAGS)
    assert tags(["“", "”", "’", '"', "''"]) == [{"``"}, {"''"}, every - {"``"}, every, every]
    assert tags(["``", "''"]) == [{"``"}, {"''"}]
    assert tags([":)", ")"]) == [{"SYM"}, every]
    assert tags(["”"], [[Given("N")]]) == [{"N"}]


def test_the_limits_of_a_batch(model):
    tagger = load_model(model)
    assert len(tagger.score([], TagSettings())) == 0
    assert len(tagger.score([[], ["The"] * 1000], TagSettings()).heads(1)) == 1000
    with pytest.raises(ValueError, match="limit of 1,000 words"):
        tagger.score([["The"] * 1001], TagSettings())


def test_parsing_with_a_compact_model_imports_neither_torch_nor_numpy():
    program = f"""
import sys
from treegraft.pipeline.cli import main
main(["parse", "--model", {str(TINY_MODEL)!r}])
sys.exit(" ".join({{"torch", "numpy"}} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", program], input=b"It works.", capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"") and b"works" in done.stdout
