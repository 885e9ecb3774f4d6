"""Tregex, the language of patterns over trees (Levy and Andrew 2006). docs/search.md has it."""
