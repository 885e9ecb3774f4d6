"""Dependency treebanks: reading CoNLL-U, and the tree-adjoining grammar that it amounts to."""
