# @package _global_
# A small model on the sample treebank, in under a minute.
defaults:
  - override /data: sample

run_dir: runs/sample
encoder: {word_size: 32, letter_size: 32, size: 48, layers: 1}
network: {size: 48, arc_size: 32, context_size: 16, tag_size: 48}
train: {epochs: 15, batch_tokens: 200, learning_rate: 1e-2}
