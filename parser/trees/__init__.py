"""Plain trees, whichever grammar or treebank they come from."""
