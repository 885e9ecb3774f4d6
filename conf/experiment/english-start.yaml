# @package _global_
# The weights that experiment=english-mpnet starts from. Run experiment=craft-single first.
defaults:
  - override /data: english-start

run_dir: runs/english-start
encoder: {dropout: 0.25}
network: {dropout: 0.25}
train: {init: runs/craft-single, epochs: 12, learning_rate: 2e-3, graft: 0.4}
