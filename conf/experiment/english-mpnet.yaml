# @package _global_
# The english-mpnet model. Run english-start first.
defaults:
  - override /data: english
  - override /encoder: mpnet

run_dir: runs/english-mpnet
# The pretrained encoder knows the rarer words, and leaving them out makes room for three members.
encoder: {min_count: 16, dropout: 0.2}
network: {dropout: 0.2, members: 3}
train:
  init: runs/english-start
  epochs: 5
  batch_tokens: 2000
  optimizer: muon
  learning_rate: 3e-3
  weight_decay: 0.25
  dev_sentences: 3000
