"""Patterns against brute force: relations between paths, and every assignment of names tried."""

import copy
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.random_patterns import PatternMaker
from treegraft.parser.support.errors import OutOfBudgetError
from treegraft.parser.trees.brackets import parse_trees
from treegraft.parser.trees.patterns import labels, relations, syntax
from treegraft.parser.trees.patterns.budget import Budget
from treegraft.parser.trees.patterns.heads import basic_category, collins_head
from treegraft.parser.trees.patterns.matching import Pattern
from treegraft.parser.trees.patterns.numbered import number_brackets, number_tree
from treegraft.parser.trees.tree import Tree

TREES = st.recursive(
    st.builds(
        Tree,
        st.sampled_from(["NN", "DT", "IN", "VBD", "CC", "-NONE-", ","]),
        st.lists(st.sampled_from(["the", "of", "*T*-1", "-LRB-", "Going"]), max_size=2),
    ),
    lambda trees: st.builds(
        Tree,
        st.sampled_from(["NP", "NP-SBJ-1", "VP", "S", "PP", "WHNP-1"]),
        st.lists(trees, min_size=1, max_size=3),
    ),
    max_leaves=6,
)


class BruteForce:
    """A node is its path from the root, so sorting paths gives the order of writing."""

    def __init__(self, tree):
        self.label, pending = {}, [((), tree)]
        while pending:
            path, node = pending.pop()
            is_word = isinstance(node, str)
            self.label[path] = node.replace("-LRB-", "(") if is_word else node.label
            pending += [] if is_word else [((*path, i), c) for i, c in enumerate(node.children)]
        self.paths = sorted(self.label)

    def children(self, a):
        return [b for b in self.paths if b and b[:-1] == a]

    def leaves(self, a):
        return [b for b in self.paths if b[: len(a)] == a and not self.children(b)]

    def is_child(self, kind, a, b):
        below = self.children(a)
        if b not in below:
            return False
        head = collins_head(self.label[a], [self.label[each] for each in below])
        last = len(below) - 1
        return (
            b[-1]
            == {"": b[-1], ",": 0, "-": last, "`": last, ":": 0 if not last else -1, "#": head}[
                kind
            ]
        )

    def holds(self, symbol, a, b, place=0):
        if symbol in (",", ",,"):
            return self.holds(symbol.replace(",", "."), b, a)
        if symbol[0] == ">":
            return self.holds(symbol.replace(">", "<"), b, a, place)
        if place:
            among = self.leaves(a) if symbol.startswith("<<<") else self.children(a)
            return b in (among[::-1] if symbol.endswith("-") else among)[place - 1 : place]
        if symbol[0] == "$":
            if not a or not b or a == b or a[:-1] != b[:-1]:
                return False
            gap = b[-1] - a[-1]
            sides = {"": True, "+": gap == 1, "-": gap == -1, "++": gap > 0, "--": gap < 0}
            return sides[symbol[1:].replace(".", "+").replace(",", "-")]
        above = len(a) < len(b) and b[: len(a)] == a
        match symbol:
            case "..":
                return a < b and not above
            case ".":
                between = (self.holds("..", a, c) and self.holds("..", c, b) for c in self.paths)
                return self.holds("..", a, b) and not any(between)
            case "==" | ":":
                return a == b or symbol == ":"
            case "<=":
                return a == b or self.is_child("", a, b)
            case "<<<":
                return above and not self.children(b)
        steps = (
            self.is_child(symbol.lstrip("<"), b[:n], b[: n + 1]) for n in range(len(a), len(b))
        )
        return above and all(steps) and (symbol.startswith("<<") or len(b) == len(a) + 1)

    def step(self, symbol, a):
        found = [b for b in self.paths if self.holds(symbol[0], a, b)]
        if symbol == ",+" and found:
            return [b for b in self.paths if b == found[0] or self.holds("<<,", found[0], b)]
        return found

    def related(self, part, a):
        if not part.chain:
            return [b for b in self.paths if self.holds(part.symbol, a, b, part.place)]
        found = self.step(part.symbol, a)
        for b in found:
            if list(self.ways(part.chain, b, {})):
                found += [c for c in self.step(part.symbol, b) if c not in found]
        return found

    def ways(self, part, a, values, done=0):
        match part:
            case syntax.All() if done < len(part.parts):
                for each in self.ways(part.parts[done], a, values):
                    yield from self.ways(part, a, each, done + 1)
            case syntax.All():
                yield values
            case syntax.Any():
                for each in part.parts:
                    yield from self.ways(each, a, values)
            case syntax.Not() if not list(islice(self.ways(part.parts[0], a, values), 1)):
                yield values
            case syntax.Optional():
                yield next(self.ways(part.parts[0], a, values), values)
            case syntax.Related():
                for b in self.related(part, a):
                    yield from self.ways(part.parts[0], b, values)
            case syntax.Name():
                yield {**values, part.name: a}
            case syntax.SameNode() if values.get(part.name) == a:
                yield values
            case syntax.SameLabel() if part.name in values:
                compared = basic_category if part.basic else str
                if compared(self.label[a]) == compared(self.label[values[part.name]]):
                    yield values
            case syntax.Label():
                text = basic_category(self.label[a]) if part.basic else self.label[a]
                literal = isinstance(part.wanted, frozenset)
                found = text in part.wanted if literal else part.wanted.search(text)
                if bool(found) != part.negated:
                    new = {variable: found[number] for number, variable in part.groups}
                    if all(values.get(variable, text) == text for variable, text in new.items()):
                        yield {**values, **new}


@given(TREES)
@settings(max_examples=15)
def test_each_relation_holds_between_the_nodes_that_its_definition_says(tree):
    brute, numbered = BruteForce(tree), number_tree(tree)
    cases = [(symbol, 0, relation) for symbol, relation in relations.PLAIN.items()]
    cases += [(s, 0, relations.by_heads(s, collins_head)) for s in relations.BY_HEADS]
    cases += [(s, n, relations.numbered(s, n)) for s in relations.NUMBERED for n in (1, 2)]
    for symbol, place, relation in cases:
        for node, a in enumerate(brute.paths):
            found = sorted(brute.paths[each] for each in relation(numbered, node))
            assert found == [b for b in brute.paths if brute.holds(symbol, a, b, place)], symbol


def options_are_read(part, read):
    """Then the result depends on the order of trying, which brute force does not share."""
    if isinstance(part, syntax.Optional) and part.gives & read:
        return True
    return any(options_are_read(each, read) for each in part.parts)


def test_seeded_patterns_match_what_brute_force_finds():
    trees = parse_trees(
        "(S (NP-SBJ-1 (DT the) (NN dog)) (VP (VBD ran) (PP (IN to) (NP (-NONE- *T*-1)))) (. .))"
        "(NP (NP (NNS dogs)) (CC and) (NP (JJ Big) (VBG thing) (X)))"
    )
    maker, matched = PatternMaker(7), 0
    for text in (maker.pattern() for _ in range(250)):
        pattern, whole = Pattern(text), syntax.PatternReader(text).read()
        for tree in [] if options_are_read(whole, whole.reads) else trees:
            brute = BruteForce(tree)
            found = pattern.matches(number_tree(tree))
            wanted = [a for a in brute.paths if list(islice(brute.ways(whole, a, {}), 1))]
            assert [brute.paths[node] for node, _ in found] == wanted, text
            matched += bool(found)
    assert matched > 120


SAW = "( (S (NP-SBJ-1 (DT the) (NN dog)) (VP (VBD saw) (NP (PRP$ my) (NN dog)) (NP (-NONE- *T*-1))) (. .)))"


@pytest.mark.parametrize(
    ("pattern", "answer"),
    [
        ("/^$/", "0"),
        ("_ROOT_|NP", "0 10 15"),
        ("NP=a | VP=b", "7,b=7 10,a=10 15,a=15"),
        ("NP < NN | VP < VBD", "7 10"),
        ("(NP < NN) > VP", "10"),
        ("VP < 2 NP", "7"),
        ("VP <<<-1 *T*-1", "7"),
        ("VP ?[< VBD=a < DT=b]", "7"),
        ("VP ?[< VBD=a < NP=b]", "7,a=8,b=10"),
        ("VP ?< NP=a <- =a", ""),
        ("VP [< DT=a | < NP=a]", "7,a=10"),
        ("VP !(< DT)", "7"),
        ("VP !!< VBD", ""),
        ("NN=a .. ~a=b", "5,a=5,b=13"),
        ("/SBJ/=a .. ~a", ""),
        ("/SBJ/=a .. @~a", "2,a=2"),
        ("VP <... { VBD ; NP ; NP }", "7"),
        ("VP <... { VBD ; NP }", ""),
        ("S : NP=a : =a < NN", ""),
        ("S <+(!VP) NN", "1"),
        ("S <+(!@NP) NN", ""),
        (r"/-(\d)$/#1%i .. /T\*-(\d)/#1%i", "2"),
        (r"/-(\d)$/#1%i !.. /T\*-(\d)/#1%i", "17"),
        ("@NP|VP|S <# __=h", "1,h=7 2,h=5 7,h=8 10,h=13 15,h=16"),
        ("DT .. __=h", "3,h=7"),
        ("VBD $++ __=h", "8,h=15"),
    ],
)
def test_the_answers_that_tregex_gives(pattern, answer):
    found = Pattern(pattern).matches(number_brackets(SAW)[0])
    written = [",".join([str(n), *(f"{k}={v}" for k, v in named.items())]) for n, named in found]
    assert " ".join(written) == answer


@pytest.mark.parametrize(
    ("parent", "children", "head"),
    [
        ("NP-SBJ", "DT JJ NN NNS", 3),
        ("NP", "NP , NP", 0),
        ("NP", "NN CC NN", 0),
        ("NP", "NN , CC NN", 3),
        ("VP", "TO VP", 0),
        ("SBAR", "IN S", 0),
        ("FRAG", "NP CC JJ", 2),
        ("NML", "JJ NN", 1),
        ("UNKNOWN", "A B", 0),
    ],
)
def test_heads(parent, children, head):
    assert collins_head(parent, children.split()) == head


def test_basic_categories():
    pairs = [
        "NP-SBJ=2",
        "NP",
        "A=2",
        "A",
        "B_c",
        "B",
        "D^e",
        "D",
        "-LRB-",
        "-LRB-",
        "-NONE--1",
        "-NONE-",
        "--",
        "-",
        "PRP$",
        "PRP$",
    ]
    assert list(map(basic_category, pairs[::2])) == pairs[1::2]


@pytest.mark.parametrize(
    ("expression", "accepted"),
    [
        (r"^\w+$", "Cafe strasse x_1"),
        (r"(?U)^\w+$", "Cafe Café strasse straße x_1"),
        (r"^\p{Lu}\p{Ll}+$", "Cafe Café"),
        (r"^[a-z&&[^s]]", "x_1 a/b a.b"),
        (r"(?i)^STRASSE$", "strasse"),
        (r"\Qa.b\E", "a.b"),
        (r"^\p{Punct}+$", "( $ *"),
        (r"^a\/b$", "a/b"),
        (r"[^\W\d]_\d\z", "x_1"),
        (r"(?<s>s)\k<s>|\x{e9}", "Café strasse"),
        (r"^[]($]$", "( $"),
    ],
)
def test_expressions_are_javas(expression, accepted):
    (tree,) = number_brackets(r"(X Cafe Café strasse straße x_1 a\/b a.b -LRB- $ \* )")
    found = Pattern(f"/{expression}/ !< __").nodes(tree)
    assert " ".join(tree.labels[node] for node in found) == accepted


def test_a_pattern_without_references_is_never_exponential():
    (deep,) = number_brackets("(A " * 60 + "a" + ")" * 60)
    nested = "".join(f"__=n{n} << (" for n in range(30))
    assert Pattern(nested + "B" + ")" * 30).nodes(deep, Budget(5)) == []
    found = Pattern(nested + "a" + ")" * 30).matches(deep, Budget(5))
    assert (len(found), found[0][1]["n29"]) == (31, 29)


@pytest.mark.parametrize(
    "pattern",
    [
        "__ "
        + "".join(f": __=n{n} " for n in range(9))
        + ": (B "
        + "".join(f"$ =n{n} " for n in range(9))
        + ")",
        r"/^(a|aa)+(a|aa)+\1\2b?c/",
    ],
)
def test_the_budget_stops_a_search(pattern):
    (tree,) = number_brackets("(S" + f" (A {'a' * 200}bd c{'a' * 200}bdc)" * 10 + ")")
    with pytest.raises(OutOfBudgetError, match=r"more than 0\.02 s"):
        Pattern(pattern).nodes(tree, Budget(0.02))


def test_forgetting_labels_changes_no_result(monkeypatch):
    monkeypatch.setattr(labels, "_REMEMBERED", 3)
    pattern = copy.copy(Pattern("!/x/ < /^w/"))
    for number in range(9):
        assert pattern.nodes(number_brackets(f"(S (A w{number}) (x w) (B y))")[0]) == [1]


@given(st.lists(st.sampled_from([*"(())  ab\n\xa0\\", "(S ", "-LRB-"]), max_size=14).map("".join))
@settings(max_examples=200)
def test_the_fast_reader_agrees_with_the_plain_one(inside):
    text = f"(S {inside})"
    try:
        wanted = parse_trees(text)
    except ValueError as error:
        with pytest.raises(ValueError) as refused:
            number_brackets(text)
        assert str(refused.value) == str(error)
    else:
        assert [each.tree() for each in number_brackets(text)] == wanted
        assert [each.brackets(0) for each in number_brackets(text)] == list(map(str, wanted))
