"""Which child heads a phrase, by the rules that Tregex uses: Collins (1999), appendix A.

They differ from the tables by which models are trained, since a pattern from elsewhere must find
here what it finds there.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

HeadFinder = Callable[[str, Sequence[str]], int]
"""From the labels of a phrase and of its children to the index of its head among them."""

# A leading mark may come once more, as in `-NONE-`; any other mark starts an annotation.
_BASIC = re.compile(r"(?:([-=|#^~_\[])(?:[^-=|#^~_\[]+\1)?)?[^-=|#^~_\[]*")
_PUNCTUATION = frozenset({"''", "``", "-LRB-", "-RRB-", ".", ":", ","})
_NOUNS = "right NN|NNP|NNPS|NNS|NX|POS|JJR; left NP; right $|ADJP|PRN CD JJ|JJS|RB|QP"
# The children are searched from one side for each group of labels in turn. If none is found, the
# head is the child on the side that was named last. Tregex has no rule for NML, ROOT, TOP or any
# label that is missing here, and stops with an error.
_TABLE = {
    "ADJP": "left NNS QP NN $ ADVP JJ VBN VBG ADJP JJR NP JJS DT FW RBR RBS SBAR RB",
    "ADVP": "right RB RBR RBS FW ADVP TO CD JJR JJ IN NP JJS NN",
    "CONJP": "right CC RB IN",
    "FRAG": "right",
    "LST": "right LS :",
    "NAC": "left NN NNS NNP NNPS NP NAC EX $ CD QP PRP VBG JJ JJS JJR ADJP FW",
    "NML": _NOUNS,
    "NP": _NOUNS,
    "PP": "right IN TO VBG VBN RP FW",
    "PRT": "right RP",
    "QP": "left $ IN NNS NN JJ RB DT CD NCD QP JJR JJS",
    "ROOT": "left S SQ SINV SBAR FRAG",
    "RRC": "right VP NP ADVP ADJP PP",
    "S": "left TO IN VP S SBAR ADJP UCP NP",
    "SBAR": "left WHNP WHPP WHADVP WHADJP IN DT S SQ SINV SBAR FRAG",
    "SBARQ": "left SQ S SINV SBARQ FRAG",
    "SINV": "left VBZ VBD VBP VB MD VP S SINV ADJP NP",
    "SQ": "left VBZ VBD VBP VB MD VP SQ",
    "TOP": "left S SQ SINV SBAR FRAG",
    "UCP": "right",
    "VP": "left TO VBD VBN MD VBZ VB VBG VBP AUX AUXG VP ADJP NN NNS NP",
    "WHADJP": "left CC WRB JJ ADJP",
    "WHADVP": "right CC WRB",
    "WHNP": "left WDT WP WP$ WHADJP WHPP WHNP",
    "WHPP": "right IN TO FW",
    "X": "right",
    "XS": "right IN",
}


@lru_cache(maxsize=1 << 14)
def basic_category(label: str) -> str:
    """What ``@`` looks at: ``NP`` of ``NP-SBJ=2``, ``NP_SBJ`` or ``NP^S``."""
    match = _BASIC.match(label)
    assert match
    return match[0]


def collins_head(parent: str, children: Sequence[str]) -> int:
    """A ``HeadFinder``."""
    categories = list(map(basic_category, children))
    for search in _TABLE.get(basic_category(parent), "left").split(";"):
        side, *groups = search.split()
        order = range(len(children))[:: 1 if side == "left" else -1]
        for wanted in (group.split("|") for group in groups):
            for index in order:
                if categories[index] in wanted:
                    return index - 2 if _is_second_conjunct(categories, index) else index
    return order[0]


def _is_second_conjunct(categories: list[str], index: int) -> bool:
    """Tregex does not look past the comma of ``A , and B``."""
    joined = index >= 2 and categories[index - 1] in ("CC", "CONJP")
    return joined and categories[index - 2] not in _PUNCTUATION
