# Any encoder of the transformers library: set encoder.name to a hub name or a folder.
defaults:
  - transformer_schema
