"""English contractions that are typed without their apostrophe, such as "Im" and "dont"."""

from __future__ import annotations

# Each clitic as it is spelled in full, and its hosts. Those that would make another word are left
# out: its, lets, well, were, ill, id, hell, shell, wed, shed, whore.
_HOSTS = {
    "'m": "i",
    "'re": "you they",
    "'s": "he she that there here what who where",
    "'ve": "i you we they who could should would must might",
    "'ll": "you they it that there who",
    "'d": "you they it that",
    "n't": "ai are ca could did do does had has have is must need should was were wo would",
}
_CONTRACTIONS = {
    (host, clitic.replace("'", "")): clitic
    for clitic, hosts in _HOSTS.items()
    for host in hosts.split()
}
CUTS = {host + bare: len(host) for host, bare in _CONTRACTIONS}
_BARE = frozenset(spelled for _, bare in _CONTRACTIONS for spelled in (bare, bare.upper()))


def with_apostrophes(words: list[str]) -> list[str]:
    """The words as a tagger knows them: the "m" of "I m" is the clitic "'m"."""
    if _BARE.isdisjoint(words):
        return words
    pairs = zip(["", *words], words, strict=False)
    return [_CONTRACTIONS.get((host.lower(), word.lower()), word) for host, word in pairs]
