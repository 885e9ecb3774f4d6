# @package _global_
# French. The treebank is small, so it takes more noise, and an ensemble pays.
defaults:
  - override /data: sequoia

run_dir: runs/sequoia
encoder: {dropout: 0.33, word_dropout: 0.25}
network: {dropout: 0.33, members: 4}
train: {epochs: 40, patience: 20, batch_tokens: 600, graft: 0.6}
