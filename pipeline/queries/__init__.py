"""What ``search`` and ``measure`` ask of trees, from treebanks, parsed corpora or text."""
