# Not run by us: there are no figures for this encoder. Use it with train=finetune.
defaults:
  - transformer_schema

name: FacebookAI/roberta-base
learning_rate: 3e-5
