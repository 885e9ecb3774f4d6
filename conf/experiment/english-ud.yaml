# @package _global_
# The english-ud model: Universal Dependencies, from EWT.
defaults:
  - override /data: ewt
  - override /encoder: roberta-adapters
  - override /train: adapters

run_dir: runs/english-ud
train: {epochs: 6, dev_sentences: 1001}
