# @package _global_
# French. The treebank is small, so it takes more epochs and more noise.
defaults:
  - override /data: sequoia

run_dir: runs/sequoia
encoder: {dropout: 0.33, word_dropout: 0.25}
network: {dropout: 0.33}
train: {epochs: 70, patience: 30, batch_tokens: 600, graft: 0.6}
