# @package _global_
# Biomedical English with one network, which is three times as fast as the ensemble.
defaults:
  - override /data: craft

run_dir: runs/craft-single
encoder: {dropout: 0.25}
network: {dropout: 0.25}
train: {epochs: 40, patience: 15, graft: 0.4}
