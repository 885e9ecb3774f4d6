"""What the second release added to the exported names, used as its manual showed."""

import copy
import dataclasses
import sys

sys.modules["torch"] = None  # a compact model needs none

from treegraft.pipeline.parses import Constituent  # noqa: E402

import treegraft  # noqa: E402
from treegraft import InputError, Parse, Pipeline, Token, Tree  # noqa: E402

print(sorted(treegraft.__all__)[:2], treegraft.parser.Tree is Tree, type(treegraft.__version__))
model = Pipeline.load("../models/version-3", device="cpu", encoder=None, abbreviations=["Zyx."])

# The trees themselves may change with the arithmetic of prediction.
options = {"k_best": 2, "functions": True, "confidence": True, "consensus": False}
for parse in model.parse("We met Zyx. Brown. It rains.", **options):
    print(parse.text, parse.brackets == str(parse.tree), len(parse.alternatives), parse.status)
    label, start, end, probability = first = parse.constituents[0]
    print(isinstance(first, Constituent), first._fields, start, end, 0 < probability <= 1)
    print(copy.deepcopy(parse) == parse, set(dataclasses.asdict(parse)) >= {"tree", "derivation"})

words = [["They", "saw", "the", "dog"]]
(parse,) = model.parse_tokens(words, tags=[["PRP", None, "_", "NN"]], phrases=[[(2, 4, "NP")]])
print(parse.tags[::3], ("NP", 2, 4) in {(n.label, a, b) for n, a, b in parse.tree.spans()})
print(model.parse_tokens(words, phrases=[[(0, 2, "DT")]])[0].status, parse.constituents)
print(model.parse_tokens(words, consensus=True)[0].tree.leaves())

changed = dataclasses.replace(parse, weight=1.0)
changed.tree = Tree("X", ["x"])
made = Parse(changed.tree, 1.0, "exact", [Token("x")], ["(X <>)"], [0], "x", parse.derivation)
print(changed.brackets, changed.weight, made.tags, made.alternatives, made.constituents)

for wrong in (lambda: model.parse(["a"]), lambda: model.check_tag("XYZ")):
    try:
        wrong()
    except InputError as error:
        print(type(error).__name__)
try:
    model.parse("Go.", k_best=0)
except ValueError as error:
    print(error)
