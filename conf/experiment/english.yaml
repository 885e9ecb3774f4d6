# @package _global_
# The bundled model. It goes on from experiment=craft-single, so run that first.
defaults:
  - override /data: english

run_dir: runs/english
encoder: {dropout: 0.25}
network: {dropout: 0.25}
train: {init: runs/craft-single, epochs: 12, learning_rate: 2e-3, graft: 0.4}
