# @package _global_
# Biomedical English, with the compact encoder.
defaults:
  - override /data: craft

run_dir: runs/craft
encoder: {dropout: 0.25}
network: {dropout: 0.25}
train: {epochs: 40, patience: 15, graft: 0.4}
