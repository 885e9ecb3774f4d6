"""A toy French treebank, with multiword tokens, features and crossing arcs."""

import random

from hypothesis import strategies as st

RELATIONS = ["nsubj", "nsubj:pass", "obj", "det", "case", "nmod", "acl:relcl", "punct"]
_NOUNS = ["chat", "chien", "livre", "voisin", "jardin", "village"]
_VERBS = ["voit", "aime", "cherche"]


def conllu(*sentences):
    """CoNLL-U from rows of `form head relation [upos xpos feats]` or `1-2 form`, parted by commas."""
    lines = []
    for sentence in sentences:
        number = 0
        for fields in map(str.split, sentence.split(", ")):
            if len(fields) == 2:
                lines.append("\t".join([*fields, *"_" * 8]))
                continue
            number += 1
            form, head, relation, upos, xpos, feats = [*fields, *["X", "_", "_"][len(fields) - 3 :]]
            row = [str(number), form, "_", upos, xpos, feats, head, relation, "_", "_"]
            lines.append("\t".join(row))
        lines.append("")
    return "\n".join(lines) + "\n"


def toy_sentence(generator):
    def phrase(first, head, relation, plural):
        noun, number = generator.choice(_NOUNS) + "s" * plural, "Plur" if plural else "Sing"
        return [
            f"{'les' if plural else 'le'} {first + 1} det DET D Number={number}",
            f"{noun} {head} {relation} NOUN N{number[0]} Gender=Masc|Number={number}",
        ]

    def subject():
        return phrase(1, verb, "nsubj", generator.random() < 0.5)

    kind = generator.choice(["plain", "du", "crossing"])
    verb = 6 if kind == "du" else 3
    rows = subject()
    if kind == "du":
        rows += ["3-4 du", "de 5 case ADP P _", *phrase(4, 2, "nmod", False)]
    if kind == "crossing":
        rows += ["arrive 0 root VERB V Tense=Pres", "qui 5 nsubj PRON PR PronType=Rel"]
        rows += ["dort 2 acl:relcl VERB V Tense=Pres"]
    else:
        rows += [f"{generator.choice(_VERBS)} 0 root VERB V Tense=Pres"]
        rows += phrase(verb + 1, verb, "obj", generator.random() < 0.5)
    return ", ".join([*rows, f". {verb} punct PUNCT PONCT _"])


def toy_treebank(sentences, seed):
    generator = random.Random(seed)
    return conllu(*(toy_sentence(generator) for _ in range(sentences)))


@st.composite
def trees(draw, most=10):
    """The heads and relations of any tree; most have crossing arcs."""
    order = draw(st.permutations(range(draw(st.integers(1, most)))))
    heads, relations = [0] * len(order), ["root"] * len(order)
    for place, word in enumerate(order[1:], 1):
        heads[word] = order[draw(st.integers(0, place - 1))] + 1
        relations[word] = draw(st.sampled_from(RELATIONS))
    return heads, relations


def rows_of(text):
    """The columns of each word and multiword token, a list for each sentence."""
    blocks = [block.splitlines() for block in text.split("\n\n") if block.strip()]
    return [[line.split("\t") for line in block if line[0] != "#"] for block in blocks]
