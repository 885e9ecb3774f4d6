"""From sentences to parses."""
