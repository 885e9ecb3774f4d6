"""Raw text: sentences and tokens, with their offsets."""
