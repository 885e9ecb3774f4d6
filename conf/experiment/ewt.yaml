# @package _global_
# English dependencies, with one compact network.
defaults:
  - override /data: ewt

run_dir: runs/ewt
encoder: {dropout: 0.25}
network: {dropout: 0.25}
train:
  epochs: 24
  batch_tokens: 1500
  optimizer: muon
  learning_rate: 4e-3
  dev_sentences: 2001
