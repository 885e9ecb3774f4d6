"""Random grammars, and all their short sentences by top-down generation. It shares no code with the engines.

A node is a dict, and a derived tree a nested tuple. Features are flat, with values x and y.
"""

import math
import random
from collections import defaultdict

LABELS, WORDS, FOOT = "SA", "ab", ("foot",)


def random_grammar(seed, features=True):
    """A list of (name, kind, weight, root). Each tree has a word, so derivations are finite."""
    generator = random.Random(seed)
    features = features and generator.random() < 0.5
    kinds = [
        "initial",
        "initial",
        *generator.choices(
            ["initial", "auxiliary", "auxiliary", "sister"], k=generator.randint(1, 3)
        ),
    ]
    names = [f"t{number}" for number in range(len(kinds))]

    def node(kind, label, children=()):
        def structure():
            options = ["x", "y", "x|y", "?p", "?p", "?q"]
            return {
                f: generator.choice(options) for f in "fg" if features and generator.random() < 0.25
            }

        made = {
            "kind": kind,
            "label": label,
            "children": list(children),
            "top": structure(),
            "bottom": structure(),
        }
        constraint = (
            generator.choice(["", "", "", "", "", "", "NA", "OA", "SA"]) if children else ""
        )
        allowed = {"NA": [], "SA": [generator.choice(names)]}.get(constraint, names)
        return made | {"constraint": constraint, "allowed": allowed}

    trees = []
    for number, kind in enumerate(kinds):
        label = LABELS[number] if number < 2 else generator.choice(LABELS)
        items = [generator.choice(WORDS)] + [node("foot", label)] * (kind == "auxiliary")
        if generator.random() < 0.5:
            items.append(
                generator.choice(
                    [node("slot", generator.choice(LABELS)), "", generator.choice(WORDS)]
                )
            )
        generator.shuffle(items)
        for _ in range(generator.randrange(3)):
            first = generator.randrange(len(items))
            last = generator.randint(first + 1, len(items))
            items[first:last] = [node("inner", generator.choice(LABELS), items[first:last])]
        root = node("inner", label, items)
        if kind == "sister":
            root |= {"constraint": "", "allowed": []}
        trees.append((names[number], kind, generator.randint(1, 8) / 2, root))
    return trees


def as_text(grammar):
    def show(node):
        if isinstance(node, str):
            return node or "-NONE-"
        marks = "".join(
            "[" + ",".join(f"{f}={v}" for f, v in node[side].items()) + "]"
            for side in ("top", "bottom")
        )
        if node["kind"] != "inner":
            return node["label"] + {"slot": "!", "foot": "*"}[node["kind"]] + marks
        constraint = {"": "", "SA": f"@SA={''.join(node['allowed'])}"}.get(
            node["constraint"], "@" + node["constraint"]
        )
        return f"({node['label']}{marks} {constraint} {' '.join(map(show, node['children']))})"

    return "".join(
        f"({kind} :name {name} :weight {weight} {show(root)})\n"
        for name, kind, weight, root in grammar
    )


def _consistent(equations):
    groups = []
    for pair in map(set, equations):
        touching = [group for group in groups if group & pair]
        groups = [group for group in groups if not group & pair] + [pair.union(*touching)]
    return all(
        set("xy").intersection(*(each[1].split("|") for each in group if each[0] == "value"))
        for group in groups
    )


def _own_words(node):
    return len(node) if isinstance(node, str) else sum(map(_own_words, node["children"]))


def _same(one, other):
    return [((one, feature), (other, feature)) for feature in "fg"]


def _plug(tree, filler):
    if tree == FOOT:
        return filler
    return (
        tree if isinstance(tree, str) else (tree[0], *(_plug(child, filler) for child in tree[1:]))
    )


def sentences(grammar, length):
    """For each string of at most that many words: (derived tree, weight) for each derivation."""

    def attach(kind, label, allowed, place, spare):
        for name, its_kind, weight, root in grammar:
            if (
                (its_kind, root["label"]) == (kind, label)
                and name in allowed
                and _own_words(root) <= spare
            ):
                for tree, left, cost, equations in expand(
                    root, place, place, spare - _own_words(root)
                ):
                    yield tree, left, cost + weight, equations

    def children(node, index, owner, place, spare):
        rest = node["children"][index:]
        sister = (*place, "sister", index, spare)
        for tree, left, cost, equations in attach(
            "sister", node["label"], node["allowed"], sister, spare
        ):
            link = _same((sister, "top"), (place, "bottom"))
            for more, still, extra, others in children(node, index, owner, place, left):
                yield [*tree[1:], *more], still, cost + extra, equations + link + others
        if not rest:
            yield [], spare, 0, []
        for tree, left, cost, equations in (
            expand(rest[0], owner, (*place, index), spare) if rest else ()
        ):
            for more, still, extra, others in children(node, index + 1, owner, place, left):
                yield [tree, *more], still, cost + extra, equations + others

    def expand(node, owner, place, spare):
        if isinstance(node, str):
            yield node or "-NONE-", spare, 0, []
            return
        top, bottom, below = (place, "top"), (place, "bottom"), (*place, "attached")
        own = [
            (
                ((place, side), f),
                (owner, value) if value[0] == "?" else ("value", value, place, side, f),
            )
            for side in ("top", "bottom")
            for f, value in node[side].items()
        ]
        if node["kind"] == "foot":
            yield FOOT, spare, 0, own + _same(top, bottom) + _same(bottom, (owner, "foot"))
        elif node["kind"] == "slot":
            for tree, left, cost, equations in attach(
                "initial", node["label"], every, below, spare
            ):
                yield (
                    tree,
                    left,
                    cost,
                    own + equations + _same(top, bottom) + _same(top, (below, "top")),
                )
        else:
            for found, left, cost, equations in children(node, 0, owner, place, spare):
                tree = (node["label"], *found)
                if node["constraint"] != "OA":
                    yield tree, left, cost, own + equations + _same(top, bottom)
                for outer, still, extra, others in attach(
                    "auxiliary", node["label"], node["allowed"], below, left
                ):
                    links = _same(top, (below, "top")) + _same(bottom, (below, "foot"))
                    yield _plug(outer, tree), still, cost + extra, own + equations + others + links

    def show(tree):
        return tree if isinstance(tree, str) else f"({tree[0]} {' '.join(map(show, tree[1:]))})"

    every = [name for name, *_ in grammar]
    has_features = "=" in as_text(grammar).replace("@SA=", "")
    found = defaultdict(list)
    for count, (tree, _, weight, equations) in enumerate(attach("initial", "S", every, (), length)):
        if count > 1500:
            return sentences(grammar, length - 1)
        if not has_features or _consistent(equations):
            found[" ".join(letter for letter in show(tree) if letter in WORDS)].append(
                (show(tree), weight)
            )
    return found, length


def total(derivations):
    return math.log(sum(math.exp(-weight) for _, weight in derivations))
