# @package _global_
# Biomedical English, with an ensemble of compact networks.
defaults:
  - override /data: craft

run_dir: runs/craft
network: {members: 4}
train: {epochs: 14}
