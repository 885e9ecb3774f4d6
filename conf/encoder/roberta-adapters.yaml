# For English. Use it with train=adapters.
defaults:
  - adapters_schema

name: FacebookAI/roberta-base
