# @package _global_
# The indonesian model: phrase structure, from ICON.
defaults:
  - override /data: icon
  - override /encoder: xlm-roberta-adapters
  - override /train: adapters

run_dir: runs/indonesian
train: {epochs: 8, batch_tokens: 700, dev_sentences: 1000}
