# @package _global_
# The french model: phrase structure, from Sequoia, which is small and so takes more steps and noise.
defaults:
  - override /data: sequoia
  - override /encoder: xlm-roberta-adapters
  - override /train: adapters

run_dir: runs/french
train: {epochs: 14, batch_tokens: 500, graft: 0.25}
