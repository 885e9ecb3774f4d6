"""Every derivation of a scored sentence, by trying all choices. It shares no code with the kernel.

A supertag is a nested tuple (label, child, ...), with "<>" and "-NONE-" as leaves.
"""

import itertools
import math
import random

LABELS = "SA"


def text(tree):
    return tree if isinstance(tree, str) else f"({tree[0]} {' '.join(map(text, tree[1:]))})"


def nodes(tree, address=()):
    if isinstance(tree, tuple):
        yield address, tree
        for place, child in enumerate(tree[1:]):
            yield from nodes(child, (*address, place))


def leaves(tree):
    return (
        [leaf for child in tree[1:] for leaf in leaves(child)]
        if isinstance(tree, tuple)
        else [tree]
    )


def kind(tree):
    if tree[0].endswith("*"):
        return "sister"
    return "auxiliary" if any(node[0].endswith("*") for _, node in nodes(tree)) else "initial"


def sites(host, tree):
    """Where a tree can attach: (address, place among the children or None)."""
    for address, node in nodes(host):
        if node[0] != tree[0].rstrip("*") or (len(node) == 1) != (kind(tree) == "initial"):
            continue
        if kind(tree) == "sister":
            yield from ((address, place) for place in range(len(node)))
        elif address or kind(host) == "initial":
            yield address, None


def fill_foot(tree, filler):
    if not isinstance(tree, tuple):
        return tree
    if len(tree) == 1 and tree[0] == "foot":
        return filler
    return (tree[0], *(fill_foot(child, filler) for child in tree[1:]))


def build(word, node, address, trees, attached):
    """All derived trees under a node, one for each order of the trees that share a site."""
    if isinstance(node, str):
        return [word if node == "<>" else node]
    if len(node) == 1 and node[0].endswith("*"):
        return [("foot",)]

    def whole(dependent):
        return build(dependent, trees[dependent], (), trees, attached)

    def orders(place):
        found = attached.get((word, address, place), [])
        return [
            each
            for order in itertools.permutations(found)
            for each in itertools.product(*map(whole, order))
        ]

    if len(node) == 1:
        return [each[0] for each in orders(None) if len(each) == 1]
    parts = []
    for place in range(len(node)):
        parts.append([[child for sister in each for child in sister[1:]] for each in orders(place)])
        if place + 1 < len(node):
            parts.append(
                [
                    [each]
                    for each in build(word, node[place + 1], (*address, place), trees, attached)
                ]
            )
    results = []
    for children, adjoined in itertools.product(itertools.product(*parts), orders(None)):
        tree = (node[0], *itertools.chain(*children))
        for auxiliary in adjoined:
            tree = fill_foot(auxiliary, tree)
        results.append(tree)
    return results


def named(tree):
    if isinstance(tree, tuple):
        return (tree[0], *map(named, tree[1:]))
    return f"w{tree + 1}" if isinstance(tree, int) else tree


def derivations(sentence, start):
    """(weight, derived tree) for each derivation, lightest first."""
    found = []
    length = len(sentence)
    for chosen in itertools.product(*(tags.items() for _, tags in sentence)):
        trees = [tree for tree, _ in chosen]
        options = []
        for word, (heads, _) in enumerate(sentence):
            allowed = heads or dict.fromkeys(range(length + 1), 1.0)
            is_root = kind(trees[word]) == "initial" and (not start or trees[word][0] in start)
            options.append([(None, allowed[0])] if is_root and 0 in allowed else [])
            options[-1] += [
                ((head - 1, *site), probability)
                for head, probability in allowed.items()
                if head not in (0, word + 1)
                for site in sites(trees[head - 1], trees[word])
            ]
        for arcs in itertools.product(*options):
            attached = {}
            for word, (site, _) in enumerate(arcs):
                attached.setdefault(site, []).append(word)
            if len(attached.get(None, [])) != 1:
                continue
            (root,) = attached[None]
            weight = -sum(math.log(probability) for _, probability in (*chosen, *arcs))
            for tree in build(root, trees[root], (), trees, attached):
                if [leaf for leaf in leaves(tree) if leaf != "-NONE-"] == list(range(length)):
                    found.append((weight, text(named(tree))))
    return sorted(found)


def random_supertag(generator):
    label = generator.choice(LABELS)
    form = generator.choice(["initial", "initial", "auxiliary", "sister"])
    items = ["<>"] + [(label + "*",)] * (form == "auxiliary")
    if generator.random() < 0.4:
        items.append(
            generator.choice([(generator.choice(LABELS),), (generator.choice(LABELS),), "-NONE-"])
        )
    generator.shuffle(items)
    for _ in range(generator.randrange(3)):
        first = generator.randrange(len(items))
        last = generator.randint(first + 1, len(items))
        items[first:last] = [(generator.choice(LABELS), *items[first:last])]
    return (label + "*" * (form == "sister"), *items)


def random_sentence(seed, auxiliary=True):
    """For each word, its heads and its supertags with their probabilities."""
    generator = random.Random(seed)
    length = generator.choice([1, 2, 3, 3, 4, 4])
    sentence = []
    for _ in range(length):
        trees = [random_supertag(generator) for _ in range(12)]
        trees = [tree for tree in trees if auxiliary or kind(tree) != "auxiliary"][
            : 3 if length < 4 else 2
        ]
        count = generator.choice([0, length, length, length + 1, 2])
        heads = generator.sample(range(length + 1), count)
        sentence.append(
            tuple({key: generator.randint(1, 9) / 10 for key in keys} for keys in (heads, trees))
        )
    return sentence


def as_tsv(sentence):
    return "".join(
        f"{number}\tw{number}\t"
        + "|".join(f"{head}:{probability}" for head, probability in heads.items())
        + "".join(f"\t{text(tree)}:{probability}" for tree, probability in tags.items())
        + "\n"
        for number, (heads, tags) in enumerate(sentence, 1)
    )
