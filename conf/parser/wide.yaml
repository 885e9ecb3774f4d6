# Search all that the tag stage wrote, from the start.
max_tags: 10000
max_heads: 1000
