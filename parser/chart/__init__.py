"""Parsing with hand-written grammars: one agenda-and-chart engine, CKY, and the forest."""
