"""The meanings that feature grammars compute. NLTK reads and writes their formulas."""
