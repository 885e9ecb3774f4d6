"""Hand-written grammars: trees, features, the lexicon, anchoring and compression."""
