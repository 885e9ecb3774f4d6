"""Tregex patterns from a seed, over the labels of Penn-style trees. The tests use them too."""

from __future__ import annotations

from random import Random

from treegraft.parser.trees.patterns.relations import BY_HEADS, CHAINED, NUMBERED, PLAIN

PHRASES = "NP NP VP VP S S PP SBAR ADJP ADVP QP WHNP SQ PRN"
TAGS = "NN NNS NNP DT IN JJ VB VBD VBZ VBG VBN MD TO CC RB PRP CD -NONE- -LRB-"
WORDS = "the of to and that is a in I 's"
EXPRESSIONS = (
    *(r"^NP", r"^VB", r"^NN", r"^S", r"-SBJ", r"^WH", r"^[,.:]$", r"ing$", r"^\*T\*", r"-\d+$"),
    *(r"(?i)^th(e|is|at)$", r"^\p{Lu}\p{Ll}+$", r"^\w{2,3}$", r"^PRP\$$", r"^[A-Z&&[^NV]]P"),
)
WITH_GROUPS = (r"-(\d+)$", r"^(NP|VP|S)\b", r"^(.)", r"^(NN|VB)", r"(.)$")
SYMBOLS = (*PLAIN, *BY_HEADS, *NUMBERED, *CHAINED, "<...")


class PatternMaker:
    """Every relation and kind of description is about as likely as any other."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed)
        self._names: list[str] = []
        self._named = 0

    def pattern(self) -> str:
        """The next pattern."""
        self._names, self._named = [], 0
        text = self._node(2, False)
        self._names = []
        return f"({text}) | ({self._node(1, False)})" if self._chance(0.04) else text

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability

    def _node(self, depth: int, negated: bool) -> str:
        count = self._random.choice([1, 1, 1, 1, 2, 2, 3])
        return f"{self._description(negated, False)} {self._conditions(count, depth, negated)}"

    def _conditions(self, count: int, depth: int, negated: bool) -> str:
        before, other_branches = len(self._names), []
        text = self._condition(depth, negated)
        for _ in range(count - 1):
            joint = self._random.choice([" ", " & ", " | "])
            if "|" in joint:  # a branch cannot refer to another's names
                other_branches += self._names[before:]
                del self._names[before:]
            text += joint + self._condition(depth, negated)
        self._names += other_branches
        return text

    def _condition(self, depth: int, negated: bool) -> str:
        mark = self._random.choice(["", "", "", "", "", "", "!", "!", "?"])
        negated = negated or mark == "!"
        if depth and self._chance(0.15):
            return f"{mark}[{self._conditions(2, depth - 1, negated)}]"
        symbol = self._random.choice(SYMBOLS if self._chance(0.7) else ("<", "<<", ">", "$"))
        if symbol == "<...":
            children = [self._child(depth, negated) for _ in range(self._random.randint(1, 3))]
            return f"{mark}<... {{ {' ; '.join(children)} }}"
        if symbol in CHAINED:
            symbol += f"({self._labels()})"
        elif symbol in NUMBERED and (symbol not in PLAIN or self._chance(0.3)):
            symbol += str(self._random.randint(1, 3))
        return f"{mark}{symbol} {self._child(depth, negated)}"

    def _child(self, depth: int, negated: bool) -> str:
        if depth and self._chance(0.35):
            return f"({self._node(depth - 1, negated)})"
        return self._description(negated, True)

    def _description(self, negated: bool, may_refer: bool) -> str:
        choose = self._random.choice
        if may_refer and self._names and self._chance(0.4):
            return choose(["=", "=", "~", "@~"]) + choose(self._names)
        text = f"/{choose(WITH_GROUPS)}/#1%v" if self._chance(0.12) else self._labels()
        text = choose(["_ROOT_", "!_ROOT_"]) if self._chance(0.02) else text
        if not negated and self._chance(0.3):
            self._named += 1
            self._names.append(f"n{self._named}")
            text += f"={self._names[-1]}"
        return text

    def _labels(self) -> str:
        choose = self._random.choice
        if self._chance(0.15):
            return "__"
        marks = choose(["", "", "", "@", "@", "@", "!", "!@"])
        if self._chance(0.25):
            return f"{marks}/{choose(EXPRESSIONS)}/"
        labels = choose([PHRASES, PHRASES, PHRASES, TAGS, TAGS, WORDS]).split()
        return marks + "|".join(self._random.sample(labels, choose([1, 1, 2, 4])))
