"""Metagrammars: short descriptions that are compiled into grammars."""
