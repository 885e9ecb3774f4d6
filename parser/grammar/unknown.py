"""Classes of unknown words. A lexicon lists them like words, as in ``<unknown:lower-ing>``."""

from __future__ import annotations


def signatures(word: str) -> list[str]:
    """A word's classes, the most specific first."""
    if any(letter.isdigit() for letter in word):
        shape = "mixed" if any(letter.isalpha() for letter in word) else "number"
        return [f"<unknown:{shape}>", "<unknown>"]
    shape = "lower" if word.islower() else "title" if word.istitle() else "upper"
    shape = shape if word.lower() != word.upper() else "other"
    endings = [
        f"<unknown:{shape}-{word[-size:].lower()}>" for size in (3, 2, 1) if len(word) > size + 1
    ]
    return [*endings, f"<unknown:{shape}>", "<unknown>"]


def is_signature(word: str) -> bool:
    """Whether a lexicon's word is a class of unknown words."""
    return word == "<unknown>" or (word.startswith("<unknown:") and word.endswith(">"))
