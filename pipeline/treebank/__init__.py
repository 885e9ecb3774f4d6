"""Treebanks: reading, grammar extraction and scoring."""
