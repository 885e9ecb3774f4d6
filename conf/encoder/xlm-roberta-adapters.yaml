# For about a hundred languages. Use it with train=adapters.
defaults:
  - adapters_schema

name: FacebookAI/xlm-roberta-base
