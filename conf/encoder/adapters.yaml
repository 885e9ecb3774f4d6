# Low-rank adapters over any transformers encoder: set encoder.name to a hub name or a folder.
# Use it with train=adapters.
defaults:
  - adapters_schema
