"""The compiler's trees against all the partitions and ordered trees that there are."""

import random
from collections import Counter
from functools import cache
from itertools import permutations, product

import pytest

from treegraft.parser.metagrammar.xmg.compiler import compile_trees, linked
from treegraft.parser.metagrammar.xmg.tokens import Tokens

RELATIONS = ["->", "->", "->", "->+", "->*", ">>", ">>", ">>+", ">>*", "-L>", "-R>"]
VALUES = {"": "abc", "a": "a", "b": "b", "@{a,b}": "ab", "@{b,c}": "bc", "?X": "X", "?Y": "Y"}
PRINCIPLES = {
    "rank": "",
    "unicity": "f=a",
    "requires": "f=a, g=b",
    "excludes": "f=b, g=b",
    "precedes": "g=a, f=b",
}


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [items[:1], *rest]
        for place, part in enumerate(rest):
            yield [*rest[:place], items[:1] + part, *rest[place + 1 :]]


def forests(size):
    if not size:
        yield ()
    for first in range(size):
        yield from ((a, *b) for a in forests(first) for b in forests(size - 1 - first))


def addresses(forest, above=()):
    yield above
    for place, below in enumerate(forest):
        yield from addresses(below, (*above, place))


@cache
def outlines(size):
    """For each ordered tree of a size, its addresses and the pairs of them in each relation."""
    found = []
    for forest in forests(size - 1):
        nodes = list(addresses(forest))
        pairs, same = list(product(nodes, nodes)), {(a, a) for a in nodes}
        above = {(a, b) for a, b in pairs if a != b and b[: len(a)] == a}
        left = {(a, b) for a, b in pairs if a < b and (a, b) not in above}
        parent = {(a, b) for a, b in above if b[:-1] == a}
        holds = {
            "->": parent,
            "-L>": {(a, b) for a, b in parent if b[-1] == 0},
            "-R>": {(a, b) for a, b in parent if (*a, b[-1] + 1) not in nodes},
            "->+": above,
            "->*": above | same,
            ">>": {(a, b) for a, b in left if not any({(a, c), (c, b)} <= left for c in nodes)},
            ">>+": left,
            ">>*": left | same,
            "rank": {(a, b) for a, b in pairs if not (a and b and a[:-1] == b[:-1] and a > b)},
            "same": same,
        }
        found.append((nodes, holds))
    return found


def unifies(parts, nodes):
    def allowed(node, feature, bound):
        letters = VALUES[node[feature]]
        return set(bound.get(letters, letters))

    return all(len({nodes[n]["rank"] for n in part} - {""}) < 2 for part in parts) and any(
        all(
            set.intersection(*(allowed(nodes[n], feature, {"X": x, "Y": y}) for n in part))
            for part in parts
            for feature in ("cat", "f", "g")
        )
        for x, y in product("abc", "abc")
    )


def brute_force(nodes, relations, principles):
    def having(feature, value):
        return [n for n, node in enumerate(nodes) if node[feature] == value]

    if "requires" in principles and having("f", "a") and not having("g", "b"):
        return
    if "excludes" in principles and having("f", "b") and having("g", "b"):
        return
    relations = list(relations)
    if "unicity" in principles:
        relations += [(a, "same", b) for a in having("f", "a") for b in having("f", "a")]
    if "precedes" in principles:
        relations += [(a, ">>+", b) for a in having("g", "a") for b in having("f", "b")]
    if "rank" in principles:
        relations += [(a, "rank", b) for a in having("rank", "1") for b in having("rank", "2")]
    for parts in partitions(list(range(len(nodes)))):
        colours = ([nodes[n]["color"] for n in part] for part in parts)
        if "color" in principles and not all(
            each == ["red"] or (each.count("black") == 1 and "red" not in each) for each in colours
        ):
            continue
        if not unifies(parts, nodes):
            continue
        part_of = {n: place for place, part in enumerate(parts) for n in part}
        for places, holds in outlines(len(parts)):
            for at in permutations(places):
                if all((at[part_of[a]], at[part_of[b]]) in holds[op] for a, op, b in relations):
                    yield frozenset((n, at[part_of[n]]) for n in range(len(nodes)))


def description(generator, coloured):
    size = generator.choice([2, 3, 4, 4, 5, 5, 6 if coloured else 4])
    colours = ["black", "white", "black", "white", "red", generator.choice(["white", "red"])]
    nodes = [
        {
            "color": colour,
            "rank": generator.choice(["", "", "1", "2"]),
            "cat": generator.choice(["", "", "a", "@{a,b}", "@{b,c}"]),
            **{name: generator.choice(["", "", "", "", *VALUES]) for name in "fg"},
        }
        for colour in generator.sample(colours[:size], size)
    ]
    relations = []
    for _ in range(generator.randint(size - 2, size)):
        one, other = generator.sample(range(size), 2)
        relations.append((one, generator.choice(RELATIONS), other))
    principles = [name for name in PRINCIPLES if generator.random() < 0.3]
    return nodes, relations, principles + ["color"] * coloured


def source(nodes, relations, principles):
    def listed(node, *names):
        return "".join(f"{name}={node[name]}, " for name in names if node[name])

    statements = [
        f"node N{n} ({listed(node, 'color', 'rank')}) "
        f"[{listed(node, 'cat', 'f')} top=[{listed(node, 'g')} is{n}=+]]"
        for n, node in enumerate(nodes)
    ]
    statements += [f"N{one} {operator} N{other}" for one, operator, other in relations]
    uses = "".join(f"use {p} with ({PRINCIPLES.get(p, '')}) dims (syn)\n" for p in principles)
    names = " ".join(f"?N{n}" for n in range(len(nodes)))
    return f"{uses}class c declare ?X ?Y {names} {{ <syn>{{ {'; '.join(statements)} }} }} value c"


def placed(node, address=()):
    yield from ((int(name[2:]), address) for name, _ in node.top.features if name[:2] == "is")
    for place, child in enumerate(node.children):
        yield from placed(child, (*address, place))


@pytest.mark.parametrize("coloured", [False, True])
def test_the_models_are_those_of_brute_force(coloured, examples=250):
    fruitful = merged = 0
    for seed in range(examples):
        described = description(random.Random(seed), coloured)
        text = source(*described)
        compiled = compile_trees(linked(Tokens(text, "c.mg"), "c.mg"))
        found = Counter(frozenset(placed(tree.root)) for tree in compiled.trees)
        assert found == Counter(brute_force(*described)), text
        assert bool(compiled.barren) != bool(found)
        fruitful += bool(found)
        merged += any(len(dict(map(reversed, model))) < len(model) for model in found)
    assert examples / 10 < merged <= fruitful < examples * 0.9
